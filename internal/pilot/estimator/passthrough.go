package estimator

import (
	"time"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

const (
	// reckonStep is the longest step of the reckoning.
	reckonStep = 10 * time.Millisecond
	// reckonSpan is how far back the reckoning starts at most. It bounds a tick's work.
	reckonSpan = 600 * time.Millisecond
)

type stepper interface {
	Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State
}

// passThrough is the Filter that takes each pose as it is, and carries it forward: on the
// IMU as far as its readings reach, and from there on the model, under the commands in flight.
type passThrough struct {
	model    stepper
	commands *history.Commands
	imu      *history.Series[vehicle.Inertial] // nil if there is none to trust
	anchor   vehicle.Fix
}

func (e *passThrough) Correct(o vehicle.Observation, imu *history.Series[vehicle.Inertial]) vehicle.Fix {
	e.anchor, e.imu = o.Fix, imu
	return o.Fix
}

func (e *passThrough) Reset(f vehicle.Fix) { e.anchor = f }

// around returns the IMU's readings on either side of t.
func (e *passThrough) around(t time.Duration) (before, after history.Timed[vehicle.Inertial]) {
	if e.imu == nil {
		before.At, after.At = history.LongAgo, history.LongAgo
		return before, after
	}
	return e.imu.Around(t)
}

func (e *passThrough) Settle(now time.Duration) {
	if from := now - reckonSpan; e.anchor.At < from {
		e.anchor = e.Expected(from)
	}
}

func (e *passThrough) Ahead(t time.Duration) (singletrack.State, time.Duration) {
	f := e.Expected(t)
	return singletrack.State{State: f.State}, f.At
}

func (e *passThrough) Expected(t time.Duration) vehicle.Fix {
	f := e.anchor
	f.At = max(f.At, t-2*reckonSpan) // a leap of the clock is not integrated
	if same, _ := e.around(f.At); same.At == f.At {
		_, f.YawRate = vehicle.Rotate(same.Value.Turn.Y, same.Value.Turn.Z, f.Roll)
	}
	for f.At < t {
		until := min(t, f.At+reckonStep)
		_, next := e.around(f.At)
		if next.At == history.LongAgo || next.At-f.At > history.ImuTimeout {
			f = vehicle.Fix{At: until, State: e.byCommands(f, until)}
			continue
		}
		until = min(until, next.At)
		f = vehicle.Fix{At: until, State: e.byImu(f, until, next.Value)}
	}
	return f
}

func (e *passThrough) byCommands(f vehicle.Fix, until time.Duration) vehicle.State {
	if s := e.model.Step(f, e.commands.Acting(f.At+(until-f.At)/2), (until - f.At).Seconds()); s.Plausible() {
		return s
	}
	return f.State // a model that diverges must not poison the stop
}

func (e *passThrough) byImu(f vehicle.Fix, until time.Duration, r vehicle.Inertial) vehicle.State {
	dt := (until - f.At).Seconds()
	s := f.State
	_, s.YawRate = vehicle.Rotate(r.Turn.Y, r.Turn.Z, s.Roll)
	turned := dt * (f.YawRate + s.YawRate) / 2
	s.Yaw += turned
	s.Roll += dt * r.Turn.X
	if r.HasForce {
		sideways, _ := vehicle.Rotate(r.Force.Y, r.Force.Z, s.Roll)
		s.VX, s.VY = vehicle.Rotate(s.VX, s.VY, -turned)
		s.VX += dt * r.Force.X
		s.VY += dt * sideways
	} else {
		modelled := e.byCommands(f, until)
		s.VX, s.VY = modelled.VX, modelled.VY
	}
	dx, dy := vehicle.Rotate((f.VX+s.VX)/2, (f.VY+s.VY)/2, f.Yaw+turned/2)
	s.X += dt * dx
	s.Y += dt * dy
	return s
}
