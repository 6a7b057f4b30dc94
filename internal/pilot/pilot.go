// Package pilot turns events and the time into chassis commands. It owns no
// clock or socket, so the node, the simulator and replay run the same code, and
// the same calls always give the same commands.
package pilot

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/guard"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/manoeuvre"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Period is the time between ticks.
const Period = status.Period

// Driver is everything that can affect a pilot's commands.
type Driver interface {
	event.Handler
	Tick(now time.Duration) Snapshot
}

// Snapshot is the pilot's one way out: the result of a tick.
type Snapshot struct {
	Publish bool // whether there is a command to send
	Command vehicle.Command
	Message msgs.Message // Command as the chassis takes it, valid until the next tick
	Status  status.Status
}

// Pilot is the Driver that does the driving.
type Pilot struct {
	values params.Values // the parts read their own groups of these
	clock  clock
	course progress

	commands history.Commands
	senses   *estimate.Senses
	guard    guard.Guard
	mask     guard.Mask
	blind    guard.Blind
	model    estimator.Model
	planner  planner.Planner
	outcome  planner.Outcome
	state    estimator.State
	brakedAt time.Duration
	disowned bool
	budget   budget
	stop     manoeuvre.Stop
	recovery manoeuvre.Recovery
	lookout  lookout

	chassis chassis.Chassis
	message msgs.Message
	status  status.Status
	told    bool          // of the commands that a recorded car obeyed
	unwoken time.Duration // since a car that gives no pose was last sent a stop
}

// progress is the track, and how the car is getting on round it.
type progress struct {
	*course.Course
	direction float64       // round the circuit: ±1, or 0 until it is known
	plannedAt time.Duration // when the optimiser last ran, which it does not in a late tick
	pathAt    time.Duration // when a sample last stayed on the track
	asked     float64       // the speed that it then asked for, m/s
	parked    bool          // by a target_speed of 0
}

// New returns a pilot that waits for its first pose. Close releases it.
func New(v params.Values, w World) (*Pilot, error) {
	if err := v.Validate(); err != nil {
		return nil, err
	}
	prepared, err := course.New(w.Track, w.Rules, &v)
	if err != nil {
		return nil, err
	}
	p := &Pilot{
		values: v, course: progress{Course: prepared}, brakedAt: history.LongAgo,
		clock:  clock{latest: history.LongAgo, lastTick: history.LongAgo},
		budget: budget{wanted: v.Samples, samples: v.Samples},
	}
	p.chassis = chassis.New(&p.values)
	p.message = p.chassis.NewMessage()
	networks := w.networks(&v, p.chassis.Traits())
	p.model = estimator.NewModel(&p.values, p.chassis.Traits(), networks, &p.commands)
	if p.planner, err = planner.New(planner.SettingsOf(&v), networks, p.course.Course, w.Extensions...); err != nil {
		return nil, err
	}
	p.recall(w.Memory)
	senses := estimate.Settings{Inputs: &p.values.Inputs, Safety: &p.values.Safety, Vehicle: &p.values.Vehicle}
	p.senses = estimate.New(senses, w.Track.Map, p.model, &p.commands)
	p.guard, p.mask = guard.New(&p.values.Safety), guard.NewMask(v.Wheelbase, v.MaxSteering, v.CrawlSpeed)
	p.lookout = p.newLookout()
	return p, nil
}

// Close ends the pilot's threads.
func (p *Pilot) Close() { p.planner.Close() }

// Kernel names the kernel that the rollouts run on.
func (p *Pilot) Kernel() string { kernel, _ := p.planner.Engine(); return kernel }

// Threads returns the number of threads that the rollouts run on.
func (p *Pilot) Threads() int { _, threads := p.planner.Engine(); return threads }

// Tick decides the command for the time now. It allocates nothing.
func (p *Pilot) Tick(now time.Duration) Snapshot {
	t := p.readClock(now, p.clock.lastTick)
	p.status.Planned = false

	p.check(t)
	p.watchMask(t)
	motion := estimator.Unknown
	switch {
	case p.disowned:
		motion, p.disowned = estimator.Disowned, false
	case p.guard.Mode == status.Stopping:
		motion = estimator.Braking
	case p.optimiserDrives() && !p.guard.Overridden(t) && !p.mask.On() && t-p.brakedAt >= 500*time.Millisecond:
		motion = estimator.Commanded
	}
	p.model.Learn(t, p.senses.Measured(), motion)
	var u vehicle.Command
	if p.guard.Mode == status.Driving {
		u = p.drive(t)
	}
	if p.guard.Mode == status.Stopping {
		u = p.brake(t)
	}
	p.watch(t)
	p.clock.lastTick = t

	out := Snapshot{Publish: p.guard.Mode.Commanding() || p.wakes(), Status: p.report(t)}
	if out.Publish {
		out.Command, out.Message = p.chassis.Limit(u), p.message
		if !p.told {
			p.commands.Sent.Add(t+p.latency(), out.Command)
		}
		p.chassis.Encode(p.message, now, out.Command)
	}
	p.echo(t, t+p.latency())
	return out
}

// Path appends the states that the plan leads through, one for each time_step.
// There are none unless the optimiser is driving.
func (p *Pilot) Path(dst []vehicle.State) []vehicle.State {
	if !p.optimiserDrives() {
		return dst
	}
	return p.planner.Path(dst, p.status.State)
}

func (p *Pilot) optimiserDrives() bool {
	return p.guard.Mode == status.Driving && !p.recovery.Active() && !p.course.parked
}

// watch learns from the car's motion, whoever is driving.
func (p *Pilot) watch(now time.Duration) {
	if p.senses.Fault(now) != status.NoFault {
		return
	}
	if !p.mask.On() {
		p.senses.Watch()
	}
	mode, measured := p.guard.Mode, p.senses.Measured()
	if !mode.Commanding() {
		p.status.State = measured.State
	}
	if (!mode.Commanding() || mode == status.Driving && p.guard.Overridden(now)) && measured.VX > 2*estimate.MovingSpeed {
		p.course.direction = 0 // a person is driving, and may turn the car round
	}
}

func (p *Pilot) report(now time.Duration) status.Status {
	s := &p.status
	s.Mode, s.Fault, s.Healthy = p.guard.Mode, p.guard.Fault, p.guard.Healthy
	s.Samples, s.Learned = p.budget.samples, p.model.Learned()
	if s.Race = p.outcome.Race; !p.optimiserDrives() {
		s.Race = status.Race{Passes: s.Passes}
	}
	s.Warnings = status.Stalled.When(s.Mode == status.Driving && p.recovery.Active()) |
		status.Masked.When(s.Mode == status.Driving && p.mask.On()) |
		status.SamplesShed.When(p.budget.samples < p.budget.wanted)
	p.senses.Report(now, s)
	p.lookout.report(now, s)
	return *s
}
