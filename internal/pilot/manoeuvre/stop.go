// Package manoeuvre drives the car where the optimiser must not, or cannot:
// to a stop, and out of a stall.
package manoeuvre

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/pkg/costmap"
)

const (
	// Below this forward speed the rear brake is let go, since negative throttle
	// goes on to reverse. In m/s.
	releaseSpeed = 1.5
	// With no pose, the car is taken to slow by no more and no less than these, in m/s².
	hardestBraking, weakestBraking = 8, 2
	// The car has stopped once it has been slower than this for its restTime. In m/s.
	restSpeed = 0.3
)

// Stop brings the car to rest. It uses neither the plan nor the optimiser,
// since either may be what failed.
type Stop struct {
	car      Car
	seen     vehicle.Fix // the last state that a pose vouched for
	released bool
	steering float64
	// These count ticks, so that no leap of the clock can end a stop early.
	resting, unseen time.Duration
}

// NewStop begins a stop from the last state that was seen. The car is braked for
// at least patience, whatever the pose says.
func NewStop(car Car, seen vehicle.Fix, steering float64, patience time.Duration) Stop {
	return Stop{car: car, seen: seen, steering: steering, resting: -patience - status.Period}
}

// Release ends the use of negative throttle.
func (b *Stop) Release() { b.released = true }

// Next returns the command for the state s, and whether the car has stopped.
// sighted says that s rests on a good pose, inertial that an accelerometer backs it.
func (b *Stop) Next(s vehicle.Fix, sighted, inertial bool, v *params.Safety, grid *costmap.Map) (vehicle.Command, bool) {
	b.resting, b.unseen = b.resting+status.Period, b.unseen+status.Period
	if sighted {
		b.seen, b.unseen = s, 0
	}
	if min(s.VX, b.seen.VX-hardestBraking*(s.At-b.seen.At).Seconds()) < releaseSpeed {
		b.released = true
	}
	if s.Speed() > restSpeed || !sighted && !inertial {
		b.resting = min(b.resting, 0)
	}
	if s.VX > restSpeed {
		b.steering = b.car.steerAlongTrack(s.State, grid)
	}
	u := vehicle.Command{Steering: b.steering, FrontBrake: v.StopFrontBrake}
	if !b.released {
		u.Throttle = -v.StopRearBrake
	} else if s.Speed() < 2*releaseSpeed {
		u.FrontBrake = 1 // little grip is needed for steering now
	}
	// The car may have gained speed before the fault was noticed.
	overdue := b.unseen.Seconds() > (b.seen.Speed()+releaseSpeed)/weakestBraking
	return u, b.resting >= b.car.restTime || overdue
}

// corneringGrip is what the tyres can give while they brake, in m/s².
const corneringGrip = 5

// steerAlongTrack follows the arc that keeps to the lowest map values, and
// catches a slide by steering against any excess of yaw rate.
func (c Car) steerAlongTrack(s vehicle.State, grid *costmap.Map) float64 {
	const arcs = 10                           // to each side
	speed, yawGain := s.Speed(), 0.15*c.scale // rad per rad/s
	tightest := min(corneringGrip/(speed*speed), math.Tan(c.MaxSteering)/c.Wheelbase)
	curvature := cheapest(arcs, tightest, func(k float64) float64 { return c.arcCost(s, k, grid) })
	left := math.Atan(c.Wheelbase*curvature) + yawGain*(speed*curvature-s.YawRate)
	return num.Limit(-left/c.MaxSteering, 1)
}

// cheapest tries zero and n values to each side of it, out to ±limit.
func cheapest(n int, limit float64, cost func(float64) float64) float64 {
	best, least := 0.0, cost(0)
	for i := -n; i <= n; i++ {
		x := limit * float64(i) / float64(n)
		if c := cost(x); c < least {
			best, least = x, c
		}
	}
	return best
}

func (c Car) arcCost(s vehicle.State, curvature float64, grid *costmap.Map) float64 {
	const points, lookAhead, shortest = 10, 0.6, 1.5 // s, m
	stride := max(lookAhead*s.Speed(), shortest*c.scale) / points
	x, y, course := s.X, s.Y, s.Yaw+math.Atan2(s.VY, s.VX)+curvature*stride/2
	cost := 0.0
	for range points {
		sin, cos := math.Sincos(course)
		x, y, course = x+stride*cos, y+stride*sin, course+curvature*stride
		value := grid.At(x, y)
		cost += value * math.Abs(value)
		cost += c.crowding(x, y)
	}
	return cost
}
