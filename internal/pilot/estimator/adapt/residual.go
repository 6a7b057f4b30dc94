package adapt

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

const (
	residualMemory = 0.12 // s
	// residualLifetime is how far ahead a residual says anything.
	residualLifetime = 300 * time.Millisecond
)

// residual is the acceleration that an uncorrected model has just been missing.
// A slide that it underrates now, it will still underrate when the command acts.
type residual struct {
	at              time.Duration
	vx, vy, yawRate float64 // per second
}

// ObserveResidual takes the motion between two poses, in place of learning from it.
func (m *Model) ObserveResidual(from, to vehicle.Fix, commands *history.Commands) {
	r, dt := &m.residual, (to.At - from.At).Seconds()
	if from.At-r.at > residualLifetime {
		*r = residual{}
	}
	// The prediction includes the residual so far, so what it misses is the change.
	predicted := from
	for predicted.At < to.At {
		step := min(to.At-predicted.At, status.Period)
		predicted = vehicle.Fix{At: predicted.At + step, State: m.Step(predicted, commands.Acting(predicted.At+step/2), step.Seconds())}
	}
	const worst = 10 // m/s² or rad/s²
	gain := 1 / (residualMemory + dt)
	r.vx = num.Known(num.Limit(r.vx+gain*(to.VX-predicted.VX), worst))
	r.vy = num.Known(num.Limit(r.vy+gain*(to.VY-predicted.VY), worst))
	r.yawRate = num.Known(num.Limit(r.yawRate+gain*(to.YawRate-predicted.YawRate), worst))
	r.at = to.At
}

// DropResidual forgets the residual, which says nothing of a car that starts to brake.
func (m *Model) DropResidual() { m.residual = residual{} }

// Step is Euler with what the network knows nothing of: the residual and the front brake.
func (m *Model) Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State {
	const frontBraking = 3 // m/s², at the full brake
	s := m.Euler(f.State, u, dt)
	m.residual.apply(&s, f.At, dt)
	s.VX = math.Copysign(max(math.Abs(s.VX)-frontBraking*u.FrontBrake*dt, 0), s.VX)
	return s
}

func (r *residual) apply(s *vehicle.State, at time.Duration, dt float64) {
	if at-r.at < residualLifetime {
		s.VX, s.VY, s.YawRate = s.VX+dt*r.vx, s.VY+dt*r.vy, s.YawRate+dt*r.yawRate
	}
}
