package pilot

import (
	"math"
	"time"

	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

const (
	// A stamp may lead the clock a little, since /clock comes in steps.
	maxLead = 50 * time.Millisecond
	// A stamp this far off is no delay: it is from another clock.
	otherClock = 10 * time.Second

	maxSpeed    = 100 // m/s
	maxTurnRate = 35  // rad/s, the range of a gyro
	movingSpeed = 0.5 // m/s, above an estimator's noise at rest
)

// Pose takes an estimate of the car's state. A bad one is dropped and counted,
// and names the fault if no good one follows within pose_timeout.
func (p *Pilot) Pose(now time.Duration, m *msgs.Odometry) {
	now = p.messageTime(now)
	f, reason := p.readPose(now, m)
	if reason == NoFault {
		reason = p.checkContinuity(f)
	}
	p.dropReason = reason
	if reason != NoFault {
		p.poses.dropped++
		p.droppedAt = now
		p.droppedInARow++
		return
	}
	p.poses.accept(now, f.At)
	p.droppedInARow = 0
	p.estimator.checkImu(p.measured, f)
	p.frame, p.measured, p.anchored = m.Header.FrameID, f, true
	p.estimator.correct(f)
	p.setup.twist.observe(f, p.values.TwistFrame == "world")
}

// readPose makes the checks that need only this message and the last good one.
func (p *Pilot) readPose(now time.Duration, m *msgs.Odometry) (vehicle.Fix, Fault) {
	pose, twist := &m.Pose.Pose, &m.Twist.Twist
	q := pose.Orientation
	norm := q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W
	switch {
	case !within(pose.Position, math.MaxFloat32), math.IsNaN(norm), math.IsInf(norm, 0),
		!within(twist.Linear, maxSpeed), !within(twist.Angular, maxTurnRate):
		return vehicle.Fix{}, PoseNonFinite
	case norm < 0.25 || norm > 4:
		return vehicle.Fix{}, PoseZeroQuaternion
	case p.mapFrame.known && m.Header.FrameID != p.mapFrame.name:
		return vehicle.Fix{}, PoseOtherFrame
	}
	stamp := m.Header.Stamp.Duration() + p.clock.offset
	if reason := p.checkStamp(now, stamp, p.poses.stamp); reason != NoFault {
		return vehicle.Fix{}, reason
	}

	s, pitch := vehicle.FromOdometry(m, p.values.TwistFrame == "world")
	switch {
	case !(max(math.Abs(s.Roll), math.Abs(pitch)) <= p.values.MaxTilt):
		return vehicle.Fix{}, RollOver
	case !p.world.Track.Map.Contains(s.X, s.Y):
		return vehicle.Fix{}, OffMap
	case p.frozen(s):
		return vehicle.Fix{}, PoseFrozen
	}
	return vehicle.Fix{At: stamp, State: s}, NoFault
}

// frozen reports whether a pose repeats the last position to the bit although
// the car is moving: by this pose, by the last one, or by the IMU since.
func (p *Pilot) frozen(s vehicle.State) bool {
	if !p.anchored || s.X != p.measured.X || s.Y != p.measured.Y {
		p.unseenSpeed = 0
		return false
	}
	return s.Speed() > movingSpeed || max(p.measured.Speed(), p.unseenSpeed) > 2*movingSpeed
}

func (p *Pilot) checkStamp(now, stamp, previous time.Duration) Fault {
	switch age := now - stamp; {
	case stamp == previous:
		return PoseFrozen
	case age.Abs() > otherClock:
		return PoseOtherClock
	case age < -maxLead:
		return PoseFuture
	case stamp < previous:
		return PoseOutOfOrder
	case age > seconds(p.values.MaxPoseAge):
		return PoseLate
	}
	return NoFault
}

// checkContinuity compares a pose with where the car should be. While the pilot
// commands the car it trusts its own reckoning over a pose that has jumped.
// Otherwise it takes the new place, and the wait for healthy input starts again.
func (p *Pilot) checkContinuity(f vehicle.Fix) Fault {
	if !p.anchored {
		return NoFault
	}
	expected := p.measured
	if p.commanding() {
		expected = p.estimator.predict(f.At)
	}
	// The reckoning drifts: by about these amounts for each second without a pose.
	const drift, turnDrift, speedDrift = 1, 0.5, 3 // m, rad, m/s
	const turnJump, speedJump = 0.7, 4             // rad, m/s
	blind := min((f.At - p.measured.At).Seconds(), 2)
	if !p.commanding() {
		blind += blind * expected.Speed()
	}
	if math.Hypot(f.X-expected.X, f.Y-expected.Y) <= p.values.MaxPoseJump+drift*blind &&
		math.Abs(vehicle.WrapAngle(f.Yaw-expected.Yaw)) <= turnJump+turnDrift*blind &&
		math.Abs(f.Speed()-expected.Speed()) <= speedJump+speedDrift*blind {
		return NoFault
	}
	if p.commanding() {
		return PoseJump
	}
	p.fault, p.unhealthyAt = PoseJump, p.clock.latest
	return NoFault
}

// within is false for NaN.
func within(v msgs.Vector3, limit float64) bool {
	return math.Abs(v.X) <= limit && math.Abs(v.Y) <= limit && math.Abs(v.Z) <= limit
}
