// Package inputs is the pilot's first stage. It takes the events as they come,
// and keeps the latest of each with its age, rate and validity.
package inputs

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/msgs"
)

// Inputs holds all that the pilot has been told. Only New allocates.
type Inputs struct {
	// Now is the tick's time, on a clock that never runs backward.
	Now time.Duration
	// Rewound says that the driver's clock has just gone back, as when a bag loops.
	Rewound bool
	// Resumed says that the resume service has just been called, and counts.
	Resumed bool

	Poses    Poses
	Imu      Sensor[vehicle.Inertial] // on the sensor's own axes, and in its own units
	Wheels   Sensor[float64]          // the forward speed on /odom, likewise
	Scans    Scans
	Permit   Permit
	DeadMan  DeadMan
	Commands Commands
	Timing   Timing

	v      *params.Values
	last   *feedback.Last
	clock  clock
	resume bool
}

// Sensor is a stream of readings.
type Sensor[T any] struct {
	Stream
	Readings history.Series[T]
}

// add takes a reading, which the caller has found sound or not.
func (s *Sensor[T]) add(at arrival, stamp msgs.Time, oldest time.Duration, value T, sound bool) {
	t, verdict := s.check(at, stamp, oldest)
	if !sound || verdict != stampGood {
		s.Dropped++
		return
	}
	s.accept(at.now, t)
	s.Readings.Add(t, value)
}

// New returns inputs that have had no event. They read v and last as those are at each call.
func New(v *params.Values, car chassis.Chassis, last *feedback.Last) *Inputs {
	in := &Inputs{
		v: v, last: last, clock: clock{latest: history.LongAgo, lastTick: history.LongAgo},
		DeadMan: newDeadMan(v, car.Traits()), Timing: newTiming(v.Samples),
	}
	in.Imu.Stream, in.Wheels.Stream = newStream(), newStream()
	in.Poses.init(v, car.Traits())
	in.Scans.init(v, car.Traits())
	in.Commands.init(v, car)
	return in
}

// Handle takes an event.
func (in *Inputs) Handle(e event.Event) {
	switch e.Kind {
	case event.Took:
		if in.last.Planned {
			in.Timing.record(time.Duration(e.Number))
		}
	case event.ClockStep:
		in.clock.offset -= time.Duration(e.Number)
	case event.Resume:
		in.resume = true
	case event.Unheard:
		in.Permit.unheardRunstops(in.arrive(e.At).now, e.Number)
	case event.Commanders:
		in.Permit.Commanders = e.Number
	case event.RealMux:
		in.Permit.RealMuxes = e.Number
	case event.ScanPublishers:
		in.Scans.publishers = e.Number
	default:
		in.message(e, in.arrive(e.At))
	}
}

func (in *Inputs) message(e event.Event, at arrival) {
	oldest := num.Seconds(in.v.MaxPoseAge)
	switch e.Kind {
	case event.Pose:
		in.Poses.odometry(at, e.Message.(*msgs.Odometry))
	case event.PoseOnly:
		in.Poses.stamped(at, e.Message.(*msgs.PoseStamped))
	case event.Transforms:
		in.Poses.transforms(at, e.Message.(*msgs.TFMessage), false)
	case event.StaticTransforms:
		in.Poses.transforms(at, e.Message.(*msgs.TFMessage), true)
		in.Scans.transforms(at, e.Message.(*msgs.TFMessage))
	case event.InitialPose:
		in.Poses.takeHint(e.Message.(*msgs.PoseWithCovarianceStamped))
	case event.Wheels:
		m := e.Message.(*msgs.Odometry)
		speed := m.Twist.Twist.Linear.X
		in.Wheels.add(at, m.Header.Stamp, oldest, speed, math.Abs(speed) < wildest)
	case event.Imu:
		m := e.Message.(*msgs.Imu)
		r, sound := readImu(m)
		in.Imu.add(at, m.Header.Stamp, oldest, r, sound)
	case event.Scan:
		in.Scans.take(at, e.Message.(*msgs.LaserScan), in.last)
	case event.Runstop:
		in.Permit.runstop(at.now, e.Message.(*msgs.Runstop))
	case event.Joy:
		in.DeadMan.take(at, e.Message.(*msgs.Joy))
	case event.Obeyed:
		in.Commands.relayed(at.now, e.Message)
	case event.ChassisState:
		m := e.Message.(*msgs.ChassisState)
		if in.v.ChassisFlags { // a refusal counts whatever else is wrong with the message
			in.Permit.flags(at.now, m)
		}
		in.Commands.reported(at, m)
	default:
	}
}

// Obeyed takes a command that a recorded car was given in place of the pilot's.
func (in *Inputs) Obeyed(now time.Duration, u vehicle.Command) {
	now = in.arrive(now).now
	in.Commands.applied(now, now, u, true)
}

// Offset is what has been added to the driver's time, and to the stamps.
func (in *Inputs) Offset() time.Duration { return in.clock.offset }

// Update begins the tick at the driver's time now.
func (in *Inputs) Update(now time.Duration) {
	in.Now = in.read(now, in.clock.lastTick)
	in.Timing.update(in.Now-in.clock.lastTick, in.last.Mode)
	in.Rewound, in.clock.rewound, in.clock.lastTick = in.clock.rewound, false, in.Now
	// It cannot be given in advance, nor while a fault is present that it does not overrule.
	in.Resumed, in.resume = in.resume && in.last.Healthy && !in.last.Mode.Drives(), false

	in.Poses.update(in.last, in.Resumed)
	in.Scans.update(in.Now, in.last.Mode)
	in.DeadMan.update(in.Now)
	if in.Resumed {
		in.Permit.dropStale(in.Now)
	}
	in.Commands.update(in.Now, in.last, &in.DeadMan, &in.Permit)
}

// wildest is more than any sensor reads, in any unit.
const wildest = 1e6

func readImu(m *msgs.Imu) (r vehicle.Inertial, sound bool) {
	const absent = -1 // as the first covariance
	r.Turn = m.AngularVelocity
	if m.LinearAccelerationCovariance[0] != absent {
		r.Force = m.LinearAcceleration
	}
	return r, m.AngularVelocityCovariance[0] != absent && r.Turn.Within(wildest) && r.Force.Within(wildest)
}
