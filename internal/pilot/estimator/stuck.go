package estimator

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

const (
	// jitter is how far a stuck pose may wander, in m.
	jitter         = 0.12
	hardestBraking = 8 // m/s²
)

// Stuck is the one check that is independent of the filter, which would follow a pose that stays
// behind by degrees. It sums the way that the speed sensors, the accelerometer and
// the commands each give the car while the pose stays in one place.
type Stuck struct {
	// Unanswered holds in X and VX how far and how fast the commands should have moved the car meanwhile.
	Unanswered vehicle.State
	// Inertial says that an accelerometer is in use, and Feeling that it would notice the car moving off.
	Inertial, Feeling bool
	// Wheelspin says that the wheels turn much faster than the car moves, as they do against a wall or in the air.
	Wheelspin bool

	place   vehicle.Fix
	at      time.Duration
	proven  bool    // until the pose leaves the place
	speed   float64 // m/s, as last claimed
	claimed float64 // m, by the speed sensors
	felt    vehicle.State
	slope   float64 // the forward force when the car last stood untouched, in m/s²
	slip    slip
}

func (c *Stuck) restart(f vehicle.Fix) {
	c.moveTo(f, 0)
	c.speed, c.slip.since = math.Abs(f.VX), f.At
}

func (c *Stuck) moveTo(f vehicle.Fix, speed float64) {
	c.place, c.at, c.proven, c.claimed = f, f.At, false, 0
	c.felt, c.Unanswered = vehicle.State{VX: max(f.VX, speed)}, vehicle.State{}
}

func (c *Stuck) begin(t tick) {
	const lag = 0.1 // s
	imu, now := &t.cal.Imu, t.in.Now
	newest := imu.Back(0)
	c.Inertial = now-newest.At < history.ImuTimeout && newest.Value.HasForce
	c.Feeling = c.Inertial && newest.Value.Force != imu.Back(1).Value.Force // one that repeats itself may be stuck too
	if c.Inertial && (!t.last.Mode.Commanding() || t.cal.Mask.On) && t.last.Measured.Speed() < vehicle.MovingSpeed {
		c.slope = num.Follow(c.slope, newest.Value.Force.X, status.Period.Seconds(), lag)
	}
	if t.in.Resumed || t.in.Commands.Commander != inputs.Pilot {
		c.Unanswered = vehicle.State{}
	}
	c.Wheelspin = c.proven && t.cal.HasWheels(t.in)
}

// holds reports whether f is still in the place where the pose has proved stuck.
func (c *Stuck) holds(f vehicle.Fix) bool { return c.proven && f.Distance(c.place.State) <= 2*jitter }

// shouldMove reports whether the car is moving for certain, so that a pose which repeats the last is an old one.
func (c *Stuck) shouldMove(t tick, p *calibration.Pose, measured vehicle.Fix) bool {
	return p.Claimed > vehicle.MovingSpeed || measured.Speed() > 2*vehicle.MovingSpeed+hardestBraking*t.in.Poses.Gap().Seconds()
}

func (c *Stuck) observe(t tick, p *calibration.Pose, e *Estimator) {
	const (
		proof      = 0.35 // m that another sensor must give the car
		step, span = 10 * time.Millisecond, 600 * time.Millisecond
	)
	f, before := p.Observation.Fix, c.speed
	dt := min(f.At-c.at, span).Seconds()
	// A claim may grow only as a car's speed can, or one wild reading would be proof enough.
	c.speed = min(p.Claimed, max(before, e.Measured.Speed()+vehicle.MovingSpeed)+hardestBraking*dt, vehicle.TopSpeed)
	// A sensor that slows the car by degrees is believed. One that fails leaps.
	if before > vehicle.MovingSpeed/2 && before-c.speed < vehicle.MovingSpeed+hardestBraking*dt {
		c.felt.VX = min(c.felt.VX, c.speed)
	}
	driving := t.last.Mode.Drives() || p.Repeated && t.last.Mode.Commanding()
	for c.at = max(c.at, f.At-span); c.at < f.At; {
		d := min(f.At-c.at, step)
		c.at += d
		// Between sparse poses the car may only just have set off, so the lesser speed counts.
		c.follow(t, min(before, c.speed), d.Seconds(), driving, e.Model)
	}
	// The place may lie up to jitter behind where the pose stuck, so with no speed claimed the pose must go twice as far.
	if moved := f.Distance(c.place.State); moved > 2*jitter || moved > jitter && c.speed > vehicle.MovingSpeed/2 {
		f.VX = c.speed
		c.moveTo(f, min(c.felt.VX, moved/(f.At-c.place.At).Seconds()))
	}
	c.proven = driving && max(math.Abs(c.claimed), c.felt.X) > proof
	spinning := c.slip.observe(f, c.speed)
	c.Wheelspin = c.Wheelspin || (c.proven || driving && spinning) && t.cal.HasWheels(t.in)
}

