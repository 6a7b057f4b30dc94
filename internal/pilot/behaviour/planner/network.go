package planner

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/estimator/adapt"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/pkg/nnmodel"
)

// network is the paper's controller: it plans steering and throttle through a neural model.
type network struct {
	settings  Settings
	optimiser optimiser
	problem   *rollout.Problem

	model    *adapt.Model // of the last plan
	revision int          // of the corrections that the rollouts have
}

func newNetwork(v Settings, model *nnmodel.Model, c *course.Course) (Planner, error) {
	o, err := newOptimiser(networkConfig(v), v)
	if err != nil {
		return nil, err
	}
	problem, err := rollout.New(v.Planner, networkConfig(v).Limits, model, c.Track)
	if err != nil {
		return nil, err
	}
	return &network{settings: v, optimiser: o, problem: problem}, nil
}

func (n *network) Close()                    { n.problem.Close() }
func (n *network) Engine() (string, int)     { return n.problem.Engine() }
func (n *network) Restart(now time.Duration) { n.optimiser.restart(now) }
func (n *network) Rollouts(f *rollout.Fan)   { n.problem.Spread(f, n.optimiser.controller) }
func (n *network) Line() *line.Line          { return nil }

func (n *network) Tune(v Settings) error {
	if err := n.optimiser.tune(networkConfig(v)); err != nil {
		return err
	}
	n.settings = v
	n.problem.SetLimits(networkConfig(v).Limits)
	return nil
}

// Survey finds nothing, since this planner does not steer round obstacles.
func (n *network) Survey(vehicle.Fix, *estimator.Car, Limits, *obstacle.Field) detour.Way {
	return detour.Way{}
}

func (n *network) Plan(state *estimator.State, car *estimator.Car, limits Limits, _ *obstacle.Field) (vehicle.Command, Outcome) {
	if n.model = car.Network; car.Revision != n.revision {
		n.revision = car.Revision
		n.problem.Correct(n.model.Correction())
	}
	n.problem.SetCost(n.guardedCost(limits.TopSpeed))
	var o Outcome
	n.optimiser.catchUp(limits.Now)
	if limits.Samples > 0 {
		n.problem.SetStart(state.Fix().State, limits.Direction)
		o.Stats = n.optimiser.update(n.problem, limits.Samples)
		o.OnTrack = n.problem.OnTrack()
	}
	return n.optimiser.command(0), o
}

func (n *network) Path(dst []vehicle.State, s vehicle.State) []vehicle.State {
	if n.model == nil {
		return dst
	}
	dst = append(dst, s)
	for step := range n.optimiser.horizon {
		s = n.model.Euler(s, n.optimiser.command(step), n.optimiser.step.Seconds())
		dst = append(dst, s)
	}
	return dst
}

// guardedCost is the cost with the margin that the model's error calls for.
func (n *network) guardedCost(topSpeed float64) params.Cost {
	v := &n.settings
	c, margin := v.Cost, n.model.Margin(v.MarginError)
	c.TrackWeight += margin * v.MarginTrackWeight
	c.EdgeValue *= 1 - margin*v.MarginWidth
	c.SlipAngle *= 1 - margin*v.MarginSlip
	c.TargetSpeed = topSpeed * (1 - margin*v.MarginSpeed)
	return c
}
