package estimate

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// These checks look in the car's own motion for mistakes in how it was set up.

// agreement is a running correlation of two signals that should share their sign.
type agreement struct{ ab, aa, bb, span float64 }

func (c *agreement) add(a, b, dt float64) {
	const memory = 5 // s
	keep := 1 - dt/memory
	c.ab, c.aa, c.bb, c.span = keep*c.ab+dt*a*b, keep*c.aa+dt*a*a, keep*c.bb+dt*b*b, keep*c.span+dt
}

// verdict is +1 if the signals agree, -1 if they oppose each other, and 0 while that is unclear.
func (c *agreement) verdict(enoughSeconds float64) float64 {
	const marked = 0.6 // correlation
	if c.span < enoughSeconds || math.Abs(c.ab) <= marked*math.Sqrt(c.aa*c.bb) {
		return 0
	}
	return math.Copysign(1, c.ab)
}

// Seconds of turning before a verdict. Overruling gravity takes longer, and a
// car that steers the wrong way is soon off the track.
const steeringEvidence, mountingEvidence = 0.3, 1.5

// turningRate is a yaw rate well above noise, in rad/s.
const turningRate = 0.2

// mountingCheck finds which way up the IMU is: from gravity at first, and from
// the pose's yaw rate once the car has turned.
type mountingCheck struct {
	readings int
	lift     float64 // the mean upward specific force, m/s²
	last     time.Duration
	yaw      agreement
}

func (c *mountingCheck) observe(stamp time.Duration, r vehicle.Inertial, pose vehicle.Fix) {
	const memory = 200 // readings
	c.readings = min(c.readings+1, memory)
	c.lift += (r.Force.Z - c.lift) / float64(c.readings)
	if stamp-pose.At < 2*imuTimeout && math.Abs(pose.YawRate) > turningRate {
		c.yaw.add(r.Turn.Z, pose.YawRate, min((stamp-c.last).Abs(), status.Period).Seconds())
	}
	c.last = stamp
}

func (c *mountingCheck) feelsGravity() bool {
	return math.Abs(c.lift-vehicle.Gravity) < vehicle.Gravity/4
}

func (c *mountingCheck) upsideDown() bool {
	if verdict := c.yaw.verdict(mountingEvidence); verdict != 0 {
		return verdict < 0
	}
	return c.lift < -vehicle.Gravity/2
}

// steeringCheck compares the way that the car turns with the way that the model would.
type steeringCheck struct {
	sign      float64 // of the model's yaw response to positive steering
	agreement agreement
	confirmed bool // a sign that was once right stays right
}

func newSteeringCheck(model Motion) steeringCheck {
	turn := func(steering float64) float64 {
		return model.Step(vehicle.Fix{State: vehicle.State{VX: 3}}, vehicle.Command{Steering: steering, Throttle: 0.2}, 0.01).YawRate
	}
	return steeringCheck{sign: math.Copysign(1, turn(0.3)-turn(-0.3))}
}

// observe is called once a tick. It skips slides, where a driver steers against the turn.
func (c *steeringCheck) observe(s vehicle.State, steering float64) {
	c.confirmed = c.confirmed || c.agreement.verdict(steeringEvidence) > 0
	if !c.confirmed && s.VX > MovingSpeed && math.Abs(s.VY) < 0.3*s.VX && math.Abs(s.YawRate) > turningRate && steering != 0 {
		c.agreement.add(c.sign*steering, s.YawRate, status.Period.Seconds())
	}
}
