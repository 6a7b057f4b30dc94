package estimator

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator/adapt"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/line"
	"dmdmpc/pkg/nnmodel"
)

// Filter works out the car's state from calibrated poses and IMU readings.
type Filter interface {
	// Correct takes a pose, and returns the estimate for its time. imu goes on filling.
	Correct(o vehicle.Observation, imu *history.Series[vehicle.Inertial]) vehicle.Fix
	// Reset starts afresh from a state.
	Reset(f vehicle.Fix)
	// Ahead returns the state at the time t, or at the last pose if that is later.
	Ahead(t time.Duration) (singletrack.State, time.Duration)
	// Expected returns what a pose of that stamp should read.
	Expected(stamp time.Duration) vehicle.Fix
	// Settle moves an old estimate up, so that a long wait for a pose costs no more than a short one.
	Settle(now time.Duration)
}

// Model is a model of the car that is identified while driving, with the filter that goes with it.
type Model interface {
	Filter
	// Step returns the state dt seconds after f, under the command u.
	Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State
	// Learn is called once a tick with the last good pose.
	Learn(now time.Duration, measured vehicle.Fix, motion Motion)
	// Car returns what is known of the car now. It is valid until the next call.
	Car() *Car
	// Swap takes other networks, which were Prepared, and forgets what was learned of the old ones.
	Swap(n Networks)
	// Learned reports on the model.
	Learned() status.Learned
}

// Motion says what the car's present motion is worth to the model.
type Motion uint8

// The kinds of motion.
const (
	// Unknown motion follows from commands that are not known, or from a manoeuvre. Nothing is learned from it.
	Unknown Motion = iota
	// Commanded motion follows from the commands in the history.
	Commanded
	// Braking is a stop, which the model's recent errors say nothing about.
	Braking
	// Disowned says that the last few seconds have turned out not to be Commanded. What they taught is taken back.
	Disowned
)

// State is the car's state at a time, with that of its actuators where the model has them.
type State struct {
	At time.Duration
	singletrack.State
}

// Fix leaves the actuators out.
func (s *State) Fix() vehicle.Fix { return vehicle.Fix{At: s.At, State: s.State.State} }

// Car is what a planner needs to know of the car.
type Car struct {
	// Limits are the accelerations that the car has shown, and the speed that the parameters allow.
	Limits line.Limits
	// Delay is the time from a command to its effect.
	Delay time.Duration

	// With a network, these are typical of an AutoRally on dirt.
	FrontFriction, RearFriction float64 // μ
	FrontBrake, RearBrake       float64 // m/s² at a command of 1

	// These are for dynamics: physics and hybrid.
	Physical     *singletrack.Car
	SureGrip     float64 // m/s² that the tyres give with one standard deviation to spare
	MostBrake    float64 // m/s² that the drive can give at a modest speed
	NetworkShare float64 // from 0 to 1

	// These are for dynamics: network.
	Network  *adapt.Model
	Revision int // counts the corrections to the network
}

// Networks are the trained models that a pilot was given.
type Networks struct {
	Model  *nnmodel.Model  // for dynamics: network
	Hybrid *hybrid.Network // for dynamics: hybrid; nil for plain physics

	uncorrected *adapt.Model // of Model; see Prepared
}

// NewModel returns the model that v names. It reads v as it is at each call.
func NewModel(v *params.Values, drive chassis.Traits, n Networks, commands *history.Commands) Model {
	if v.Dynamics == "network" {
		return newNetwork(v, n.Model, commands)
	}
	return NewPhysical(v, drive, n.Hybrid, commands)
}
