// Package calibration is the pilot's second stage. It compares every sensor and
// actuator with the differences of the poses, to find its mounting, unit, sign and
// gain. Each is unknown at first, and then valid or invalid.
package calibration

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

// Pose is a pose of the car's centre, with those speeds that can be used.
type Pose struct {
	*inputs.Pose
	Observation vehicle.Observation
	// Claimed is the fastest that the twist or the wheels say the car goes, in m/s.
	Claimed float64
}

// Calibration holds what has been found, and the inputs with that applied. Only New allocates.
type Calibration struct {
	// Poses are those of this tick.
	Poses []Pose
	// Imu holds the readings that can be used, in SI units with x forward and z up.
	Imu history.Series[vehicle.Inertial]
	// Handling is what the IMU shows of a hand on the car.
	Handling Handling
	// Actuators is how the car answers its commands.
	Actuators Actuators
	// Mask guesses whether the commands reach the motor, where nothing reports that.
	Mask Mask
	// SeenSpeed is the forward speed by the poses alone, in m/s. It is late and noisy, but owes nothing to the commands.
	SeenSpeed float64

	v       *params.Values
	car     chassis.Traits
	windows windows
	twist   twist
	wheels  scale
	imu     imu
	parting parting
	// unfixedAt is the time of the last pose that the wheels helped to place, and so cannot be judged by.
	unfixedAt time.Duration
}

// New returns a calibration that starts from what v declares. It reads v as it is at each call.
func New(v *params.Values, car chassis.Traits) *Calibration {
	world := v.TwistFrame == "world"
	return &Calibration{
		Poses: make([]Pose, 0, inputs.MostPoses), v: v, car: car, Actuators: newActuators(v, car), Mask: Mask{crawl: car.Crawl},
		windows: windows{last: sample{At: history.LongAgo}}, twist: twist{world: world, declared: world}, imu: newImu(v, car), unfixedAt: history.LongAgo,
	}
}

// Update takes the tick's inputs.
func (c *Calibration) Update(in *inputs.Inputs, last *feedback.Last) {
	for r := range in.Imu.Readings.After(c.imu.latest.At) {
		if calibrated, ok := c.imu.read(r, last.Mode); ok {
			c.Imu.Add(r.At, calibrated)
		}
		c.Handling.observe(r, &c.imu)
	}
	if c.Poses = c.Poses[:0]; !last.Located {
		c.parting = parting{} // poses that are known to be bad prove nothing more
	}
	for i := range in.Poses.New {
		p := Pose{Pose: &in.Poses.New[i]}
		if p.Fault == status.NoFault {
			c.calibrate(&p, in, last)
		}
		c.Poses = append(c.Poses, p)
	}
	c.Actuators.update(in, last, c.v.Dynamics != "network" || !c.twist.forward.misfit && c.twist.votes == 0 && !c.TwistUnusable())
	c.Mask.update(in, last, c.SeenSpeed, &c.Actuators)
}