func (c *Stuck) follow(t tick, speed, dt float64, driving bool, model Model) {
	// Each sum forgets, so that a bias adds up to nothing.
	const memory, bias = 1.5, 0.5 // s, m/s²
	keep, commands := 1-dt/memory, &t.in.Commands
	reverse := commands.Acting(c.at).Speed < 0
	if c.claimed = keep*c.claimed + dt*speed; reverse { // a car that goes back and forth stays in one place
		c.claimed -= 2 * dt * speed
	}
	if !driving {
		c.felt, c.Unanswered = vehicle.State{}, vehicle.State{}
		return
	}
	gain := float64(-hardestBraking)
	if commands.Acting(c.at).Pushes() {
		gain /= 3
	}
	if reading, _ := t.cal.Imu.Around(c.at); reading.Value.HasForce && c.at-reading.At < history.ImuTimeout {
		gain = reading.Value.Force.X - c.slope - bias
	}
	if c.felt.VX = max(c.felt.VX+dt*gain, 0); reverse || c.claimed < 0 {
		c.felt.VX = 0
	}
	c.felt.X = keep*c.felt.X + dt*c.felt.VX

	const slack = 150 * time.Millisecond // by which a real drive answers later than the model's
	u, asked := commands.Issued(c.at-max(commands.Delay, slack)), &c.Unanswered
	next := model.Step(vehicle.Fix{At: c.at, State: vehicle.State{VX: asked.VX}}, vehicle.Command{Throttle: u.Throttle, Speed: math.Abs(u.Speed)}, dt).VX
	if speed > vehicle.MovingSpeed || !u.Pushes() && u.Speed == 0 {
		next = min(next, asked.VX)
	}
	asked.VX = num.Clamp(num.Known(next), 0, vehicle.TopSpeed)
	asked.X += dt * asked.VX
}

// likely returns where the car is by the other sensors, given the last estimate.
func (c *Stuck) likely(last vehicle.Fix) vehicle.Fix {
	dx, dy := vehicle.Rotate(max(c.claimed, c.felt.X), 0, last.Yaw)
	last.At, last.X, last.Y, last.VX = c.at, c.place.X+dx, c.place.Y+dy, max(last.VX, c.felt.VX, c.speed)
	return last
}

// slip notices a car that moves, but at under half the speed of its wheels, as one that is carried does.
type slip struct {
	poses history.Series[vehicle.State] // with the claimed speed as VX
	since time.Duration                 // when the two last agreed
}

func (s *slip) observe(f vehicle.Fix, claimed float64) bool {
	// A localiser's correction spoils the comparison for one span only.
	const span, patience, least = 140 * time.Millisecond, 300 * time.Millisecond, 0.35 // m/s
	then, _ := s.poses.Around(f.At - span)
	f.VX = claimed
	s.poses.Add(f.At, f.State)
	if wheels := min(claimed, then.Value.VX); wheels < least || f.Distance(then.Value) > wheels/2*(f.At-then.At).Seconds() {
		s.since = f.At
	}
	return f.At-s.since > max(patience, 2*(f.At-then.At))
}
