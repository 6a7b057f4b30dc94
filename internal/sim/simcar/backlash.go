package simcar

import (
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// backlash is play in the steering: the wheels stay where they are until the servo has taken it up.
type backlash struct{ half, steering float64 } // as shares of full steering

func (b *backlash) pass(u vehicle.Command) vehicle.Command {
	if b.half > 0 {
		b.steering = num.Clamp(b.steering, u.Steering-b.half, u.Steering+b.half)
		u.Steering = b.steering
	}
	return u
}
