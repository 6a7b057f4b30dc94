package planner

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/estimator/adapt"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/nnmodel"
)

const (
	// Below this forward speed, static friction rules and the tyres say little. In m/s.
	learningSpeed = 1.5
	// longestGap is the most time between two poses that are still compared.
	longestGap = 150 * time.Millisecond
)

// network is the paper's controller: it plans steering and throttle through a
// neural model, which it may correct while driving.
type network struct {
	*adapt.Model
	settings Settings
	planner  planner
	problem  *rollout.Problem
	commands *history.Commands

	learned  vehicle.Fix   // the last pose that the model was shown
	ownSince time.Duration // when the optimiser took sole charge of the car
}

// NewNetwork returns the dynamics of a network. It keeps the delay of commands up to date.
func NewNetwork(v Settings, model *nnmodel.Model, t *track.Track, commands *history.Commands) (Dynamics, error) {
	planner, err := newPlanner(networkConfig(v), v.TimeStep)
	if err != nil {
		return nil, err
	}
	problem, err := rollout.New(v.Planner, networkConfig(v).Limits, model, t)
	if err != nil {
		return nil, err
	}
	commands.Delay = num.Seconds(v.ActuatorDelay)
	n := &network{Model: adapt.New(model, planner.step, commands.Delay), settings: v, planner: planner, problem: problem, commands: commands}
	problem.SetCost(n.guardedCost())
	return n, nil
}

func (n *network) Close()                        { n.problem.Close() }
func (n *network) Engine() (string, int)         { return n.problem.Engine() }
func (n *network) Restart(now time.Duration)     { n.planner.restart(now) }
func (n *network) Estimator() estimate.Estimator { return nil }
func (n *network) Interrupt()                    { n.DropResidual() }

func (n *network) Tune(v Settings) error {
	if err := n.planner.tune(networkConfig(v)); err != nil {
		return err
	}
	if v.ActuatorDelay != n.settings.ActuatorDelay {
		n.commands.Delay = num.Seconds(v.ActuatorDelay)
		n.GuessDelay(n.commands.Delay)
	}
	n.settings = v
	n.problem.SetCost(n.guardedCost())
	return nil
}

func (n *network) Drive(now time.Duration, r Request) (vehicle.Command, Outcome) {
	var o Outcome
	n.planner.catchUp(now)
	if r.Samples > 0 {
		n.planner.controller.SetSamples(r.Samples)
		n.problem.SetStart(r.From.State, r.Direction)
		o.Stats = n.planner.controller.Update(n.problem)
		o.OnTrack = n.problem.OnTrack()
	}
	return n.planner.command(0), o
}

func (n *network) Path(dst []vehicle.State, s vehicle.State) []vehicle.State {
	dst = append(dst, s)
	for step := range n.planner.horizon {
		s = n.Euler(s, n.planner.command(step), n.planner.step.Seconds())
		dst = append(dst, s)
	}
	return dst
}

// Learn holds the newest motion against the model, and passes the corrections
// and the margin on to the rollouts. All that was learned is kept, but frozen,
// through faults, recoveries and another's driving.
func (n *network) Learn(now time.Duration, to vehicle.Fix, ours bool) {
	from := n.learned
	if to.At-from.At < status.Period/2 {
		return
	}
	n.learned = to
	if !ours || n.commands.Acting(now).FrontBrake > 0 {
		n.ownSince = now
	}
	if from.At-n.ownSince < n.LongestDelay() || to.At-from.At > longestGap || from.VX < learningSpeed {
		return
	}

	v := &n.settings
	if v.AdaptDelay {
		n.ObserveDelay(from, to, n.commands)
		n.commands.Delay = n.Delay()
	}
	n.Observe(from, to, n.commands, n.commands.Delay, v.AdaptModel)
	if v.AdaptModel {
		n.problem.Correct(n.Correction())
	} else {
		n.ObserveResidual(from, to, n.commands)
	}
	n.problem.SetCost(n.guardedCost())
}

func (n *network) Learned() status.Learned {
	return status.Learned{ModelError: n.Error(), Margin: n.margin(), Grip: n.Grip(), Delay: n.commands.Delay}
}

// margin runs from 0, for a model that predicts perfectly, to 1.
func (n *network) margin() float64 {
	if n.settings.MarginError == 0 {
		return 0
	}
	return min(n.Error()/n.settings.MarginError, 1)
}

// guardedCost is the cost with the margin applied.
func (n *network) guardedCost() params.Cost {
	v, margin := &n.settings, n.margin()
	c := v.Cost
	c.TargetSpeed = min(c.TargetSpeed, v.MaxSpeed)
	c.TrackWeight += margin * v.MarginTrackWeight
	c.EdgeValue *= 1 - margin*v.MarginWidth
	c.SlipAngle *= 1 - margin*v.MarginSlip
	c.TargetSpeed *= 1 - margin*v.MarginSpeed
	return c
}
