package estimate

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

const (
	imuTimeout = 100 * time.Millisecond
	maxForce   = 200 // m/s², the range of an accelerometer
	// longestGap is the most time between two poses that are still compared.
	longestGap = 150 * time.Millisecond
)

// imu holds the readings, and what they say of the sensor.
type imu struct {
	meter    history.Meter
	readings history.Series[vehicle.Inertial]
	mounting mountingCheck

	smooth    msgs.Vector3  // the force, low-passed
	shaking   float64       // the turning about any axis, low-passed, in rad/s
	atRest    float64       // the forward force when the car last stood untouched: its slope
	changedAt time.Duration // when the force last differed from the reading before

	yawDrift    float64 // how much further the poses have lately turned than the gyro, rad
	disagreedAt time.Duration
	checkedAt   time.Duration
}

func newImu() imu {
	return imu{meter: history.NewMeter(), disagreedAt: history.LongAgo, changedAt: history.LongAgo}
}

// Imu takes a reading of the gyro and the accelerometer.
func (s *Senses) Imu(at Moment, m *msgs.Imu) {
	stamp := m.Header.Stamp.Duration() + at.Offset
	const absent = -1 // as the first covariance
	r := vehicle.Inertial{Turn: m.AngularVelocity, Force: m.LinearAcceleration}
	if m.LinearAccelerationCovariance[0] == absent {
		r.Force = msgs.Vector3{}
	}
	usable := m.AngularVelocityCovariance[0] != absent && s.CheckStamp(at.Now, stamp, s.imu.meter.Stamp) == status.NoFault
	if usable && s.judge != nil {
		s.discoverImu(at, stamp, r)
		return
	}
	if !usable || !within(r.Turn, vehicle.TopTurnRate) || !within(r.Force, maxForce) {
		s.imu.meter.Dropped++
		return
	}
	if s.ImuMounting == "z_down" {
		r.Turn.Y, r.Turn.Z, r.Force.Y, r.Force.Z = -r.Turn.Y, -r.Turn.Z, -r.Force.Y, -r.Force.Z
	}
	s.imu.meter.Accept(at.Now, stamp)
	s.imu.mounting.observe(stamp, r, s.measured)
	if !s.imu.mounting.upsideDown() {
		r.HasForce = s.imu.mounting.feelsGravity()
		s.imu.add(stamp, r, !at.Mode.Commanding() && s.measured.Speed() < MovingSpeed)
	}
}

func (u *imu) add(stamp time.Duration, r vehicle.Inertial, idle bool) {
	const lag = 0.1 // s
	last := u.readings.Back(0)
	dt := min(stamp-last.At, time.Second).Seconds()
	if r.Force != last.Value.Force {
		u.changedAt = stamp
	}
	u.smooth = msgs.Vector3{X: num.Follow(u.smooth.X, r.Force.X, dt, lag), Y: num.Follow(u.smooth.Y, r.Force.Y, dt, lag), Z: num.Follow(u.smooth.Z, r.Force.Z, dt, lag)}
	u.shaking = num.Follow(u.shaking, math.Sqrt(r.Turn.X*r.Turn.X+r.Turn.Y*r.Turn.Y+r.Turn.Z*r.Turn.Z), dt, lag)
	if idle {
		u.atRest = u.smooth.X
	}
	u.readings.Add(stamp, r)
}

// tilt is the angle between gravity and the car's vertical.
func (u *imu) tilt() float64 { return math.Atan2(math.Hypot(u.smooth.X, u.smooth.Y), u.smooth.Z) }

// check holds the gyro against the turn from one pose to the next, so that
// an IMU that is stuck or wrongly scaled cannot override a good pose.
func (u *imu) check(from, to vehicle.Fix) {
	const memory, limit = 0.3, 0.15 // s, rad
	span := to.At - from.At
	u.checkedAt = to.At
	reading, _ := u.readings.Around(from.At + span/2)
	if span > longestGap || from.At-reading.At > imuTimeout {
		u.yawDrift = 0
		return
	}
	dt := span.Seconds()
	u.yawDrift = u.yawDrift*(1-dt/memory) + vehicle.WrapAngle(to.Yaw-from.Yaw) - dt*reading.Value.Turn.Z
	if math.Abs(u.yawDrift) > limit {
		u.disagreedAt = to.At
	}
}

func (u *imu) trusted() bool {
	const probation = 5 * time.Second // longer than a straight, where a dead gyro looks right
	return u.checkedAt-u.disagreedAt > probation
}

// usable returns the readings, or nil if they are not to be trusted.
func (u *imu) usable() *history.Series[vehicle.Inertial] {
	if !u.trusted() {
		return nil
	}
	return &u.readings
}

// Inertial reports whether a trusted accelerometer backs the estimate.
func (s *Senses) Inertial(now time.Duration) bool {
	feels := s.imu.mounting.feelsGravity() || s.judge != nil && s.imu.readings.Back(0).Value.HasForce
	return now-s.imu.readings.Newest() < imuTimeout && feels && s.imu.trusted()
}

// Feeling reports whether an accelerometer would notice the car moving off. One that repeats itself may be stuck too.
func (s *Senses) Feeling(now time.Duration) bool {
	return s.Inertial(now) && now-s.imu.changedAt < imuTimeout
}

// SensedUntil returns the time of the newest IMU reading.
func (s *Senses) SensedUntil() time.Duration { return s.imu.readings.Newest() }
