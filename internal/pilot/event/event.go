// Package event is the pilot's one way in. Whatever can affect a command is an
// Event, so the node, the recorder and replay need only the table below.
package event

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/msgs"
)

// Kind says what happened.
type Kind uint8

// The kinds of event.
const (
	Pose Kind = iota
	Imu
	Runstop
	ChassisState
	// PoseOnly is a pose with no twist, as from motion capture.
	PoseOnly
	// Transforms and StaticTransforms are tf's.
	Transforms
	StaticTransforms
	// Wheels is dead reckoning from the wheels.
	Wheels
	Scan
	// Joy is the pad, with the dead-man switch.
	Joy
	// Obeyed is what a multiplexer passed to the car.
	Obeyed
	// InitialPose is where a person says that the car is.
	InitialPose
	// Took gives the last tick's duration on the wall clock, in Number.
	Took
	// Tune brings new Values of the live parameters.
	Tune
	// Resume is a call of the resume service.
	Resume
	// ClockStep says that the clock was set by Number, and that no such time has passed.
	ClockStep
	// Unheard gives the Number of runstop publishers that are matched, but have not published.
	Unheard
	// Commanders gives the Number of other nodes that are commanding on the pilot's own command topic.
	Commanders
	// ScanPublishers gives the Number of publishers on /scan.
	ScanPublishers
	// RealMux gives the Number of real cars' multiplexers that a pilot which is meant for a simulator can see.
	RealMux
	// Load is a Tune that also brings a Change.
	Load
	// Lap gives the true time, in Number, of the lap that a simulated car has just ended. It is only for a flight record.
	Lap
	// Kinds is their number.
	Kinds
)

// kinds gives each kind's topic, before remapping, and the type of a kind that is a message.
var kinds = [Kinds]struct {
	topic string
	like  func() msgs.Message
}{
	Pose:             {"/pose_estimate", like[msgs.Odometry]},
	Imu:              {"/imu/imu", like[msgs.Imu]},
	Runstop:          {"/runstop", like[msgs.Runstop]},
	ChassisState:     {"/chassisState", like[msgs.ChassisState]},
	PoseOnly:         {"/pose", like[msgs.PoseStamped]},
	Transforms:       {"/tf", like[msgs.TFMessage]},
	StaticTransforms: {"/tf_static", like[msgs.TFMessage]},
	Wheels:           {"/odom", like[msgs.Odometry]},
	Scan:             {"/scan", like[msgs.LaserScan]},
	Joy:              {"/joy", like[msgs.Joy]},
	Obeyed:           {"/ackermann_cmd", like[msgs.AckermannDriveStamped]},
	InitialPose:      {"/initialpose", like[msgs.PoseWithCovarianceStamped]},
	Took:             {topic: "/dmdmpc/tick_took"},
	Tune:             {topic: "/dmdmpc/parameters"},
	Load:             {topic: "/dmdmpc/load"},
	Resume:           {topic: "/dmdmpc/resume"},
	ClockStep:        {topic: "/dmdmpc/clock_step"},
	Unheard:          {topic: "/dmdmpc/runstops_unheard"},
	Commanders:       {topic: "/dmdmpc/other_commanders"},
	ScanPublishers:   {topic: "/dmdmpc/scan_publishers"},
	RealMux:          {topic: "/dmdmpc/real_muxes"},
	Lap:              {topic: "/dmdmpc/simulated_lap"},
}

func like[M any, P interface {
	*M
	msgs.Message
}]() msgs.Message {
	return P(new(M))
}

// Topic is where the node hears this kind, and where a flight record keeps it.
func (k Kind) Topic() string { return kinds[k].topic }

// Wanted reports whether a pilot with these settings has any use for this kind.
func (k Kind) Wanted(v *params.Values) bool {
	// A network takes its speeds from the pose's twist, and from nowhere else.
	fuses, car := v.Dynamics != "network", chassis.TraitsOf(v)
	from := func(source string) bool {
		return v.PoseSource == source || v.PoseSource == "auto" && (fuses || source == "odometry")
	}
	switch k {
	case Pose:
		return from("odometry")
	case PoseOnly:
		return from("pose")
	case Transforms:
		return from("tf")
	case StaticTransforms:
		return from("tf") || v.UseScan
	case InitialPose:
		return v.Localises()
	case Wheels:
		return fuses && v.WheelOdometry
	case Scan:
		return v.UseScan
	case ChassisState:
		return !car.HasDeadMan
	case Joy:
		return car.HasDeadMan && v.DeadManButton >= 0
	case Obeyed:
		return car.HasDeadMan
	case Lap:
		return false
	default:
		return true
	}
}

// NewMessage returns an empty message of this kind, or nil if it has none.
func (k Kind) NewMessage() msgs.Message {
	if kinds[k].like == nil {
		return nil
	}
	return kinds[k].like()
}

// Event is one thing that happened. Only the fields of its Kind are set.
type Event struct {
	Kind    Kind
	At      time.Duration
	Message msgs.Message
	Number  int64 // a count, or nanoseconds
	Values  *params.Values
	Change  Change
}

// Change is a *pilot.Change: large inputs that were prepared off the control thread.
type Change interface{ Close() }

// A Handler takes events, from one goroutine at a time, and keeps no reference
// to what they point at. Only a Tune or a Load can be refused.
type Handler interface {
	Handle(e Event) error
}

// Send hands h a message.
func Send(h Handler, k Kind, at time.Duration, m msgs.Message) {
	_ = h.Handle(Event{Kind: k, At: at, Message: m})
}

// Tell hands h an event that is at most a number.
func Tell[N ~int | ~int64](h Handler, k Kind, at time.Duration, number N) {
	_ = h.Handle(Event{Kind: k, At: at, Number: int64(number)})
}
