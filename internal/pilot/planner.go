package pilot

import (
	"errors"
	"time"

	"dmdmpc/internal/adapt"
	"dmdmpc/internal/params"
	"dmdmpc/internal/rollout"
	"dmdmpc/internal/vehicle"
	"dmdmpc/pkg/controller"
)

// planner keeps a DMD-MPC plan for the car in step with the clock.
type planner struct {
	controller *controller.Controller
	problem    *rollout.Problem
	horizon    int
	step       time.Duration
	origin     time.Duration // when the plan's first step begins
	control    [rollout.Dims]float64
}

func newPlanner(v params.Values, w World) (*planner, error) {
	c, err := controller.New(controllerConfig(v))
	if err != nil {
		return nil, err
	}
	problem, err := rollout.New(v, w.Model, w.Track)
	if err != nil {
		return nil, err
	}
	return &planner{controller: c, problem: problem, horizon: v.Horizon, step: seconds(v.TimeStep)}, nil
}

func (p *planner) tune(v params.Values) error {
	config := controllerConfig(v)
	return errors.Join(p.controller.SetLoss(config.Loss), p.controller.SetStepSize(config.StepSize))
}

func (p *planner) restart(now time.Duration) {
	p.controller.Reset()
	p.origin = now
}

// catchUp shifts the plan until its first step is the one nearest to now. That
// is one step a tick, unless ticks were missed or a step is not 20 ms.
func (p *planner) catchUp(now time.Duration) {
	steps := max((now-p.origin+p.step/2)/p.step, 0)
	for range min(int(steps), p.horizon) {
		p.controller.Shift()
	}
	p.origin += steps * p.step
}

func (p *planner) improve(from vehicle.State, direction float64) controller.Stats {
	p.problem.SetStart(from, direction)
	return p.controller.Update(p.problem)
}

func (p *planner) command(step int) vehicle.Command {
	p.controller.Control(step, p.control[:])
	return vehicle.Command{Steering: p.control[rollout.Steering], Throttle: p.control[rollout.Throttle]}
}

// path appends the states that the plan leads through.
func (p *planner) path(dst []vehicle.State, model *adapt.Model, s vehicle.State) []vehicle.State {
	dst = append(dst, s)
	for step := range p.horizon {
		s = model.Step(s, p.command(step), p.step.Seconds())
		dst = append(dst, s)
	}
	return dst
}
