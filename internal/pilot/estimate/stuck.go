package estimate

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

const (
	// jitter is how far a stuck pose may wander, in m.
	jitter = 0.12
	// proof is how far another witness must say that the car has gone meanwhile, in m.
	proof          = 0.35
	hardestBraking = 8 // m/s²
)

// stuckCheck notices a pose that stays in one place while the twist or the IMU
// says that the car moves, and works out what the commands should have done.
type stuckCheck struct {
	place  vehicle.Fix
	at     time.Duration
	proven bool // until the pose leaves the place

	claimed [2]float64    // m, by the twist
	felt    vehicle.State // X and VX, by the IMU
	pushed  vehicle.State // X and VX, by the model
}

func (c *stuckCheck) restart(f vehicle.Fix, speed float64) {
	*c = stuckCheck{place: f, at: f.At, felt: vehicle.State{VX: max(f.VX, speed)}}
}

func (c *stuckCheck) distance(f vehicle.Fix) float64 { return math.Hypot(f.X-c.place.X, f.Y-c.place.Y) }

// known reports whether f is frozen on the evidence so far. A position that
// repeats the last good one to the bit needs no more, but may be one pose's glitch.
func (c *stuckCheck) known(f, last vehicle.Fix) bool {
	repeated := f.X == last.X && f.Y == last.Y
	return c.proven && c.distance(f) <= 2*jitter || repeated && (f.Speed() > MovingSpeed || last.Speed() > 2*MovingSpeed)
}

// observe gathers evidence, and reports whether f has proven to be frozen.
func (c *stuckCheck) observe(f, last vehicle.Fix, driving bool, s *Senses) bool {
	// A twist that slows the car by degrees is believed. One that fails leaps.
	if slowed := last.VX - f.VX; last.VX > MovingSpeed/2 && slowed < MovingSpeed+hardestBraking*(f.At-last.At).Seconds() {
		c.felt.VX = min(c.felt.VX, f.VX)
	}
	// Between sparse poses the car may only just have set off, so the lesser twist counts.
	slower := f
	if last.Speed() < f.Speed() {
		slower = last
	}
	for c.at = max(c.at, f.At-600*time.Millisecond); c.at < f.At; {
		step := min(f.At-c.at, 10*time.Millisecond)
		c.at += step
		c.follow(slower, step.Seconds(), driving, s)
	}
	// The place may lie up to jitter behind where the pose stuck, so a silent twist gets twice the room.
	if moved := c.distance(f); moved > 2*jitter || moved > jitter && f.Speed() > MovingSpeed/2 {
		c.restart(f, min(c.felt.VX, moved/(f.At-c.place.At).Seconds()))
	}
	c.proven = driving && max(math.Hypot(c.claimed[0], c.claimed[1]), c.felt.X) > proof
	return c.proven
}

func (c *stuckCheck) follow(f vehicle.Fix, dt float64, driving bool, s *Senses) {
	// Each witness forgets, so that a bias adds up to nothing.
	const memory, bias = 1.5, 0.5 // s, m/s²
	keep := 1 - dt/memory
	c.claimed = [2]float64{keep*c.claimed[0] + dt*f.VX, keep*c.claimed[1] + dt*f.VY}
	if !driving {
		c.felt, c.pushed = vehicle.State{}, vehicle.State{}
		return
	}

	gain := float64(-hardestBraking)
	if s.commands.Acting(c.at).Pushes() {
		gain /= 3
	}
	if reading, _ := s.imu.readings.Around(c.at); reading.Value.HasForce && c.at-reading.At < imuTimeout {
		gain = reading.Value.Force.X - s.imu.atRest - bias
	}
	c.felt.VX = max(c.felt.VX+dt*gain, 0)
	c.felt.X = keep*c.felt.X + dt*c.felt.VX

	// A real drive answers later than the model's.
	const slack = 150 * time.Millisecond
	u := s.commands.Issued(c.at - max(s.commands.Delay, slack))
	speed := s.model.Step(vehicle.Fix{At: c.at, State: vehicle.State{VX: c.pushed.VX}}, vehicle.Command{Throttle: u.Throttle, Speed: u.Speed}, dt).VX
	if f.Speed() > MovingSpeed || !u.Pushes() {
		speed = min(speed, c.pushed.VX)
	}
	c.pushed.VX = num.Clamp(num.Known(speed), 0, vehicle.TopSpeed)
	c.pushed.X += dt * c.pushed.VX
}

// likely returns where the car is by the witnesses, given its last pose.
func (c *stuckCheck) likely(last vehicle.Fix) vehicle.Fix {
	dx, dy := vehicle.Rotate(max(c.claimed[0], c.felt.X), 0, last.Yaw)
	last.At, last.X, last.Y, last.VX = c.at, c.place.X+dx, c.place.Y+dy, max(last.VX, c.felt.VX)
	return last
}

// restCheck times how long the car has stood as it would with no hand on it.
type restCheck struct {
	at            time.Duration
	smooth, place [4]float64 // x, y, z in m, and the yaw in rad
	lasted        time.Duration
}

// observe takes a good pose. One that has come later than the timeout shows nothing of the time between.
func (c *restCheck) observe(f vehicle.Fix, z, pitch float64, imu *imu, timeout time.Duration) {
	const level, wander, turning, lag = 0.2, 0.08, 0.15, 0.15 // rad, m or rad, rad/s, s
	longest := max(timeout, 2*longestGap)
	step := min(f.At-c.at, longest)
	still := step < longest && max(math.Abs(f.Roll), math.Abs(pitch)) < level && f.Speed() < MovingSpeed
	dt := step.Seconds()
	for i, x := range [...]float64{f.X, f.Y, z, c.smooth[3] + vehicle.WrapAngle(f.Yaw-c.smooth[3])} {
		c.smooth[i] += (x - c.smooth[i]) * dt / (lag + dt)
		still = still && math.Abs(c.smooth[i]-c.place[i]) < wander
	}
	// A planar localiser shows neither the tilt nor the shaking of a car in the hand.
	if last := imu.readings.Back(0); f.At-last.At < imuTimeout {
		still = still && imu.shaking < turning && (!last.Value.HasForce || imu.tilt() < level)
	}
	c.at, c.lasted = f.At, c.lasted+step
	if !still {
		c.place, c.lasted = c.smooth, 0
	}
}
