package simcar

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/pkg/nnmodel"
)

// plant moves a car by one step, which begins at elapsed since the start of the run.
type plant interface {
	advance(s *physics.State, u vehicle.Command, elapsed time.Duration)
}

type physicsPlant struct {
	before, after physics.Params
	change        time.Duration // 0 for never
}

func newPhysicsPlant(c params.Car) *physicsPlant {
	return &physicsPlant{
		before: physicsParams(c, c.CarGrip),
		after:  physicsParams(c, c.CarGripAfter),
		change: num.Seconds(c.CarGripChangeTime),
	}
}

func physicsParams(c params.Car, grip float64) physics.Params {
	p := physics.AutoRally().WithGrip(grip)
	p.YawInertia *= c.CarMass / p.Mass
	p.Mass = c.CarMass
	p.Servo.Gain *= c.CarSteeringGain
	p.Servo.Trim += c.CarSteeringOffset
	return p
}

func (p *physicsPlant) advance(s *physics.State, u vehicle.Command, elapsed time.Duration) {
	if p.change > 0 && elapsed >= p.change {
		p.after.Advance(s, u)
	} else {
		p.before.Advance(s, u)
	}
}

const idealStep = 20 * time.Millisecond

type networkPlant struct{ model *nnmodel.Model }

func (p networkPlant) advance(s *physics.State, u vehicle.Command, _ time.Duration) {
	if u == (vehicle.Command{}) && s.Speed() < 0.5 {
		// A network knows no static friction, and would creep off a car that was left alone.
		*s = physics.Rolling(vehicle.State{X: s.X, Y: s.Y, Yaw: s.Yaw})
		return
	}
	dt := idealStep.Seconds()
	old := s.State
	s.State = vehicle.State(p.model.Step(nnmodel.State(old), u.Steering, u.Throttle, dt))
	s.RollRate = (s.Roll - old.Roll) / dt
	s.AX = (s.VX-old.VX)/dt - old.VY*old.YawRate
	s.AY = (s.VY-old.VY)/dt + old.VX*old.YawRate
}
