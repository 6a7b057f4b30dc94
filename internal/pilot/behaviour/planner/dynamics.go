// Package planner joins a model of the car to the plan that is made with it,
// and to what is learned of it while driving.
package planner

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/nnmodel"
)

// Dynamics is one way of modelling the car. Only Tune may allocate.
type Dynamics interface {
	Shown
	// Step returns the state dt seconds after f, under the command u.
	Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State
	// Estimator returns the one that goes with this model, or nil if the poses are to be taken as they are.
	Estimator() estimate.Estimator
	// Learn is called once a tick with the last good pose. ours says that the
	// car is moving under the plan alone, so that its motion is worth learning from.
	Learn(now time.Duration, measured vehicle.Fix, ours bool)
	// Unlearn goes back to what was known a few seconds ago, since the motion has turned out not to be ours.
	Unlearn()
	// Drive returns the command for the tick at the time now.
	Drive(now time.Duration, r Request) (vehicle.Command, Outcome)
	// Restart throws the plan away.
	Restart(now time.Duration)
	// Interrupt says that a stop has taken the car over.
	Interrupt()
	// Path appends the states that the plan leads through from s, one for each time_step.
	Path(dst []vehicle.State, s vehicle.State) []vehicle.State
	// Tune takes new values of the live parameters, all or none.
	Tune(v Settings) error
	// Learned reports on the model.
	Learned() status.Learned
	// Engine names the kernel, and counts the threads, that the rollouts run on.
	Engine() (kernel string, threads int)
	// Close ends the threads.
	Close()
}

// New returns the dynamics that the settings name. It keeps the delay of commands up to date.
func New(v Settings, model *nnmodel.Model, t *track.Track, commands *history.Commands) (Dynamics, error) {
	if v.Dynamics == "network" {
		return NewNetwork(v, model, t, commands)
	}
	return NewPhysics(v, t, commands)
}

// Settings are the parameters of planning and learning.
type Settings struct {
	params.Planner
	params.Algorithm
	params.Cost
	params.Adaptation
	params.Physics
	params.Vehicle
	params.Lidar
	LidarX        float64 // m
	ActuatorDelay float64 // s
	SpeedLoop     bool    // whether the chassis takes a speed
	Discovers     bool    // whether the sensors are in doubt
}

// SettingsOf picks them from all the parameters.
func SettingsOf(v *params.Values) Settings {
	return Settings{v.Planner, v.Algorithm, v.Cost, v.Adaptation, v.Physics, v.Vehicle, v.Lidar, v.LidarX, v.ActuatorDelay, v.Ackermann(), v.Discovers()}
}

// Request is the situation that a tick plans for.
type Request struct {
	From      vehicle.Fix // the state that the command will meet
	Direction float64     // round the circuit: ±1
	Samples   int         // 0 plays the plan without improving it
	// MostLateral is the sideways acceleration that the pose is good for, in m/s², or 0 for any.
	MostLateral float64
}

// Outcome describes a tick's rollouts.
type Outcome struct {
	controller.Stats
	OnTrack int // samples that stayed on the track
}
