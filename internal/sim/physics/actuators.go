package physics

import "dmdmpc/internal/base/num"

// Servo turns the front wheels.
type Servo struct {
	Gain    float64 // rad at full steering
	Trim    float64 // added to the steering command
	Lag     float64 // s, time constant
	MaxRate float64 // rad/s
}

// follow returns the wheels' angle, positive to the left, one step later.
func (s Servo) follow(angle, steering float64) float64 {
	rate := (-s.Gain*(steering+s.Trim) - angle) / (s.Lag + dt)
	return angle + dt*num.Limit(rate, s.MaxRate)
}

// Drivetrain is the motor and the rear wheels, with speeds and forces taken at
// the tread. The throttle sets both the speed that the motor pulls toward and
// the most force that it may use.
type Drivetrain struct {
	DeadBand     float64 // throttle below which the motor does not turn
	TopSpeed     float64 // m/s of unloaded speed per unit of throttle
	ReverseSpeed float64 // the same, backward
	Stiffness    float64 // N per m/s short of the unloaded speed
	Drive        float64 // N per unit of positive throttle, at most
	Brake        float64 // N per unit of negative throttle, at most
	Drag         float64 // N, when coasting
	Inertia      float64 // kg, all that spins
}

// Force returns the push at the tread in N, at a tread speed in m/s.
func (d Drivetrain) Force(throttle, treadSpeed float64) float64 {
	unloaded := d.TopSpeed*max(throttle-d.DeadBand, 0) + d.ReverseSpeed*min(throttle+d.DeadBand, 0)
	least := -d.Drag + d.Brake*min(throttle, 0)
	most := d.Drag + d.Drive*max(throttle, 0)
	return min(max(d.Stiffness*(unloaded-treadSpeed), least), most)
}