func (c *Calibration) calibrate(p *Pose, in *inputs.Inputs, last *feedback.Last) {
	expected, known := last.Trajectory.At(p.At)
	s := sample{At: p.At, age: max(p.Arrival-p.At, 0), State: p.State, Linear: p.Linear, steering: in.Commands.Issued(p.At).Steering * c.v.MaxSteering}
	s.Yaw += c.Actuators.headingOffset
	if p.First || known && leaps(s.Behind(p.Arm), last.ScanFit.Unshifted(expected.State), c.v.MaxPoseJump) {
		c.windows.restart()
		c.SeenSpeed, c.parting = 0, parting{}
	}
	if p.Unfixed {
		c.unfixedAt = p.At
	}
	if !p.Early {
		ours := in.Commands.Commander == inputs.Pilot && !c.Mask.On
		if w, closed := c.windows.add(s, expected.State, ours, p.Reckoned); w != nil {
			if c.SeenSpeed = w.moved.X; closed {
				offset := c.Actuators.headingOffset
				c.judge(w, in, p.Arm)
				c.windows.last.Yaw += c.Actuators.headingOffset - offset // which is no turn of the car
			}
		}
	}
	rolling, hasWheels := wheelSpeed(&in.Wheels.Readings, p.At)
	p.Claimed = max(c.twist.forward.claim(c.twist.inCar(&s).X), c.wheels.claim(rolling))
	if c.v.Dynamics == "network" { // which has no estimate but the twist
		p.Observation = vehicle.Observation{Fix: vehicle.Fix{At: p.At, State: p.Behind(p.Arm)}, HasVX: true, HasVY: true, HasYawRate: true}
		return
	}
	o := &p.Observation
	o.Fix = vehicle.Fix{At: p.At, State: s.Behind(p.Arm)}
	o.Information = p.Information
	o.VX, o.VY, o.YawRate = expected.VX, expected.VY, expected.YawRate
	c.twist.fill(o, &s, p.Arm, c.car.TrustsSensors)
	// A source that fails is out at once, and not only when its windows have told.
	fits := func(speed float64) bool {
		const leap = 1.5 // m/s
		dead := speed == 0 && c.SeenSpeed > 1 && expected.VX > 1
		return !known || !dead && math.Abs(speed-expected.VX) < leap+math.Abs(expected.VX)/2
	}
	if o.HasVX = o.HasVX && fits(o.VX); !o.HasVX {
		o.VX = expected.VX
		if hasWheels && c.wheels.trusted() && fits(rolling/c.wheels.factor()) {
			o.VX, o.HasVX = rolling/c.wheels.factor(), true
		}
	}
}

// leaps reports whether a pose is too far from the expected one for their difference to be motion.
func leaps(s, expected vehicle.State, farthest float64) bool {
	const turn = 1.2 // rad
	return s.Distance(expected) > farthest || math.Abs(vehicle.WrapAngle(s.Yaw-expected.Yaw)) > turn
}

// judge compares every source with a window of the poses.
func (c *Calibration) judge(w *window, in *inputs.Inputs, arm float64) {
	rolled, count := 0.0, 0.0
	for speed := range in.Wheels.Readings.Between(w.from, w.to) {
		rolled, count = rolled+speed, count+1
	}
	if c.unfixedAt >= w.from {
		rolled, count = 0, 0
	}
	// A dead sensor reads zero, so zero is no evidence against the poses, unless the controller has no other speed.
	switch claimed := c.twist.reading(w).X; {
	case c.v.Dynamics == "network":
		c.parting.compare(claimed, w)
	case c.twist.forward.proven() && claimed != 0:
		c.parting.compare(claimed/c.twist.forward.record, w)
	case c.wheels.proven() && rolled != 0:
		c.parting.compare(rolled/count/c.wheels.record, w)
	default:
		c.parting = parting{}
	}
	c.twist.observe(w)
	if count > 0 {
		c.wheels.observe(speed, rolled/count, w.moved.X)
	}
	c.imu.observe(w, &in.Imu.Readings)
	if in.Commands.Commander != inputs.Unknown && in.Commands.Since <= w.from+w.span()/2 && !c.Mask.On {
		c.Actuators.observe(w, &in.Commands, arm)
	}
}

// wheelTimeout is how long a speed from the wheels counts.
const wheelTimeout = 100 * time.Millisecond

// wheelSpeed returns the speed on /odom at the time t, as it came, if there is one.
func wheelSpeed(readings *history.Series[float64], t time.Duration) (speed float64, ok bool) {
	before, after := readings.Around(t)
	switch {
	case t-before.At > wheelTimeout:
		return 0, false
	case after.At == history.LongAgo:
		return before.Value, true
	}
	return before.Value + (after.Value-before.Value)*float64(t-before.At)/float64(after.At-before.At), true
}

// HasWheels reports whether the wheels would show the car moving, were the poses stuck.
func (c *Calibration) HasWheels(in *inputs.Inputs) bool {
	return in.Now-in.Wheels.Stamp < 2*wheelTimeout && c.wheels.claim(1) != 0
}

// Inconsistent reports that the poses have parted from a proven speed for longer, and further, than a correction takes them.
func (c *Calibration) Inconsistent() bool { return c.parting.parted() }

// TwistUnusable reports that the twist is in the other frame than declared, and the controller has no other speeds.
func (c *Calibration) TwistUnusable() bool {
	return c.v.Dynamics == "network" && c.twist.world != c.twist.declared
}
