package behaviour

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/status"
)

// releaseSpeed is the forward speed below which the rear brake is let go, since negative throttle goes on to reverse. In m/s.
const releaseSpeed = 1.5

// stop brings the car to rest. It never runs the optimiser, and asks the planner nothing if that is what failed.
type stop struct {
	planner  planner.Planner
	done     bool
	seen     vehicle.Fix // the last state that rested on a good pose
	released bool
	steering float64
	// These count ticks, so that no leap of the clock can end a stop early.
	resting, unseen time.Duration
}

func (b *stop) begin(t *tick) {
	*b = stop{planner: b.planner, seen: t.Est.Measured, steering: t.In.Commands.Own.Back(0).Value.Steering, resting: -status.Period}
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
	const bias = 0.4 // m/s² of an accelerometer
	s, sighted := t.state, t.Health.PoseSound()
	b.resting, b.unseen = b.resting+status.Period, b.unseen+status.Period
	if sighted {
		// The rear brake was let go in case the car was slow already. The pose now says whether it is.
		b.released = b.released && (b.unseen <= status.Period || min(s.VX, t.Est.Measured.VX) < releaseSpeed)
		b.seen, b.unseen = s, 0
	}
	blind, inertial := (s.At - b.seen.At).Seconds(), t.Est.Stuck.Inertial && !t.twistDoubted()
	slowest := min(s.VX, b.seen.VX-hardest*blind)
	if inertial && t.Est.Stuck.Feeling {
		slowest = s.VX - bias*blind
	}
	if slowest < releaseSpeed || t.Health.Reaction() == status.FrontStop {
		b.released = true
	}
	if s.Speed() > restSpeed || !sighted && !inertial {
		b.resting = min(b.resting, 0)
	}
	if steering, ok := t.steerAlongLine(b.planner); ok {
		b.steering = steering
	} else if s.VX > restSpeed {
		b.steering = t.steerAlongTrack()
	}
	// The car may have gained speed before the fault was noticed.
	overdue := b.released && b.unseen.Seconds() > (b.seen.Speed()+releaseSpeed)/min(weakest, t.shownBraking())
	b.done = b.resting >= t.car.RestTime || overdue
	u := t.brakes(b.released)
	if u.Steering = b.steering; t.Health.Present.Has(status.SteeringSign) {
		u.Steering = -u.Steering
	}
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

// brakes returns the pedals of a stop. Braking takes grip from cornering, so each axle gets only what its friction circle has left.
func (t *tick) brakes(released bool) vehicle.Command {
	const (
		gripping, sliding = 0.12, 0.3 // rad of the tail's slip
		reserve, least    = 0.9, 0.1  // of the friction; of a brake
	)
	s, car := t.state, t.Est.Car
	slip, sideways := math.Abs(s.VY-t.v.Wheelbase/2*s.YawRate)/max(s.VX, releaseSpeed), math.Abs(s.VX*s.YawRate)
	if t.twistDoubted() {
		slip = 0
	}
	// spare is the braking that an axle has left, in m/s², with that share of the weight on it.
	spare := func(friction, load float64) float64 {
		grip := reserve * friction * vehicle.Gravity * load
		return math.Sqrt(max(grip*grip-sideways*sideways/4, 0))
	}
	front := num.Clamp(num.Known(spare(car.FrontFriction, 0.53)/car.FrontBrake), t.v.StopFrontBrake/2, t.v.StopFrontBrake)
	rear := num.Clamp(num.Known(spare(car.RearFriction, 0.45)/car.RearBrake*(sliding-slip)/(sliding-gripping)), least*t.v.StopRearBrake, t.v.StopRearBrake)
	switch {
	case !released:
		return vehicle.Command{Throttle: -rear, FrontBrake: front}
	case s.Speed() < releaseSpeed:
		front = 1 // little grip is needed for steering now
	}
	return vehicle.Command{FrontBrake: front}
}

// steerAlongLine asks the planner's path-tracking controller, without the optimiser, and reports whether it had an answer.
func (t *tick) steerAlongLine(p planner.Planner) (float64, bool) {
	const ownFaults = 1<<status.PlanNonFinite | 1<<status.ExtensionFailed | 1<<status.NoPath
	if p.Line() == nil || (t.Health.Faults|t.faults)&ownFaults != 0 || t.state.VX < releaseSpeed || t.course.Circuit.Direction(t.state.X, t.state.Y, t.state.Yaw) != t.direction {
		return 0, false
	}
	lim := planner.Limits{Limits: t.Est.Car.Limits, Now: t.In.Now, Direction: t.direction}
	lim.TopSpeed = t.state.VX
	u, _ := p.Plan(&t.Est.State, t.Est.Car, lim, t.Obstacles.Field)
	return u.Steering, u != vehicle.Command{} && !math.IsNaN(u.Steering)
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
