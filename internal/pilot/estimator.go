package pilot

import (
	"math"
	"time"

	"dmdmpc/internal/adapt"
	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

const (
	gravity = 9.81 // m/s²
	// reckonStep is the longest step of the reckoning.
	reckonStep = 10 * time.Millisecond
	// reckonSpan is how far back the reckoning starts at most. It bounds a tick's work.
	reckonSpan = 600 * time.Millisecond
	// commandLifetime is how long the chassis obeys a command.
	commandLifetime = 200 * time.Millisecond
	// frontBraking is the deceleration assumed of the full front brake, which the
	// network knows nothing of, in m/s².
	frontBraking = 3
)

// inertial is an IMU reading with x forward and z up.
type inertial struct {
	turn     msgs.Vector3 // rad/s
	force    msgs.Vector3 // specific force, m/s²
	hasForce bool
}

// estimator carries the last pose forward: on the IMU as far as its readings
// reach, and from there on the model, under the commands in flight.
type estimator struct {
	model   *adapt.Model
	delay   time.Duration // from a command to its effect
	anchor  vehicle.Fix
	imu     history[inertial]
	sent    history[vehicle.Command]
	applied history[vehicle.Command] // as the chassis reports them

	residual residual

	yawDrift    float64 // how much further the poses have lately turned than the gyro, rad
	disagreedAt time.Duration
}

func (e *estimator) correct(f vehicle.Fix) { e.anchor = f }

// checkImu holds the gyro against the turn from one pose to the next, so that
// an IMU that is stuck or wrongly scaled cannot override a good pose.
func (e *estimator) checkImu(from, to vehicle.Fix) {
	const memory, limit = 0.3, 0.15 // s, rad
	span := to.At - from.At
	reading, _ := e.imu.around(from.At + span/2)
	if span > longestGap || from.At-reading.at > imuTimeout {
		e.yawDrift = 0
		return
	}
	dt := span.Seconds()
	e.yawDrift = e.yawDrift*(1-dt/memory) + vehicle.WrapAngle(to.Yaw-from.Yaw) - dt*reading.value.turn.Z
	if math.Abs(e.yawDrift) > limit {
		e.disagreedAt = to.At
	}
}

func (e *estimator) trustsImu() bool {
	const probation = 5 * time.Second // longer than a straight, where a dead gyro looks right
	return e.anchor.At-e.disagreedAt > probation
}

// settle moves an old anchor up, so that a long wait for a pose costs no more than a short one.
func (e *estimator) settle(now time.Duration) {
	if from := now - reckonSpan; e.anchor.At < from {
		e.anchor = e.predict(from)
	}
}

// predict returns the state at the time t, or the anchor if that is later.
func (e *estimator) predict(t time.Duration) vehicle.Fix {
	f := e.anchor
	f.At = max(f.At, t-2*reckonSpan) // a leap of the clock is not integrated
	if same, _ := e.imu.around(f.At); same.at == f.At && e.trustsImu() {
		_, f.YawRate = vehicle.Rotate(same.value.turn.Y, same.value.turn.Z, f.Roll)
	}
	for f.At < t {
		until := min(t, f.At+reckonStep)
		_, next := e.imu.around(f.At)
		if next.at == longAgo || next.at-f.At > imuTimeout || !e.trustsImu() {
			f = vehicle.Fix{At: until, State: e.byModel(f, until)}
			continue
		}
		until = min(until, next.at)
		f = vehicle.Fix{At: until, State: e.byImu(f, until, next.value)}
	}
	return f
}

func (e *estimator) byModel(f vehicle.Fix, until time.Duration) vehicle.State {
	dt := (until - f.At).Seconds()
	u := e.acting(f.At + (until-f.At)/2)
	s := e.model.Step(f.State, u, dt)
	e.residual.apply(&s, f.At, dt)
	s.VX = math.Copysign(max(math.Abs(s.VX)-frontBraking*u.FrontBrake*dt, 0), s.VX)
	if !(s.Speed() <= maxSpeed && math.Abs(s.YawRate) <= maxTurnRate && math.Abs(s.Roll) <= math.Pi) {
		return f.State // a model that diverges must not poison the stop
	}
	return s
}

func (e *estimator) byImu(f vehicle.Fix, until time.Duration, r inertial) vehicle.State {
	dt := (until - f.At).Seconds()
	s := f.State
	_, s.YawRate = vehicle.Rotate(r.turn.Y, r.turn.Z, s.Roll)
	turned := dt * (f.YawRate + s.YawRate) / 2
	s.Yaw += turned
	s.Roll += dt * r.turn.X
	if r.hasForce {
		sideways, _ := vehicle.Rotate(r.force.Y, r.force.Z, s.Roll)
		s.VX, s.VY = vehicle.Rotate(s.VX, s.VY, -turned)
		s.VX += dt * r.force.X
		s.VY += dt * sideways
	} else {
		modelled := e.byModel(f, until)
		s.VX, s.VY = modelled.VX, modelled.VY
	}
	dx, dy := vehicle.Rotate((f.VX+s.VX)/2, (f.VY+s.VY)/2, f.Yaw+turned/2)
	s.X += dt * dx
	s.Y += dt * dy
	return s
}

// acting returns the command that moves the car at the time t.
func (e *estimator) acting(t time.Duration) vehicle.Command { return e.Issued(t - e.delay) }

// Issued returns the command in force at the chassis at the time t: the newer
// of the one sent and the one that the chassis reported.
func (e *estimator) Issued(t time.Duration) vehicle.Command {
	newest, _ := e.applied.around(t)
	if sent, _ := e.sent.around(t); sent.at > newest.at {
		newest = sent
	}
	if t-newest.at > commandLifetime {
		return vehicle.Command{}
	}
	return newest.value
}
