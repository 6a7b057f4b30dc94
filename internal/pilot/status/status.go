// Package status names what a pilot reports of itself.
package status

import (
	"time"

	"dmdmpc/internal/car/vehicle"
)

// Period is the time between ticks.
const Period = 20 * time.Millisecond

// Mode is the state of the pilot's state machine.
type Mode uint8

// The pilot publishes while Driving and Stopping, and is silent otherwise.
const (
	Waiting Mode = iota
	Driving
	Stopping
	Stopped
)

// Commanding reports whether the pilot publishes in this mode.
func (m Mode) Commanding() bool { return m == Driving || m == Stopping }

// Drives reports whether the car may move under its own power in this mode.
func (m Mode) Drives() bool { return m == Driving }

func (m Mode) String() string { return [...]string{"waiting", "driving", "stopping", "stopped"}[m] }

// Activity is the behaviour that gives the command.
type Activity uint8

// The activities. Only the last three put power to the wheels.
const (
	Idle Activity = iota
	Braking
	SelfTesting
	Recovering
	Planning
)

func (a Activity) String() string {
	return [...]string{"wait", "stop", "self_test", "recover", "drive"}[a]
}

// Input describes one stream of messages.
type Input struct {
	Accepted, Dropped uint64
	Age               time.Duration // of the newest accepted stamp; 0 before the first
	Rate              float64       // of accepted messages, in Hz
}

// Status describes the pilot after a tick.
type Status struct {
	Mode     Mode
	Activity Activity
	// Faults is all that keeps the car from driving, and Present those of them that are not just waiting out their delay.
	Faults, Present Faults
	// Fault is the first of them. It is NoFault while driving.
	Fault Fault
	// Healthy says that the resume service would count now.
	Healthy  bool
	Warnings Warnings
	SelfTest SelfTest

	Pose, Imu    Input
	Found        Found
	Frame        string        // of the poses
	Measured     vehicle.State // the last accepted pose
	State        vehicle.State // expected when the command acts
	Estimate     Estimate
	Localisation Localisation

	Scan      Input
	ScanDrop  Fault // why a scan was last dropped
	ScanFit   ScanFit
	Obstacles Obstacles
	Race

	// Extension is the last error of an added cost, model or update, while the fault extension_failed lasts.
	Extension error `json:"-"`

	Planned          bool // whether this tick improved the plan
	Samples          int
	OnTrack          int // samples that stayed on the track
	EffectiveSamples float64
	LeastCost        float64

	Learned
}

// Learned is what the pilot has found out about the car.
type Learned struct {
	ModelError float64       // RMS error of the predicted acceleration, m/s²
	Margin     float64       // from 0 to 1
	Grip       float64       // the tyres' sideways force, as a multiple of the network's
	Delay      time.Duration // of the actuators, as set or learned
	Physical
}

// Physical is what a physical model has found out.
type Physical struct {
	Known     bool // false with a network
	SpeedLoop bool // whether the chassis takes a speed

	Envelope, Braking             float64 // m/s² that a plan may use sideways, and to slow down
	FrontFriction, RearFriction   float64 // μ
	FrictionDoubt                 float64 // the standard deviation of the lesser μ
	FrontStiffness, RearStiffness float64 // g for each rad of slip
	SteeringGain, SteeringOffset  float64 // rad at full command, and at none
	SteeringLag                   float64 // s
	DriveGain, BrakeGain          float64 // m/s² for each unit of throttle, or each m/s of error
	NetworkShare                  float64 // from 0 to 1, under hybrid
}
