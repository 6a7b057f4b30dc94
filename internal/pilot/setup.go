package pilot

import (
	"math"
	"time"

	"dmdmpc/internal/vehicle"
	"dmdmpc/pkg/nnmodel"
)

// setup looks in the car's own motion for mistakes in how it was set up.
type setup struct {
	twist    twistCheck
	mounting mountingCheck
	steering steeringCheck
}

func (s *setup) warnings() Warnings {
	return TwistFrame.when(s.twist.votes >= twistVotes) |
		ImuUpsideDown.when(s.mounting.upsideDown()) |
		SteeringSign.when(s.steering.agreement.verdict(steeringEvidence) < 0)
}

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

// twistCheck compares the distance covered with the twist, read in each frame.
type twistCheck struct {
	from, last vehicle.Fix
	own, other [2]float64 // m moved in this window, by each reading
	votes      int
}

const twistVotes = 2

func (c *twistCheck) observe(f vehicle.Fix, world bool) {
	const window, least = 200 * time.Millisecond, 0.1 // m
	dt := f.At - c.last.At
	c.last = f
	if dt > window || dt <= 0 {
		c.restart(f)
		return
	}
	vx, vy := vehicle.Rotate(f.VX, f.VY, f.Yaw)
	otherX, otherY := f.VX, f.VY
	if world {
		otherX, otherY = vehicle.Rotate(vx, vy, f.Yaw)
	}
	c.own = [2]float64{c.own[0] + vx*dt.Seconds(), c.own[1] + vy*dt.Seconds()}
	c.other = [2]float64{c.other[0] + otherX*dt.Seconds(), c.other[1] + otherY*dt.Seconds()}
	if f.At-c.from.At < window {
		return
	}
	dx, dy := f.X-c.from.X, f.Y-c.from.Y
	own, other := math.Hypot(dx-c.own[0], dy-c.own[1]), math.Hypot(dx-c.other[0], dy-c.other[1])
	switch {
	case own > least && own > 3*other:
		c.votes = min(c.votes+1, 2*twistVotes)
	case other > least && other > 3*own:
		c.votes = max(c.votes-1, 0)
	}
	c.restart(f)
}

func (c *twistCheck) restart(f vehicle.Fix) { *c = twistCheck{from: f, last: f, votes: c.votes} }

// mountingCheck finds which way up the IMU is: from gravity at first, and from
// the pose's yaw rate once the car has turned.
type mountingCheck struct {
	readings int
	lift     float64 // the mean upward specific force, m/s²
	last     time.Duration
	yaw      agreement
}

func (c *mountingCheck) observe(stamp time.Duration, r inertial, pose vehicle.Fix) {
	const memory = 200 // readings
	c.readings = min(c.readings+1, memory)
	c.lift += (r.force.Z - c.lift) / float64(c.readings)
	if stamp-pose.At < 2*imuTimeout && math.Abs(pose.YawRate) > turningRate {
		c.yaw.add(r.turn.Z, pose.YawRate, min((stamp-c.last).Abs(), Period).Seconds())
	}
	c.last = stamp
}

func (c *mountingCheck) feelsGravity() bool { return math.Abs(c.lift-gravity) < gravity/4 }

func (c *mountingCheck) upsideDown() bool {
	if verdict := c.yaw.verdict(mountingEvidence); verdict != 0 {
		return verdict < 0
	}
	return c.lift < -gravity/2
}

// steeringCheck compares the way that the car turns with the way that the model would.
type steeringCheck struct {
	sign      float64 // of the model's yaw response to positive steering
	agreement agreement
	confirmed bool // a sign that was once right stays right
}

func newSteeringCheck(model *nnmodel.Model) steeringCheck {
	rolling := nnmodel.State{VX: 3}
	response := model.Derivative(rolling, 0.3, 0.2).YawRate - model.Derivative(rolling, -0.3, 0.2).YawRate
	return steeringCheck{sign: math.Copysign(1, response)}
}

// observe is called once a tick. It skips slides, where a driver steers against the turn.
func (c *steeringCheck) observe(s vehicle.State, steering float64) {
	c.confirmed = c.confirmed || c.agreement.verdict(steeringEvidence) > 0
	if !c.confirmed && s.VX > movingSpeed && math.Abs(s.VY) < 0.3*s.VX && math.Abs(s.YawRate) > turningRate && steering != 0 {
		c.agreement.add(c.sign*steering, s.YawRate, Period.Seconds())
	}
}
