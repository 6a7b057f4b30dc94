package planner

import (
	"errors"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/pkg/controller"
)

// optimiser keeps a DMD-MPC plan for the car in step with the clock.
type optimiser struct {
	controller *controller.Controller
	horizon    int
	iterations int
	step       time.Duration
	origin     time.Duration // when the plan's first step begins
	control    [rollout.Dims]float64
	hooks      *extend.Set // nil without extensions
}

func newOptimiser(config controller.Config, v Settings) (optimiser, error) {
	c, err := controller.New(config)
	return optimiser{controller: c, horizon: v.Horizon, iterations: v.Iterations, step: num.Seconds(v.TimeStep)}, err
}

// extend replaces the controller with the one that the extensions make of config.
func (p *optimiser) extend(config controller.Config, hooks *extend.Set) (err error) {
	p.hooks = hooks
	if config, err = hooks.Configure(config); err == nil {
		p.controller, err = controller.New(config)
	}
	return err
}

func (p *optimiser) tune(config controller.Config) error {
	config, err := p.hooks.Configure(config)
	if err != nil {
		return err
	}
	if err := p.controller.SetBounds(config.Limits.Min, config.Limits.Max); err != nil {
		return err
	}
	return errors.Join(p.controller.SetLoss(config.Loss), p.controller.SetStepSize(config.StepSize))
}

// update improves the plan, and describes the last iteration.
func (p *optimiser) update(problem controller.Problem, samples int) (stats controller.Stats) {
	p.controller.SetSamples(samples)
	for range p.iterations {
		stats = p.controller.Update(problem)
	}
	return stats
}

func (p *optimiser) restart(now time.Duration) {
	p.controller.Reset()
	p.origin = now
}

// catchUp shifts the plan until its first step is the one nearest to now. That
// is one step a tick, unless ticks were missed or a step is not 20 ms.
func (p *optimiser) catchUp(now time.Duration) {
	steps := max((now-p.origin+p.step/2)/p.step, 0)
	for range min(int(steps), p.horizon) {
		p.controller.Shift()
	}
	p.origin += steps * p.step
}

func (p *optimiser) duration() float64 { return float64(p.horizon) * p.step.Seconds() }

// at returns the plan's two controls at a step.
func (p *optimiser) at(step int) (float64, float64) {
	p.controller.Control(step, p.control[:])
	return p.control[0], p.control[1]
}

func (p *optimiser) command(step int) (u vehicle.Command) {
	u.Steering, u.Throttle = p.at(step)
	return u
}
