package pacejka

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
)

const (
	gearFriction  = 0.3   // m/s², of a drivetrain to all four wheels
	resistanceLag = 0.3   // s, for the speed loop to make up a steady drag
	treadCreep    = 0.006 // share by which gripping wheels outrun the ground, per m/s²
)

// SpeedLoop is a motor controller that holds a speed, as a VESC does.
type SpeedLoop struct {
	Scale float64 // true speed per unit commanded
	Limit float64 // m/s, on the command
	Ramp  float64 // m/s², on the target
	Floor float64 // m/s of target, below which the motor only brakes
	Lag   float64 // s
}

// Governed is a car with four-wheel drive that takes a speed and a steering angle.
type Governed struct {
	Body
	Motor
	Loop        SpeedLoop
	Lock        float64 // rad at full steering
	Trim        float64 // added to the steering
	Curve       float64 // the share by which full lock falls short of the slope at the centre
	Left, Right float64 // the most steering that is passed on
}

// Advance moves s on by one physics.Step under the command u.
func (c *Governed) Advance(s *physics.State, u vehicle.Command) {
	loop := &c.Loop
	s.Target += num.Limit(loop.Scale*num.Limit(u.Speed, loop.Limit)-s.Target, dt*loop.Ramp)
	driven := !s.Released && math.Abs(s.Target) >= loop.Scale*loop.Floor
	var push float64
	switch {
	case driven:
		push = (s.Target-s.VX)/loop.Lag + s.Resistance
	case s.Released:
		push, s.Target = -gearFriction*num.Limit(s.VX/stiction, 1)-c.Drag*s.VX, s.VX
	default:
		push = -s.VX / loop.Lag
	}
	push = num.Clamp(push, -c.Brake, c.Drive*(1-max(s.VX, 0)/freeSpeed))

	// A shaft joins the axles, so each pushes in proportion to its grip.
	front, rear := c.loads(s)
	front, rear = front*c.Front.peak, rear*c.Rear.peak
	share := push / (front + rear)
	servo := num.Clamp(u.Steering, -c.Left, c.Right) + c.Trim
	c.move(s, -c.Lock*servo*(1-c.Curve*min(servo*servo, 1))/(1-c.Curve), share*front, share*rear)

	delivered := num.Limit(share, spinning) * (front + rear)
	s.TreadSpeed = s.VX + treadCreep*math.Abs(s.VX)*delivered + (push-delivered)*loop.Lag
	if driven {
		s.Resistance += dt * (delivered - s.AX - s.VY*s.YawRate - s.Resistance) / resistanceLag
	} else {
		s.Resistance = 0
	}
}
