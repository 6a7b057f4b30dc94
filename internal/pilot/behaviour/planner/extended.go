package planner

import (
	"fmt"
	"runtime/debug"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/racecar/extension"
)

// extended is a planner that runs its user's code, and turns that code's panics into errors.
type extended struct {
	Planner
	hooks  *extend.Set
	values params.Declared
	names  string
	last   vehicle.Command
}

// newExtended starts the extensions in p. It closes p if that fails.
func newExtended(p Planner, v Settings, all []extension.Extension) (Planner, error) {
	e := &extended{Planner: p, values: v.Declared, names: strings.Join(extend.Names(all), ", ")}
	if err := e.start(v, all); err != nil {
		p.Close()
		return nil, err
	}
	return e, nil
}

func (e *extended) start(v Settings, all []extension.Extension) (err error) {
	defer e.catch(&err)
	if e.hooks, err = extend.Start(all, &v.Declared); err != nil {
		return err
	}
	switch p := e.Planner.(type) {
	case *network:
		p.problem.Extend(e.hooks, v.Samples, v.TimeStep)
		err = p.optimiser.extend(networkConfig(v), e.hooks)
	case *physics:
		p.Extend(e.hooks, v.Samples, v.TimeStep)
		err = p.optimiser.extend(physicsConfig(v), e.hooks)
	}
	if err != nil {
		return e.blame(err)
	}
	return nil
}

func (e *extended) blame(err error) error { return fmt.Errorf("extension %s: %w", e.names, err) }

// catch must be deferred.
func (e *extended) catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case rollout.PanicError:
		*err = e.blame(cause)
	default:
		*err = e.blame(fmt.Errorf("%v\n%s", cause, debug.Stack()))
	}
}

func (e *extended) Plan(state *estimator.State, car *estimator.Car, limits Limits, obstacles *obstacle.Field) (u vehicle.Command, o Outcome) {
	defer e.catch(&o.Err)
	now := extension.State{
		Time: limits.Now, X: state.X, Y: state.Y, Yaw: state.Yaw, VX: state.VX, VY: state.VY, YawRate: state.YawRate, Roll: state.Roll,
		Steering: state.Steer, Drive: state.Push,
	}
	if _, ok := e.Planner.(*network); ok {
		now.Steering, now.Drive = e.last.Steering, e.last.Throttle
	}
	for _, hooks := range e.hooks.Hooks {
		if hooks.Start != nil && limits.Samples > 0 {
			hooks.Start(now)
		}
	}
	if u, o = e.Planner.Plan(state, car, limits, obstacles); o.Err != nil {
		return vehicle.Command{}, Outcome{Stats: controller.Stats{Err: e.blame(o.Err)}}
	}
	e.last = u
	return u, o
}

func (e *extended) Tune(v Settings) (err error) {
	defer func() {
		if err == nil {
			e.values = v.Declared
		}
		e.hooks.Tune(&e.values)
	}()
	defer e.catch(&err)
	e.hooks.Tune(&v.Declared)
	return e.Planner.Tune(v)
}

// A failure while a plan is only drawn or logged must change no command, so it shows less and is dropped.

func (e *extended) Path(dst []vehicle.State, s vehicle.State) []vehicle.State {
	defer e.catch(new(error))
	return e.Planner.Path(dst, s)
}

func (e *extended) Rollouts(f *rollout.Fan) {
	defer e.catch(new(error))
	e.Planner.Rollouts(f)
}

func (e *extended) Inspect(u *rollout.Update) bool {
	defer e.catch(new(error))
	return e.Planner.Inspect(u)
}
