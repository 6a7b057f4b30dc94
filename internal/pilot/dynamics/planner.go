package dynamics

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

func (p *planner) command(step int) vehicle.Command {
	p.controller.Control(step, p.control[:])
	return vehicle.Command{Steering: p.control[rollout.Steering], Throttle: p.control[rollout.Throttle]}
}
