// Package behaviour is the pilot's sixth stage. It chooses one of wait, self-test,
// drive, stop and recover, and gives the command that this wants.
package behaviour

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/health"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/obstacles"
	"dmdmpc/internal/pilot/status"
)

// Situation is what the earlier stages give.
type Situation struct {
	In        *inputs.Inputs
	Cal       *calibration.Calibration
	Est       *estimator.Estimator
	Obstacles *obstacles.Obstacles
	Health    *health.Health
}

// A behaviour is one way of commanding the car.
type behaviour interface {
	// begin is called when it takes the car over.
	begin(t *tick)
	// step returns its command for a tick.
	step(t *tick) vehicle.Command
}

// tick is all that a behaviour may read, and the faults that it finds.
type tick struct {
	Situation
	surroundings
	state     vehicle.Fix // that the command will meet
	direction float64     // round the circuit: ±1, or 0 if there is none
	faults    status.Faults
}

// obeyed reports whether the car follows the pilot's commands, as far as is known.
func (t *tick) obeyed() bool { return t.In.Commands.Commander == inputs.Pilot && !t.Cal.Mask.On }

// Selector runs the state machine, and the behaviour that it calls for:
//
//	waiting, stopping, stopped → driving   with no fault
//	driving                    → stopping  on a fault
//	stopping                   → stopped   at rest
type Selector struct {
	Mode     status.Mode
	Activity status.Activity
	// Command is what the behaviour wants.
	Command vehicle.Command
	// Faults are those that only driving brings out.
	Faults status.Faults
	// Settled says that the car has driven for long enough to show that its first poses were no glitch.
	Settled bool
	// Direction is the way round the circuit that the car races: ±1, or 0 until it is known.
	Direction float64
	// Drive is the behaviour that plans.
	Drive Drive

	tick      tick
	engagedAt time.Duration
	stop      stop
	selfTest  selfTest
	recovery  recovery
}

// New returns a selector that waits. It reads v as it is at each call. remembered says that a memory of this car was loaded.
func New(v *params.Values, car chassis.Traits, c *course.Course, p planner.Planner, remembered bool) *Selector {
	return &Selector{tick: tick{surroundings: surroundings{v: v, car: car, course: c}}, Drive: newDrive(v, p), stop: stop{planner: p}, selfTest: selfTest{short: remembered}}
}

// Update chooses the tick's behaviour, and takes its step.
func (s *Selector) Update(situation Situation) {
	t := &s.tick
	t.Situation, t.obstacles, t.state, t.faults = situation, situation.Obstacles, situation.Est.State.Fix(), 0
	t.misplaced = t.Health.Present.Has(status.PoseMismatch)
	was := s.Mode
	s.changeMode(t)
	s.keepDirection(t)

	activity := s.choose(t)
	current := s.behaviour(activity)
	if activity != s.Activity || t.In.Rewound || s.Mode == status.Stopping && was != status.Stopping {
		current.begin(t)
	}
	s.Activity, s.Drive.Planned = activity, false
	s.Command = current.step(t)
	if activity != status.Planning {
		s.Drive.survey(t)
	}
	if t.faults != 0 && activity > status.Braking { // health sees them only on the next tick
		s.stop.begin(t)
		s.Command = s.stop.step(t)
	}
	if s.Faults = t.faults; s.Mode == status.Stopping && s.stop.done {
		s.Mode = status.Stopped
	}
}

func (s *Selector) behaviour(a status.Activity) behaviour {
	return [...]behaviour{status.Idle: wait{}, status.Braking: &s.stop, status.SelfTesting: &s.selfTest, status.Recovering: &s.recovery, status.Planning: &s.Drive}[a]
}

func (s *Selector) changeMode(t *tick) {
	switch h := t.Health; {
	case h.Faults == 0 && s.Mode != status.Driving:
		s.Mode, s.engagedAt, s.recovery = status.Driving, t.In.Now, recovery{mark: t.state}
	case h.Faults == 0:
		s.Settled = s.Settled || t.In.Now-s.engagedAt > health.ResumeDelay
	case s.Mode.Commanding() && h.Reaction() == status.Release:
		s.Mode = status.Stopped
	case s.Mode == status.Driving:
		s.Mode = status.Stopping
	}
}

// keepDirection holds on to the way that the car first faced, through spins, until a person drives it the other way.
func (s *Selector) keepDirection(t *tick) {
	pose, circuit := t.Est.Measured, t.course.Circuit
	driven := t.In.Commands.Commander == inputs.Other || !s.Mode.Commanding() || t.Cal.Mask.On
	if t.In.Rewound || !s.Settled && !s.Mode.Drives() || driven && t.Health.PoseSound() && pose.VX > 2*vehicle.MovingSpeed {
		s.Direction = 0
	}
	if t.In.Poses.Localisation.Phase == status.Ambiguous && circuit != nil { // it may be facing either way round
		s.Direction, t.direction = 0, circuit.Direction(pose.X, pose.Y, pose.Yaw)
		return
	}
	if given := t.course.Direction(t.v.Direction); given != 0 {
		s.Direction = given
	}
	if t.direction = s.Direction; s.Direction == 0 && circuit != nil {
		if t.direction = circuit.Direction(pose.X, pose.Y, pose.Yaw); s.Mode.Drives() && t.Est.Located && !t.In.Rewound {
			s.Direction = t.direction
		}
	}
}

func (s *Selector) choose(t *tick) status.Activity {
	// No manoeuvre begins above a crawl: the car brakes first, and goes on steering.
	slowly := func(a status.Activity, speed float64) status.Activity {
		if s.Activity == a && t.state.Speed() > 2*speed || s.Activity != a && t.state.Speed() > speed {
			return status.Braking
		}
		return a
	}
	switch {
	case !s.Mode.Commanding():
		return status.Idle
	case s.Mode == status.Stopping, min(t.v.TargetSpeed, t.v.MaxSpeed) == 0:
		s.recovery.reset(t.state)
		return status.Braking
	case s.selfTest.needed(t):
		s.recovery.reset(t.state)
		return slowly(status.SelfTesting, 1.2*t.testSpeed())
	case s.recovery.needed(t, &s.Drive):
		return slowly(status.Recovering, min(1.25*t.car.Crawl, t.car.Crawl+0.2))
	}
	return status.Planning
}

// wait sends nothing, so that a person can drive.
type wait struct{}

func (wait) begin(*tick)                {}
func (wait) step(*tick) vehicle.Command { return vehicle.Command{} }

// SetCourse takes another line and other zones on the same map.
func (s *Selector) SetCourse(c *course.Course) { s.tick.course = c }
