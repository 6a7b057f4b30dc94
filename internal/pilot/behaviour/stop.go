package behaviour

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// releaseSpeed is the forward speed below which the rear brake is let go, since negative throttle goes on to reverse. In m/s.
const releaseSpeed = 1.5

// stop brings the car to rest. It uses neither the plan nor the optimiser, since either may be what failed.
type stop struct {
	done     bool
	seen     vehicle.Fix // the last state that rested on a good pose
	released bool
	steering float64
	// These count ticks, so that no leap of the clock can end a stop early.
	resting, unseen time.Duration
}

func (b *stop) begin(t *tick) {
	*b = stop{seen: t.Est.Measured, steering: t.In.Commands.Own.Back(0).Value.Steering, resting: -status.Period}
	if t.Health.Reaction() == status.LongStop {
		b.resting -= time.Second
	}
	if t.twistDoubted() {
		b.seen.VX = max(b.seen.VX, t.Cal.SeenSpeed)
	}
}

func (t *tick) twistDoubted() bool {
	return t.Health.Present.Has(status.PoseInconsistent) || t.Health.Present.Has(status.TwistFrame)
}

func (b *stop) step(t *tick) vehicle.Command {
	// With no pose, the car is taken to slow by no more and no less than these, in m/s².
	const hardest, weakest = 8, 2
	s, sighted := t.state, t.Health.PoseSound()
	b.resting, b.unseen = b.resting+status.Period, b.unseen+status.Period
	if sighted {
		b.seen, b.unseen = s, 0
	}
	if min(s.VX, b.seen.VX-hardest*(s.At-b.seen.At).Seconds()) < releaseSpeed || t.Health.Reaction() == status.FrontStop {
		b.released = true
	}
	if s.Speed() > restSpeed || !sighted && (!t.Est.Stuck.Inertial || t.twistDoubted()) {
		b.resting = min(b.resting, 0)
	}
	if s.VX > restSpeed {
		b.steering = t.steerAlongTrack()
	}
	// The car may have gained speed before the fault was noticed.
	overdue := b.unseen.Seconds() > (b.seen.Speed()+releaseSpeed)/min(weakest, t.shownBraking())
	b.done = b.resting >= t.car.RestTime || overdue
	u := t.brakes(b.released)
	u.Steering = b.steering
	return u
}

// shownBraking is the deceleration of the self-test's stop, in m/s², or infinite if that is unknown.
func (t *tick) shownBraking() float64 {
	const least = 0.7
	if b := t.Cal.Actuators.Braking; b.Verdict == status.Valid && t.car.TakesSpeed {
		return max(b.Value, least)
	}
	return math.Inf(1)
}

// brakes returns the pedals of a stop. The rear brake takes grip from the tail, so it eases off as that begins to slide.
func (t *tick) brakes(released bool) vehicle.Command {
	const gripping, sliding = 0.08, 0.25 // rad
	s, u := t.state, vehicle.Command{FrontBrake: t.v.StopFrontBrake}
	if !released {
		slip := math.Abs(s.VY-t.v.Wheelbase/2*s.YawRate) / max(s.VX, releaseSpeed)
		if t.twistDoubted() {
			slip = 0
		}
		u.Throttle = -t.v.StopRearBrake * num.Clamp((sliding-num.Known(slip))/(sliding-gripping), 0.05, 1)
	} else if s.Speed() < 2*releaseSpeed {
		u.FrontBrake = 1 // little grip is needed for steering now
	}
	return u
}

// steerAlongTrack follows the arc that keeps to the lowest map values, and
// catches a slide by steering against any excess of yaw rate.
func (t *tick) steerAlongTrack() float64 {
	const arcs, grip = 10, 5 // to each side; m/s² that the tyres can give while they brake
	s := t.state.State
	speed, yawGain := s.Speed(), 0.15*t.scale() // rad per rad/s
	curvature := cheapest(arcs, min(grip/(speed*speed), t.tightest()), func(k float64) float64 { return t.arcCost(s, k) })
	return t.steering(math.Atan(t.v.Wheelbase*curvature) + yawGain*(speed*curvature-s.YawRate))
}
