package simcar

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/pacejka"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/pkg/nnmodel"
)

// A plant moves a car by one step.
type plant interface {
	Advance(s *physics.State, u vehicle.Command)
}

// newPlant returns the car that v describes, on ground of that grip.
func newPlant(v params.Values, grip float64) plant {
	if v.Ackermann() {
		return &pacejka.Governed{
			Body: pacejkaBody(v, grip), Motor: pacejkaMotor(v.Car),
			Lock: v.MaxSteering * v.CarSteeringGain, Trim: v.CarSteeringOffset, Curve: v.CarSteeringCurve, Left: v.CarServoLeft, Right: v.CarServoRight,
			Loop: pacejka.SpeedLoop{Scale: v.CarSpeedScale, Ramp: v.CarSpeedRamp, Lag: v.CarSpeedLag, Floor: v.CarSpeedFloor, Limit: v.CarSpeedLimit},
		}
	}
	if v.CarTyres == "pacejka" {
		return &pacejka.Throttled{Body: pacejkaBody(v, grip), Motor: pacejkaMotor(v.Car), Lock: v.MaxSteering * v.CarSteeringGain, Trim: v.CarSteeringOffset}
	}
	p := physicsParams(v.Car, grip)
	return &p
}

func pacejkaBody(v params.Values, grip float64) pacejka.Body {
	return pacejka.Body{
		Wheelbase: v.Wheelbase, FrontWeight: v.CarFrontWeight, Height: v.CarHeight, Inertia: v.CarInertia,
		Front:    pacejka.NewTyre(v.CarFrontB, v.CarFrontC, grip*v.CarFrontD, v.CarFrontE),
		Rear:     pacejka.NewTyre(v.CarRearB, v.CarRearC, grip*v.CarRearD, v.CarRearE),
		ServoLag: v.CarServoLag, ServoRate: v.CarServoRate,
	}
}

func pacejkaMotor(c params.Car) pacejka.Motor {
	light := physics.AutoRally().Mass / c.CarMass
	return pacejka.Motor{Drive: light * c.CarDrive, Brake: light * c.CarBrake, FrontBrake: light * c.CarFrontBrake, Drag: c.CarMotorDrag}
}

func physicsParams(c params.Car, grip float64) physics.Params {
	p := physics.AutoRally().WithGrip(grip)
	p.YawInertia *= c.CarMass / p.Mass
	p.Mass = c.CarMass
	p.Servo.Gain *= c.CarSteeringGain
	p.Servo.Trim += c.CarSteeringOffset
	return p
}

const idealStep = 20 * time.Millisecond

type networkPlant struct{ model *nnmodel.Model }

func (p networkPlant) Advance(s *physics.State, u vehicle.Command) {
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
