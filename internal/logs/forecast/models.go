package forecast

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/nnmodel"
)

// The steps of a network, and of the other models.
const networkStep, fineStep = 20 * time.Millisecond, 10 * time.Millisecond

// Model predicts from a belief.
type Model interface {
	// Timing returns the time from a command to its effect, and the longest step.
	Timing(b *Belief) (delay, step time.Duration)
	// Step moves s on by dt seconds under the command u.
	Step(b *Belief, s *singletrack.State, u vehicle.Command, dt float64)
}

// Physical is the single-track model.
type Physical struct {
	Car      *singletrack.Car // nil for the car as it was believed to be at each start
	Residual *hybrid.Network  // optional
}

func (p Physical) car(b *Belief) *singletrack.Car {
	if p.Car == nil {
		return &b.Car
	}
	return p.Car
}

// Timing implements Model.
func (p Physical) Timing(b *Belief) (delay, step time.Duration) {
	return num.Seconds(p.car(b).Delay), fineStep
}

// Step implements Model.
func (p Physical) Step(b *Belief, s *singletrack.State, u vehicle.Command, dt float64) {
	if p.Residual == nil {
		p.car(b).Step(s, u, dt)
		s.DecayDisturbance(dt)
		return
	}
	s.Disturbance = [3]float64{} // the network stands in for it
	p.Residual.Step(p.car(b), s, u, dt, 1)
}

// Network is an ordinary network, which has learned the delay with the rest.
type Network struct{ *nnmodel.Model }

// Timing implements Model.
func (Network) Timing(*Belief) (delay, step time.Duration) { return 0, networkStep }

// Step implements Model.
func (n Network) Step(_ *Belief, s *singletrack.State, u vehicle.Command, dt float64) {
	s.State = vehicle.State(n.Model.Step(nnmodel.State(s.State), u.Steering, u.Throttle, dt))
}

// constantVelocity keeps the body-frame speeds and the yaw rate.
type constantVelocity struct{ Model }

func (constantVelocity) Step(_ *Belief, s *singletrack.State, _ vehicle.Command, dt float64) {
	travel(&s.State, dt)
}

func travel(s *vehicle.State, dt float64) {
	east, north := vehicle.Rotate(s.VX, s.VY, s.Yaw+s.YawRate*dt/2)
	s.X, s.Y, s.Yaw = s.X+east*dt, s.Y+north*dt, s.Yaw+s.YawRate*dt
}

// Bicycle is the usual baseline: a kinematic bicycle with an understeer gradient. Its yaw
// rate and its speed follow the commands with first-order lags, and its rear axle does not slip.
type Bicycle struct {
	wheelbase                     float64 // m
	gain, offset, understeer, lag float64 // rad, rad, s²/m, s
	push, drag, roll              float64 // m/s² for each unit of the command, for each m/s, and at any speed
}

// FitBicycle returns the bicycle that predicts those drives best.
func FitBicycle(drives []*Drive, wheelbase, lock float64, takesSpeed bool) *Bicycle {
	b := &Bicycle{wheelbase: wheelbase, gain: lock, understeer: 0.01, lag: 0.12, push: 10, drag: 0.5}
	if takesSpeed {
		b.push, b.drag = 4, 4
	}
	Fit(drives, b, []Parameter{
		{&b.gain, 0.3, 0.01, 2}, {&b.offset, 0.1, -1, 1}, {&b.understeer, 0.05, 0, 1}, {&b.lag, 0.2, 0.01, 2},
		{&b.push, 10, 0, 100}, {&b.drag, 5, 0, 50}, {&b.roll, 2, -10, 10},
	})
	return b
}

// Timing implements Model.
func (*Bicycle) Timing(*Belief) (delay, step time.Duration) { return 0, networkStep }

// Step implements Model.
func (b *Bicycle) Step(_ *Belief, s *singletrack.State, u vehicle.Command, dt float64) {
	steady := s.VX * (b.offset - b.gain*u.Steering) / (b.wheelbase + b.understeer*s.VX*s.VX)
	s.YawRate = num.Follow(s.YawRate, steady, dt, b.lag)
	s.VY = num.Follow(s.VY, s.YawRate*b.wheelbase/2, dt, b.lag)
	s.VX += dt * (b.push*(u.Speed+u.Throttle) - b.drag*s.VX - b.roll)
	travel(&s.State, dt)
}
