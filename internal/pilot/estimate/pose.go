package estimate

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

const (
	// A stamp may lead the clock a little, since /clock comes in steps.
	maxLead = 50 * time.Millisecond
	// A stamp this far off is no delay: it is from another clock.
	otherClock = 10 * time.Second
)

// Pose takes an estimate of the car's state. A bad one is dropped and counted,
// and names the fault if no good one follows within pose_timeout.
func (s *Senses) Pose(at Moment, m *msgs.Odometry) {
	if s.judge != nil {
		if s.admits(at.Now, fromOdometry) {
			s.discoverPose(at, m.Header, m.Pose.Pose, m)
		}
		return
	}
	f, pitch, reason := s.readPose(at, m)
	if reason == status.NoFault {
		reason = s.checkMotion(at, f)
	}
	if reason != status.NoFault {
		s.drop(at, reason)
		return
	}
	s.poses.Accept(at.Now, f.At)
	s.imu.check(s.raw, f)
	// An estimator that has no such speed leaves it at exactly zero.
	twist := &m.Twist.Twist
	o := vehicle.Observation{Fix: f, HasVX: true, HasVY: math.Abs(f.VY+s.PoseX*f.YawRate) > 1e-6, HasYawRate: twist.Angular.Z != 0}
	s.drops, s.frame, s.raw, s.measured = drops{}, m.Header.FrameID, f, s.Correct(o, s.imu.usable())
	s.twist.observe(f, s.TwistFrame == "world", at.Mode == status.Driving)
	s.rest.observe(f, m.Pose.Pose.Position.Z, pitch, &s.imu, s.poseTimeout())
}

func (s *Senses) drop(at Moment, reason status.Fault) {
	s.poses.Dropped++
	s.drops = drops{reason, at.Now, s.drops.inARow + 1}
}

// readPose makes the checks that need only this message and the last stamp.
func (s *Senses) readPose(at Moment, m *msgs.Odometry) (f vehicle.Fix, pitch float64, _ status.Fault) {
	pose, twist := &m.Pose.Pose, &m.Twist.Twist
	q := pose.Orientation
	norm := q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W
	switch {
	case !within(pose.Position, math.MaxFloat32), math.IsNaN(norm), math.IsInf(norm, 0),
		!within(twist.Linear, vehicle.TopSpeed), !within(twist.Angular, vehicle.TopTurnRate):
		return f, 0, status.PoseNonFinite
	case norm < 0.25 || norm > 4:
		return f, 0, status.PoseZeroQuaternion
	case s.mapFrame.known && m.Header.FrameID != s.mapFrame.name:
		return f, 0, status.PoseOtherFrame
	case uncertain(m, s.MaxPoseStd):
		return f, 0, status.PoseUncertain
	}
	f.At = m.Header.Stamp.Duration() + at.Offset
	if reason := s.CheckStamp(at.Now, f.At, s.poses.Stamp); reason != status.NoFault {
		return f, 0, reason
	}

	f.State, pitch = vehicle.FromOdometry(m, s.TwistFrame == "world")
	f.State = f.Behind(s.poseArm())
	switch {
	case !(max(math.Abs(f.Roll), math.Abs(pitch)) <= s.MaxTilt):
		return f, 0, status.RollOver
	case !s.grid.Contains(f.X, f.Y):
		return f, 0, status.OffMap
	}
	return f, pitch, status.NoFault
}

// uncertain reads only what a car on the ground needs: planar estimators give
// height, roll and pitch a huge variance as a matter of course.
func uncertain(m *msgs.Odometry, limit float64) bool {
	const x, y, yaw = 0, 7, 35 // on the diagonal
	pose, twist := &m.Pose.Covariance, &m.Twist.Covariance
	return !(max(pose[x], pose[y], pose[yaw], twist[x]/100) <= limit*limit)
}

// CheckStamp says what is wrong with a stamp that follows the previous one.
func (s *Senses) CheckStamp(now, stamp, previous time.Duration) status.Fault {
	switch age := now - stamp; {
	case stamp == previous:
		return status.PoseFrozen
	case age.Abs() > otherClock:
		return status.PoseOtherClock
	case age < -maxLead:
		return status.PoseFuture
	case stamp < previous:
		return status.PoseOutOfOrder
	case age > num.Seconds(s.MaxPoseAge):
		return status.PoseLate
	}
	return status.NoFault
}

// checkMotion holds a pose against those before it, the IMU and the commands.
func (s *Senses) checkMotion(at Moment, f vehicle.Fix) status.Fault {
	if !s.jumps.anchored {
		s.jumps.restart(f)
		s.stuck.restart(f, 0)
		s.Reset(f)
		return status.NoFault
	}
	if s.stuck.known(f, s.raw) {
		return status.PoseFrozen
	}
	expected := s.raw
	if at.Mode.Commanding() {
		expected = s.Predict(f.At)
	}
	if reason := s.jumps.observe(at, f, expected, f.At-s.measured.At, s.MaxPoseJump); reason != status.NoFault {
		return reason
	} else if s.jumps.acceptedAt == at.Now {
		s.Reset(f)
	}
	if s.stuck.observe(f, s.raw, at.Mode == status.Driving, s) {
		// The last poses were wrong already, so the stop must not start from them.
		s.measured = s.stuck.likely(s.raw)
		s.Reset(s.measured)
		return status.PoseFrozen
	}
	return status.NoFault
}

// within is false for NaN.
func within(v msgs.Vector3, limit float64) bool {
	return math.Abs(v.X) <= limit && math.Abs(v.Y) <= limit && math.Abs(v.Z) <= limit
}
