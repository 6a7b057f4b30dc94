// Package pilot turns messages and the time into chassis commands. It owns no
// clock or socket, so the node, the simulator and replay run the same code, and
// the same calls always give the same commands.
package pilot

import (
	"fmt"
	"time"

	"dmdmpc/internal/adapt"
	"dmdmpc/internal/params"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

// Period is the time between ticks.
const Period = 20 * time.Millisecond

// Driver is everything that can affect a pilot's commands.
type Driver interface {
	event.Handler
	Tick(now time.Duration) Output
}

// Output is the result of a tick.
type Output struct {
	Publish bool // whether Command is to be sent
	Command msgs.ChassisCommand
	Status  Status
}

// Pilot is the Driver that does the driving.
type Pilot struct {
	values params.Values
	world  World
	clock  clock

	poses, imus   meter
	measured      vehicle.Fix // the last good pose
	anchored      bool        // whether the next must follow on from it
	dropReason    Fault       // why the poses since then were dropped
	droppedAt     time.Duration
	droppedInARow int
	unseenSpeed   float64 // gained by the IMU since the position last changed, m/s
	frame         string
	mapFrame      struct {
		name  string
		known bool
	}
	refusals  refusals
	estimator estimator
	setup     setup

	model        *adapt.Model
	learned      vehicle.Fix   // the last pose that it was shown
	ownSince     time.Duration // when the optimiser took sole charge of the car
	overriddenAt time.Duration // when the chassis last obeyed another sender

	machine
	planner   *planner
	budget    budget
	stop      stop
	recovery  recovery
	direction float64 // round the circuit: ±1, or 0 until it is known
	lastTick  time.Duration
	status    Status
}

// New returns a pilot that waits for its first pose. Close releases it.
func New(v params.Values, w World) (*Pilot, error) {
	if err := v.Validate(); err != nil {
		return nil, err
	}
	planner, err := newPlanner(v, w)
	if err != nil {
		return nil, err
	}
	p := &Pilot{
		values: v, world: w, planner: planner, clock: clock{latest: longAgo}, lastTick: longAgo,
		poses: newMeter(), imus: newMeter(), refusals: newRefusals(),
		machine:  machine{unhealthyAt: longAgo},
		budget:   budget{wanted: v.Samples, samples: v.Samples},
		recovery: recovery{track: w.Track},
		setup:    setup{steering: newSteeringCheck(w.Model)},
	}
	p.model, p.overriddenAt = adapt.New(w.Model, seconds(v.TimeStep), seconds(v.ActuatorDelay)), longAgo
	p.estimator.model, p.estimator.delay, p.estimator.disagreedAt = p.model, seconds(v.ActuatorDelay), longAgo
	p.planner.problem.SetCost(p.guardedCost())
	p.mapFrame.name, p.mapFrame.known = v.MapFrame, v.MapFrame != ""
	return p, nil
}

// Close ends the pilot's threads.
func (p *Pilot) Close() { p.planner.problem.Close() }

// Kernel names the kernel that the rollouts run on.
func (p *Pilot) Kernel() string { return p.planner.problem.Kernel() }

// Threads returns the number of threads that the rollouts run on.
func (p *Pilot) Threads() int { return p.planner.problem.Threads() }

// Handle implements Driver.
func (p *Pilot) Handle(e event.Event) error {
	switch e.Kind {
	case event.Pose:
		p.Pose(e.At, e.Message.(*msgs.Odometry))
	case event.Imu:
		p.Imu(e.At, e.Message.(*msgs.Imu))
	case event.Runstop:
		p.Runstop(e.At, e.Message.(*msgs.Runstop))
	case event.ChassisState:
		p.ChassisState(e.At, e.Message.(*msgs.ChassisState))
	case event.Took:
		p.TickTook(time.Duration(e.Number))
	case event.Resume:
		p.Resume()
	case event.Tune:
		return p.Tune(*e.Values)
	default:
	}
	return nil
}

// Tune applies new values of the live parameters, all or none, and keeps the plan.
func (p *Pilot) Tune(v params.Values) error {
	if err := v.Validate(); err != nil {
		return err
	}
	for _, changed := range params.Changed(&p.values, &v) {
		if !changed.Live {
			return fmt.Errorf("parameter %s: cannot change while running", changed.Name)
		}
	}
	if err := p.planner.tune(v); err != nil {
		return err
	}
	if p.values = v; !v.AdaptDelay {
		p.estimator.delay = seconds(v.ActuatorDelay)
	}
	p.planner.problem.SetCost(p.guardedCost())
	return nil
}

// Tick decides the command for the time now. It allocates nothing.
func (p *Pilot) Tick(now time.Duration) Output {
	t := p.tickTime(now)
	p.status.Planned = false

	p.guard(t)
	p.learn(t)
	var u vehicle.Command
	if p.mode == Driving {
		u = p.drive(t)
	}
	if p.mode == Stopping {
		u = p.brake(t)
	}
	p.watch(t)
	p.lastTick = t

	out := Output{Publish: p.commanding(), Status: p.report(t)}
	if out.Publish {
		u = p.limit(u)
		p.estimator.sent.add(t+p.latency(), u)
		out.Command = p.message(now, u)
	}
	return out
}

// TickTook reports how long the last tick took on the wall clock, so that
// samples can be shed until ticks fit, and the time can be compensated.
func (p *Pilot) TickTook(took time.Duration) {
	if p.status.Planned {
		p.budget.record(took)
	}
}

// Path appends the states that the plan leads through, one for each time_step.
// There are none unless the car is driving.
func (p *Pilot) Path(dst []vehicle.State) []vehicle.State {
	if p.mode != Driving || p.recovery.active {
		return dst
	}
	return p.planner.path(dst, p.model, p.status.State)
}

// expected returns the state that this tick's command will meet.
func (p *Pilot) expected(now time.Duration) vehicle.Fix {
	p.estimator.settle(now)
	if !p.values.DelayCompensation && p.mode == Driving {
		return p.estimator.predict(min(now, p.estimator.imu.newest()))
	}
	return p.estimator.predict(now + p.latency() + p.estimator.delay)
}

// latency is how long after the start of this tick its command will leave.
func (p *Pilot) latency() time.Duration {
	if p.mode != Driving {
		return 0
	}
	return p.budget.latency
}

func (p *Pilot) drive(now time.Duration) vehicle.Command {
	expected := p.expected(now)
	s := expected.State
	p.status.State = s
	if u, recovering := p.unstick(now, expected); recovering {
		return u
	}
	p.planner.catchUp(now)
	if p.budget.late {
		p.budget.late = false
		return p.planner.command(0)
	}
	p.planner.controller.SetSamples(p.budget.samples)
	stats := p.planner.improve(s, p.direction)
	p.status.Planned, p.status.OnTrack = true, p.planner.problem.OnTrack()
	p.status.EffectiveSamples, p.status.LeastCost = stats.EffectiveSamples, stats.LeastCost
	p.guardPlan(now, s, stats.Usable, p.status.OnTrack)
	return p.planner.command(0)
}

// watch learns from the car's motion, whoever is driving.
func (p *Pilot) watch(now time.Duration) {
	if p.poseFault(now) != NoFault {
		return
	}
	const servoLag = 80 * time.Millisecond
	p.setup.steering.observe(p.measured.State, p.estimator.acting(p.measured.At-servoLag).Steering)
	if !p.commanding() {
		p.status.State = p.measured.State
	}
	if (!p.commanding() || p.mode == Driving && p.overridden(now)) && p.measured.VX > 2*movingSpeed {
		p.direction = 0 // a person is driving, and may turn the car round
	}
}

func (p *Pilot) report(now time.Duration) Status {
	s := &p.status
	s.Mode, s.Fault, s.Healthy = p.mode, p.fault, p.healthy
	s.Pose, s.Imu = p.poses.status(now), p.imus.status(now)
	s.Frame, s.Measured, s.Samples = p.frame, p.measured.State, p.budget.samples
	s.ModelError, s.Margin, s.Grip, s.Delay = p.model.Error(), p.margin(), p.model.Grip(), p.estimator.delay
	s.Warnings = p.setup.warnings() |
		ImuAbsent.when(p.poses.accepted > 0 && now-max(p.imus.arrival, p.poses.first) > imuTimeout) |
		ImuDisagrees.when(!p.estimator.trustsImu()) |
		Stalled.when(p.mode == Driving && p.recovery.active) |
		SamplesShed.when(p.budget.samples < p.budget.wanted)
	return *s
}
