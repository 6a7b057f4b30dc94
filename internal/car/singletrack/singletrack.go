// Package singletrack is the controller's physical model of a car: one wheel
// for each axle, saturating tyres, load transfer, a servo and a drive. All
// forces are per unit of mass, and the centre is the middle of the wheelbase.
package singletrack

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// CreepSpeed floors the speed that slip is measured against, in m/s.
const CreepSpeed = 0.4

// Tyre is one axle's. At the slip s, with x = s/Compliance and q = Softness,
// its force over its load is x / (1 + Roundness·q·x² + q²x⁴)^¼. That has no
// peak for an optimiser to exploit.
type Tyre struct {
	Compliance float64 `json:"compliance"` // rad of slip for each g
	Softness   float64 `json:"softness"`   // 1/μ², in which the first signs of saturation are linear
}

// Friction returns μ.
func (t Tyre) Friction() float64 { return 1 / math.Sqrt(t.Softness) }

// Car is all that the model needs to know.
type Car struct {
	Wheelbase float64 `json:"wheelbase"` // m
	Front     Tyre    `json:"front"`
	Rear      Tyre    `json:"rear"`
	Roundness float64 `json:"roundness"` // of the tyres' knee: 0 is sharp, 2 is x/√(1+x²)
	Grip      float64 `json:"grip"`      // scales every tyre force: the floor's part
	Inertia   float64 `json:"inertia"`   // in yaw, over that of the mass at the axles
	Height    float64 `json:"height"`    // of the centre of mass, in wheelbases

	SteeringGain   float64 `json:"steering_gain"`   // rad to the right for each unit of command, near the centre
	SteeringOffset float64 `json:"steering_offset"` // rad to the left at a command of 0
	SteeringCurve  float64 `json:"steering_curve"`  // the share by which full lock falls short of SteeringGain; 0 is linear
	SteeringSkew   float64 `json:"steering_skew"`   // is added to that share on the right, and taken from it on the left
	SteeringLag    float64 `json:"steering_lag"`    // s
	Delay          float64 `json:"delay"`           // s from a command to the actuators

	Drive Drive `json:"drive"`
}

// State is the car's motion with the parts that a pose does not show.
type State struct {
	vehicle.State
	Steer float64 // rad, positive to the left
	Push  float64 // m/s² from the drive, less the drag
	// Disturbance is what acts on the car besides the model: forward and sideways in m/s², and in yaw in rad/s².
	Disturbance [3]float64
}

// DisturbanceTime is the time constant, in s, with which a disturbance is expected to fade.
const DisturbanceTime = 0.3

// DecayDisturbance lets the disturbances fade for dt seconds.
func (s *State) DecayDisturbance(dt float64) {
	for i := range s.Disturbance {
		s.Disturbance[i] *= 1 - dt/DisturbanceTime
	}
}

// stiffness returns the force over the load for each unit of slip, when the share spent of the friction is already in use.
func (t Tyre) stiffness(slip, roundness, spent float64) float64 {
	x := slip / t.Compliance
	u := x * x * t.Softness
	return math.Sqrt(max(1-spent*spent*t.Softness, LeastRoom)/math.Sqrt(1+u*(roundness+u))) / t.Compliance
}

// LeastRoom is the square of the share of a tyre's friction that pushing or braking always leaves.
const LeastRoom = 0.15

// Force returns the tyre's force over its load at that slip, on a floor of full grip.
func (c *Car) Force(t Tyre, slip float64) float64 { return slip * t.stiffness(slip, c.Roundness, 0) }

// Slip about inverts Force, as slip = Compliance·force/√(1 − Knee·Softness·force²).
func (c *Car) Slip(t Tyre, force float64) float64 {
	return t.Compliance * force / math.Sqrt(max(1-c.Knee()*t.Softness*force*force, 0.2))
}

// Knee is exact for a Roundness of 2.
func (c *Car) Knee() float64 { return 0.62 + 0.19*c.Roundness }

// Steer returns s.Steer after dt seconds under the command u.
func (c *Car) Steer(s *State, u vehicle.Command, dt float64) float64 {
	return num.Follow(s.Steer, c.WheelAngle(u.Steering), dt, c.SteeringLag)
}

// Push returns s.Push after dt seconds under the command u.
func (c *Car) Push(s *State, u vehicle.Command, dt float64) float64 {
	return num.Follow(s.Push, c.Drive.Acceleration(u, s.VX), dt, c.Drive.Lag)
}

// Step moves s on by dt seconds under the command u, and returns what an
// accelerometer at the centre would have read.
func (c *Car) Step(s *State, u vehicle.Command, dt float64) (ax, ay float64) {
	s.Steer, s.Push = c.Steer(s, u, dt), c.Push(s, u, dt)

	arm, weight := c.Wheelbase/2, c.Grip*vehicle.Gravity
	sin, cos := math.Sincos(s.Steer)
	shift := num.Limit(c.Height*s.Push/vehicle.Gravity, 0.35)
	frontLoad, rearLoad := weight*(0.5-shift), weight*(0.5+shift)
	nose, tail := s.VY+arm*s.YawRate, s.VY-arm*s.YawRate
	across, along := nose*cos-s.VX*sin, s.VX*cos+nose*sin
	frontSpeed, rearSpeed := math.Sqrt(along*along+CreepSpeed*CreepSpeed), math.Sqrt(s.VX*s.VX+CreepSpeed*CreepSpeed)
	rearPush := c.Drive.RearShare() * (s.Push + c.Drive.FrontBrake*u.FrontBrake)
	frontDamping := frontLoad / frontSpeed * c.Front.stiffness(across/frontSpeed, c.Roundness, (s.Push-rearPush)/frontLoad)
	rearDamping := rearLoad / rearSpeed * c.Rear.stiffness(tail/rearSpeed, c.Roundness, rearPush/rearLoad)
	front, rear := -frontDamping*across, -rearDamping*tail

	// The step is implicit in the axles' damping, so stiff tyres stay stable at any speed.
	sideways, turning := front*cos+rear+s.Disturbance[1]-s.VX*s.YawRate, (front*cos-rear)/c.Inertia+arm*s.Disturbance[2]
	own, cross := Implicit*dt*(1+1/c.Inertia), Implicit*dt*(1-1/c.Inertia)
	frontDamping *= cos * cos
	noseHold, tailHold := 1+own*frontDamping, 1+own*rearDamping
	scale := dt / (noseHold*tailHold - cross*cross*frontDamping*rearDamping)
	noseGain := scale * (tailHold*(sideways+turning) - cross*rearDamping*(sideways-turning))
	tailGain := scale * (noseHold*(sideways-turning) - cross*frontDamping*(sideways+turning))
	ax, ay = s.Push-front*sin+s.Disturbance[0], (noseGain+tailGain)/(2*dt)+s.VX*s.YawRate

	was := s.State
	s.VX += dt * (ax + s.VY*s.YawRate)
	s.VY += (noseGain + tailGain) / 2
	s.YawRate += (noseGain - tailGain) / c.Wheelbase
	turned := dt * (was.YawRate + s.YawRate) / 2
	dx, dy := vehicle.Rotate((was.VX+s.VX)/2, (was.VY+s.VY)/2, s.Yaw+turned/2)
	s.X, s.Y, s.Yaw = s.X+dt*dx, s.Y+dt*dy, s.Yaw+turned
	return ax, ay
}

// Implicit is the share of a tyre's damping that is taken at the end of a step.
const Implicit = 0.6
