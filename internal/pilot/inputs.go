package pilot

import (
	"math"
	"slices"
	"time"

	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

const (
	imuTimeout      = 100 * time.Millisecond
	maxForce        = 200 // m/s², the range of an accelerometer
	runstopLifetime = 2 * time.Second
)

// Imu takes a reading of the gyro and the accelerometer.
func (p *Pilot) Imu(now time.Duration, m *msgs.Imu) {
	now = p.messageTime(now)
	stamp := m.Header.Stamp.Duration() + p.clock.offset
	const absent = -1 // as the first covariance
	reading := inertial{turn: m.AngularVelocity, force: m.LinearAcceleration}
	if m.LinearAccelerationCovariance[0] == absent {
		reading.force = msgs.Vector3{}
	}
	if m.AngularVelocityCovariance[0] == absent || !within(reading.turn, maxTurnRate) || !within(reading.force, maxForce) ||
		p.checkStamp(now, stamp, p.imus.stamp) != NoFault {
		p.imus.dropped++
		return
	}
	if p.values.ImuMounting == "z_down" {
		reading.turn.Y, reading.turn.Z = -reading.turn.Y, -reading.turn.Z
		reading.force.Y, reading.force.Z = -reading.force.Y, -reading.force.Z
	}
	p.imus.accept(now, stamp)
	p.setup.mounting.observe(stamp, reading, p.measured)
	if !p.setup.mounting.upsideDown() {
		reading.hasForce = p.setup.mounting.feelsGravity()
		if p.mode == Driving && reading.hasForce {
			p.unseenSpeed += reading.force.X * min(stamp-p.estimator.imu.newest(), Period).Seconds()
		}
		p.estimator.imu.add(stamp, reading)
	}
}

// ChassisState takes the chassis's report of what it applied.
func (p *Pilot) ChassisState(now time.Duration, m *msgs.ChassisState) {
	now = p.messageTime(now)
	stamp := m.Header.Stamp.Duration() + p.clock.offset
	if math.Abs(m.Steering) <= 1 && math.Abs(m.Throttle) <= 1 && p.checkStamp(now, stamp, longAgo) == NoFault {
		applied := vehicle.Command{Steering: m.Steering, Throttle: m.Throttle}
		if m.FrontBrake > 0 {
			applied.FrontBrake = min(m.FrontBrake, 1)
		}
		p.estimator.applied.add(stamp, applied)
		for _, commander := range [...]string{m.SteeringCommander, m.ThrottleCommander} {
			if commander != "" && commander != p.values.Sender {
				p.overriddenAt = now
			}
		}
	}
}

// overridden reports whether the chassis is obeying someone else, such as a person with the radio.
func (p *Pilot) overridden(now time.Duration) bool { return now-p.overriddenAt < commandLifetime }

// Runstop takes one sender's permission or refusal. A refusal counts from its
// arrival, whatever its stamp, for as long as the chassis would honour it.
func (p *Pilot) Runstop(now time.Duration, m *msgs.Runstop) {
	p.refusals.hear(p.messageTime(now), m)
}

// refusals holds the runstop senders that forbid motion.
type refusals struct {
	named    [16]refusal
	overflow time.Duration // until when one that found no room holds
}

type refusal struct {
	sender string
	until  time.Duration
}

func newRefusals() refusals {
	r := refusals{overflow: longAgo}
	for i := range r.named {
		r.named[i].until = longAgo
	}
	return r
}

func (r *refusals) hear(now time.Duration, m *msgs.Runstop) {
	for i := range r.named {
		if r.named[i].sender == m.Sender {
			r.named[i].until = longAgo
		}
	}
	if m.MotionEnabled {
		return
	}
	if free := slices.IndexFunc(r.named[:], func(old refusal) bool { return old.until <= now }); free >= 0 {
		r.named[free] = refusal{m.Sender, now + runstopLifetime}
	} else {
		r.overflow = now + runstopLifetime
	}
}

func (r *refusals) forbid(now time.Duration) bool {
	return now < r.overflow || slices.ContainsFunc(r.named[:], func(one refusal) bool { return now < one.until })
}
