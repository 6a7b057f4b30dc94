package pacejka

import (
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

const (
	freeSpeed    = 30.0 // m/s, at which the motor has no push left
	reverseSpeed = 2.5  // m/s, at full negative throttle
	reverseBand  = 1.0  // m/s short of the speed in reverse, from which the push fades
)

// Motor is the drive and the brakes of a car with a throttle.
type Motor struct {
	Drive, Brake, FrontBrake float64 // m/s², at full command
	Drag                     float64 // m/s² per m/s, at the rear wheels
}

// Throttled is a rear-driven car that takes AutoRally's commands.
type Throttled struct {
	Body
	Motor
	Lock float64 // rad at full steering
	Trim float64 // added to the steering
}

// Advance moves s on by one physics.Step under the command u.
func (c *Throttled) Advance(s *physics.State, u vehicle.Command) {
	push := c.Drive * u.Throttle * (1 - max(s.VX, 0)/freeSpeed)
	if u.Throttle < 0 {
		push = c.Brake * u.Throttle * num.Limit((s.VX-reverseSpeed*u.Throttle)/reverseBand, 1)
	}
	c.move(s, -c.Lock*(u.Steering+c.Trim), -c.FrontBrake*u.FrontBrake*num.Limit(s.VX/stiction, 1), push-c.Drag*s.VX)
}
