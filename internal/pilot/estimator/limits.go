package estimator

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator/ekf"
)

// What a car that nothing is known of is asked for, and the least that any is. In m/s².
const (
	firstLateral, leastLateral = 2.5, 1.5
	firstBraking, leastBraking = 2, 0.3
)

// MostFriction is that of any real tyre. Far from its limit, one can seem to have no limit.
const MostFriction = 1.25

// envelope holds the acceleration limits. They grow a little beyond what the car has
// been measured to hold, and never beyond a share of the friction.
type envelope struct {
	Lateral, Braking float64 // m/s²
	driven           float64 // s of evidence

	friction          float64 // m/s² that the tyres surely give
	shown             shownFriction
	usualGrip         float64
	sideways, slowing float64 // m/s², low-passed
}

const (
	// The limits grow to these multiples of what was measured. A plan seldom brakes at its limit for long.
	growth, brakeGrowth = 1.25, 1.7
	rise                = 0.8 // m/s² in a second, at most
	sure                = 1   // standard deviations that are taken off the friction
	overreaction        = 1.5 // times a sudden loss of grip that is taken off again
)

// observe takes the filter's belief, dt seconds after the last time.
func (e *envelope) observe(f *ekf.Filter, use, slipAngle, dt float64) {
	const lag, brakeLag = 0.25, 0.12 // s; a bump is no evidence, but on a tight track braking is brief
	ax, ay := f.Acceleration()
	e.sideways, e.slowing = num.Follow(e.sideways, ay, dt, lag), num.Follow(e.slowing, -ax, dt, brakeLag)

	c, slip := &f.Car, math.Tan(slipAngle)
	e.friction = vehicle.Gravity * min(e.shown.update(f), MostFriction)
	// Tyres that saturate over a wide range of slip give ample warning, and need less in reserve.
	use *= 1 + 0.21*gentleness(c)
	// The estimate lags a loss of grip, so a falling one will probably fall further.
	const memory, noise = 3, 0.03 // s; of the grip
	e.usualGrip = max(num.Follow(e.usualGrip, c.Grip, dt, memory), min(c.Grip, e.usualGrip+dt))
	use *= 1 - min(overreaction*max(1-noise-c.Grip/max(e.usualGrip, c.Grip), 0), 0.2)
	// Soft tyres would give their share only at a slip that leaves no control.
	most := min(use*e.friction, vehicle.Gravity*c.Grip*min(c.Force(c.Front, slip), c.Force(c.Rear, slip)))
	if f.Learning() {
		e.driven += dt
		e.Lateral = widen(e.Lateral, growth*math.Abs(e.sideways), rise*dt)
		e.Braking = widen(e.Braking, brakeGrowth*e.slowing, 2*rise*dt)
	}
	e.Lateral = max(min(e.Lateral, most), leastLateral)
}

// shownFriction is the friction less its uncertainty. The uncertainty grows while the tyres are
// not worked, as behind a slower car, but that is no evidence against what they have shown.
type shownFriction struct {
	value, share float64 // μ; and its share of the estimate when it was shown
}

func (s *shownFriction) update(f *ekf.Filter) float64 {
	likely, surely := min(f.Friction(0)), min(f.Friction(sure))
	if s.value = min(s.value, s.share*likely); surely >= s.value || f.LosingGrip() {
		s.value, s.share = surely, surely/likely
	}
	return s.value
}

// gentleness runs from 0, for tyres that saturate at a small slip, to 1 for those of a loose surface.
func gentleness(c *singletrack.Car) float64 {
	const stiff, soft = 0.18, 0.35 // rad
	return num.Clamp((min(c.Front.Compliance*c.Front.Friction(), c.Rear.Compliance*c.Rear.Friction())-stiff)/(soft-stiff), 0, 1)
}

func widen(x, to, step float64) float64 { return num.Clamp(to, x, x+step) }

// Traction returns the greatest pushing and braking that leave the tyres within that sideways acceleration's share of their friction.
func Traction(c *singletrack.Car, lateral, frontBrake float64) (push, brake float64) {
	shift := c.Height * lateral / vehicle.Gravity
	share := c.Drive.RearShare()
	push, brake = lateral/2/max(share-shift, 1-share+shift), lateral/2
	for range 4 { // the share depends on how hard the car brakes
		share = c.Drive.BrakingShare(brake, frontBrake)
		brake = (brake + min(lateral/2/max(share+shift, 1-share-shift), lateral)) / 2
	}
	return push, brake
}
