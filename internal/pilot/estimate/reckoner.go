package estimate

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

const (
	// reckonStep is the longest step of the reckoning.
	reckonStep = 10 * time.Millisecond
	// reckonSpan is how far back the reckoning starts at most. It bounds a tick's work.
	reckonSpan = 600 * time.Millisecond
)

// reckoner carries the last pose forward: on the IMU as far as its readings
// reach, and from there on the model, under the commands in flight.
type reckoner struct {
	model    Motion
	commands *history.Commands
	imu      imu
	anchor   vehicle.Fix
}

func (e *reckoner) trustsImu() bool {
	const probation = 5 * time.Second // longer than a straight, where a dead gyro looks right
	return e.anchor.At-e.imu.disagreedAt > probation
}

// Settle moves an old anchor up, so that a long wait for a pose costs no more than a short one.
func (e *reckoner) Settle(now time.Duration) {
	if from := now - reckonSpan; e.anchor.At < from {
		e.anchor = e.Predict(from)
	}
}

// Predict returns the state at the time t, or the last pose if that is later.
func (e *reckoner) Predict(t time.Duration) vehicle.Fix {
	f := e.anchor
	f.At = max(f.At, t-2*reckonSpan) // a leap of the clock is not integrated
	if same, _ := e.imu.readings.Around(f.At); same.At == f.At && e.trustsImu() {
		_, f.YawRate = vehicle.Rotate(same.Value.Turn.Y, same.Value.Turn.Z, f.Roll)
	}
	for f.At < t {
		until := min(t, f.At+reckonStep)
		_, next := e.imu.readings.Around(f.At)
		if next.At == history.LongAgo || next.At-f.At > imuTimeout || !e.trustsImu() {
			f = vehicle.Fix{At: until, State: e.byCommands(f, until)}
			continue
		}
		until = min(until, next.At)
		f = vehicle.Fix{At: until, State: e.byImu(f, until, next.Value)}
	}
	return f
}

func (e *reckoner) byCommands(f vehicle.Fix, until time.Duration) vehicle.State {
	return e.byModel(f, e.commands.Acting(f.At+(until-f.At)/2), (until - f.At).Seconds())
}

func (e *reckoner) byModel(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State {
	s := e.model.Step(f, u, dt)
	if !(s.Speed() <= maxSpeed && math.Abs(s.YawRate) <= maxTurnRate && math.Abs(s.Roll) <= math.Pi) {
		return f.State // a model that diverges must not poison the stop
	}
	return s
}

func (e *reckoner) byImu(f vehicle.Fix, until time.Duration, r Inertial) vehicle.State {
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
