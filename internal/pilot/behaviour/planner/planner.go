package planner

import (
	"errors"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/pkg/controller"
)

// planner keeps a DMD-MPC plan for the car in step with the clock.
type planner struct {
	controller *controller.Controller
	horizon    int
	step       time.Duration
	origin     time.Duration // when the plan's first step begins
	control    [rollout.Dims]float64
}

func newPlanner(config controller.Config, timeStep float64) (planner, error) {
	c, err := controller.New(config)
	return planner{controller: c, horizon: config.Horizon, step: num.Seconds(timeStep)}, err
}

func (p *planner) tune(config controller.Config) error {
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

func (p *planner) duration() float64 { return float64(p.horizon) * p.step.Seconds() }

// at returns the plan's two controls at a step.
func (p *planner) at(step int) (float64, float64) {
	p.controller.Control(step, p.control[:])
	return p.control[0], p.control[1]
}

func (p *planner) command(step int) (u vehicle.Command) {
	u.Steering, u.Throttle = p.at(step)
	return u
}
