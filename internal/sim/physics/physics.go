// Package physics simulates a rear-driven car as a single track with
// saturating tyres, wheelspin, load transfer, roll and a lagging servo. It
// shares nothing with the dynamics network, so it can judge a controller that
// plans with one.
package physics

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// Step is the time by which Params.Advance moves a car.
const Step = 5 * time.Millisecond

// Gravity is in m/s².
const Gravity = 9.81

const (
	dt = float64(Step) / float64(time.Second)

	pitchLag        = 0.05 // s, for the suspension to shift load between the axles
	rollFrequency   = 15.0 // rad/s
	rollDamping     = 0.7  // of critical
	loadSensitivity = 0.15 // share of friction lost with all the load on the outer wheels
	stictionSpeed   = 0.1  // m/s, below which dry friction fades out rather than flips
)

// State is the car's motion, with the parts that a pose does not show. The
// zero value is a car at rest.
type State struct {
	vehicle.State
	RollRate   float64 // rad/s
	SteerAngle float64 // rad, positive to the left
	TreadSpeed float64 // m/s, of the rear tyres round their axle
	AX, AY     float64 // m/s², over the ground, along and across the car

	// These belong to a car with a speed loop.
	Released   bool    // whether the motor is let go
	Target     float64 // m/s, on its ramp to the command
	Resistance float64 // m/s² that the loop has learned to make up

	Rearward float64 // load moved from the front axle to the rear, in the plant's unit of force
}

// Rolling returns a car that moves as s, with its rear wheels rolling freely.
func Rolling(s vehicle.State) State { return State{State: s, TreadSpeed: s.VX, Target: s.VX} }

// Advance moves s on by one Step under the command u.
func (p *Params) Advance(s *State, u vehicle.Command) {
	s.SteerAngle = p.Servo.follow(s.SteerAngle, u.Steering)
	frontLoad, rearLoad := p.loads(s)
	frontX, frontY := p.frontForce(s, frontLoad, u.FrontBrake)
	rearX, rearY := p.driveRearAxle(s, rearLoad, u.Throttle)
	drag := p.RollingDrag*p.Mass*Gravity*num.Limit(s.VX/stictionSpeed, 1) + p.ViscousDrag*s.VX

	s.AX = (frontX + rearX - drag) / p.Mass
	s.AY = (frontY + rearY) / p.Mass
	s.YawRate += dt * (p.FrontArm*frontY - p.RearArm*rearY) / p.YawInertia
	// Turning the velocity exactly, where Euler's rule would lengthen it, keeps a spin from gaining energy.
	s.VX, s.VY = vehicle.Rotate(s.VX+dt*s.AX, s.VY+dt*s.AY, -dt*s.YawRate)
	s.Yaw += dt * s.YawRate
	east, north := vehicle.Rotate(s.VX, s.VY, s.Yaw)
	s.X += dt * east
	s.Y += dt * north
	p.moveSuspension(s)
}

// loads returns each axle's load in N, less the grip that it loses by leaning on its outer wheel.
func (p *Params) loads(s *State) (front, rear float64) {
	weight := p.Mass * Gravity
	rear = min(max(weight*p.FrontArm/(p.FrontArm+p.RearArm)+s.Rearward, 0), weight)
	outward := num.Limit(2*p.Height*s.AY/(Gravity*p.Track), 1)
	useful := 1 - loadSensitivity*outward*outward
	return useful * (weight - rear), useful * rear
}

// frontForce returns the front axle's force in the body frame.
func (p *Params) frontForce(s *State, load, brake float64) (x, y float64) {
	along, across := vehicle.Rotate(s.VX, s.VY+p.FrontArm*s.YawRate, -s.SteerAngle)
	y = -across * p.Front.damping(load, 0, across, along)
	if limit := p.Front.Traction * p.Front.Friction * load; brake > 0 && limit > 0 {
		x = -min(brake*p.FrontBrakeForce, limit) * num.Limit(along/stictionSpeed, 1)
		y *= math.Sqrt(1 - (x/limit)*(x/limit))
	}
	return vehicle.Rotate(x, y, s.SteerAngle)
}

// driveRearAxle updates the rear wheels' speed and returns their force in the body frame.
func (p *Params) driveRearAxle(s *State, load, throttle float64) (x, y float64) {
	across := s.VY - p.RearArm*s.YawRate
	damping := p.Rear.damping(load, s.TreadSpeed-s.VX, across, s.VX)
	grip := p.Rear.Traction * damping
	// The wheels are light against the tyre's stiffness, so their step is implicit.
	d := &p.Drivetrain
	s.TreadSpeed += dt * (d.Force(throttle, s.TreadSpeed) - grip*(s.TreadSpeed-s.VX)) / (d.Inertia + dt*grip)
	return num.Limit(grip*(s.TreadSpeed-s.VX), p.Rear.Traction*p.Rear.Friction*load), -damping * across
}

func (p *Params) moveSuspension(s *State) {
	settled := p.Mass * s.AX * p.Height / (p.FrontArm + p.RearArm)
	s.Rearward += dt * (settled - s.Rearward) / pitchLag
	s.RollRate += dt * rollFrequency * (rollFrequency*(p.RollGradient*s.AY-s.Roll) - 2*rollDamping*s.RollRate)
	s.Roll += dt * s.RollRate
}
