package pilot

import (
	"time"

	"dmdmpc/internal/vehicle"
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

// observeResidual takes the motion between two poses.
func (e *estimator) observeResidual(from, to vehicle.Fix) {
	r, dt := &e.residual, (to.At - from.At).Seconds()
	if from.At-r.at > residualLifetime {
		*r = residual{}
	}
	// The prediction includes the residual so far, so what it misses is the change.
	predicted := from
	for predicted.At < to.At {
		until := min(to.At, predicted.At+Period)
		predicted = vehicle.Fix{At: until, State: e.byModel(predicted, until)}
	}
	const worst = 10 // m/s² or rad/s²
	gain := 1 / (residualMemory + dt)
	r.vx = clamp(r.vx+gain*(to.VX-predicted.VX), -worst, worst)
	r.vy = clamp(r.vy+gain*(to.VY-predicted.VY), -worst, worst)
	r.yawRate = clamp(r.yawRate+gain*(to.YawRate-predicted.YawRate), -worst, worst)
	r.at = to.At
}

func (r *residual) apply(s *vehicle.State, at time.Duration, dt float64) {
	if at-r.at < residualLifetime {
		s.VX, s.VY, s.YawRate = s.VX+dt*r.vx, s.VY+dt*r.vy, s.YawRate+dt*r.yawRate
	}
}
