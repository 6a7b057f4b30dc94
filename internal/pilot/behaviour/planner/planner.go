// Package planner finds the command that drives the car round the course. It
// reads what the earlier stages give it, and keeps only its plan.
package planner

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/racecar/extension"
)

// Planner is DMD-MPC with one kind of model. Only Tune may allocate.
type Planner interface {
	// Plan returns the command for a tick. state is the one that the command will meet.
	Plan(state *estimator.State, car *estimator.Car, limits Limits, obstacles *obstacle.Field) (vehicle.Command, Outcome)
	// Survey finds what lies ahead, as Plan does, for a car that is not being driven by plans.
	Survey(state vehicle.Fix, car *estimator.Car, limits Limits, obstacles *obstacle.Field) detour.Way
	// Restart throws the plan away.
	Restart(now time.Duration)
	// Tune takes new values of the live parameters, all or none.
	Tune(v Settings) error
	// TakeOver goes on with the plan of the planner whose Successor this is. That one is then fit only to be closed.
	TakeOver(old Planner)
	Viewer
	// Close ends the threads.
	Close()
}

// Viewer is what a Planner offers those who watch. None of it changes a command.
type Viewer interface {
	// Path appends the states that the plan leads through from s, one for each time_step.
	Path(dst []vehicle.State, s vehicle.State) []vehicle.State
	// Rollouts fills f from the last Plan, which must have drawn samples.
	Rollouts(f *rollout.Fan)
	// Inspect fills u from the last Plan, which must have drawn samples. It reports
	// whether there is anything to show, and may allocate.
	Inspect(u *rollout.Update) bool
	// Line returns the racing line, or nil if none is followed.
	Line() *line.Line
	// Engine names the kernel, and counts the threads, that the rollouts run on.
	Engine() (kernel string, threads int)
}

// New returns the planner that the settings name.
func New(v Settings, n estimator.Networks, c *course.Course, extensions ...extension.Extension) (Planner, error) {
	if len(extensions) > 0 {
		p, err := New(v, n, c)
		if err != nil {
			return nil, err
		}
		return newExtended(p, v, extensions)
	}
	if v.Dynamics == "network" {
		return newNetwork(v, n.Model, c)
	}
	return newPhysics(v, n.Hybrid, c)
}

// Settings are the parameters of planning.
type Settings struct {
	params.Planner
	params.Algorithm
	params.Cost
	params.Adaptation
	params.Physics
	params.Vehicle
	params.Lidar
	params.Racing
	Declared params.Declared
}

// SettingsOf picks them from all the parameters.
func SettingsOf(v *params.Values) Settings {
	return Settings{v.Planner, v.Algorithm, v.Cost, v.Adaptation, v.Physics, v.Vehicle, v.Lidar, v.Racing, v.Declared}
}

// Limits bound a tick's plan.
type Limits struct {
	line.Limits
	Now       time.Duration // the tick's time
	Direction float64       // round the circuit: ±1
	Samples   int           // 0 plays the plan without improving it

	PoseDeviation float64 // m
	PoseLimited   bool    // whether the pose has lowered Lateral
}

// Outcome describes a tick's plan.
type Outcome struct {
	controller.Stats
	OnTrack   int        // samples that stayed on the track
	Way       detour.Way // what the plan found ahead
	Emergency bool       // whether it brakes harder than the limits, for an obstacle
	Slippery  bool       // whether the floor here is known to have less grip than elsewhere
	Race      status.Race
}
