package pilot

import (
	"time"

	"dmdmpc/internal/adapt"
	"dmdmpc/internal/params"
)

const (
	// Below this forward speed, static friction rules and the tyres say little. In m/s.
	learningSpeed = 1.5
	// longestGap is the most time between two poses that are still compared.
	longestGap = 150 * time.Millisecond
)

// learn holds the newest motion against the model, and passes the corrections
// and the margin on to the planner. All that was learned is kept, but frozen,
// through faults, recoveries and another's driving.
func (p *Pilot) learn(now time.Duration) {
	from, to := p.learned, p.measured
	if to.At-from.At < Period/2 {
		return
	}
	p.learned = to
	if p.mode != Driving || p.recovery.active || p.overridden(now) || p.estimator.acting(now).FrontBrake > 0 {
		p.ownSince = now
	}
	if from.At-p.ownSince < adapt.MaxDelay || to.At-from.At > longestGap || from.VX < learningSpeed {
		return
	}

	v := &p.values
	if v.AdaptDelay {
		p.model.ObserveDelay(from, to, &p.estimator)
		p.estimator.delay = p.model.Delay()
	}
	p.model.Observe(from, to, &p.estimator, p.estimator.delay, v.AdaptModel)
	if v.AdaptModel {
		p.planner.problem.Correct(p.model.Correction())
	} else {
		p.estimator.observeResidual(from, to)
	}
	p.planner.problem.SetCost(p.guardedCost())
}

// margin runs from 0, for a model that predicts perfectly, to 1.
func (p *Pilot) margin() float64 {
	if p.values.MarginError == 0 {
		return 0
	}
	return min(p.model.Error()/p.values.MarginError, 1)
}

// guardedCost is the cost with the margin applied.
func (p *Pilot) guardedCost() params.Cost {
	v, margin := &p.values, p.margin()
	c := v.Cost
	c.TrackWeight += margin * v.MarginTrackWeight
	c.EdgeValue *= 1 - margin*v.MarginWidth
	c.SlipAngle *= 1 - margin*v.MarginSlip
	c.TargetSpeed *= 1 - margin*v.MarginSpeed
	return c
}
