package estimate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/discover"
	"dmdmpc/internal/pilot/frames"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// These take the place of Pose and Imu when sensors is discover. The checks are
// the same, but they lean only on the speeds that the judge trusts.

// wildest is more than any sensor reads, in any unit.
const wildest = 1e6

// discoverPose takes a pose from the chosen source. rest is the message that it came in, if that has a twist.
func (s *Senses) discoverPose(at Moment, h msgs.Header, pose msgs.Pose, rest *msgs.Odometry) {
	m := &s.source.pose
	*m = msgs.Odometry{Header: msgs.Header{Stamp: h.Stamp, FrameID: frames.Name(h.FrameID)}}
	m.Pose.Pose = pose
	var twist msgs.Twist
	if rest != nil {
		m.Pose.Covariance = rest.Pose.Covariance
		if t := rest.Twist.Twist; within(t.Linear, wildest) && within(t.Angular, wildest) {
			twist = t
		}
	}
	f, pitch, reason := s.readPose(at, m)
	if reason != status.NoFault {
		s.drop(at, reason)
		return
	}
	sample := discover.Sample{
		At: f.At, X: pose.Position.X, Y: pose.Position.Y, Yaw: f.Yaw,
		Linear: r2.Vec{X: twist.Linear.X, Y: twist.Linear.Y}, YawRate: twist.Angular.Z,
		Reckoned: s.source.chosen == fromTf && s.source.tree.Reckoned(at.Now),
	}
	repeated := s.jumps.anchored && f.X == s.raw.X && f.Y == s.raw.Y && f.Yaw == s.raw.Yaw
	if repeated && s.passesOver(at.Now, sample) {
		s.drops = drops{reason: status.PoseFrozen, at: at.Now}
		if s.Fault(at.Now) != status.NoFault && !s.stuck.proven {
			s.witness(f, sample, at.Mode.Commanding()) // or the car would set off again as soon as it stood
		}
		return
	}
	if f, reason = s.followOn(at, f, sample); reason != status.NoFault {
		s.drop(at, reason)
		return
	}
	s.cadence.observe(at.Now, repeated)
	s.watchDrift(at, f)
	s.poses.Accept(at.Now, f.At)
	ours := at.Mode == status.Driving && !at.Masked
	s.judge.Pose(sample, s.commands.Issued(f.At).Steering, ours, f.State)
	o := s.judge.Observation(f, sample, s.poseArm())
	o.Reckoned = s.reckonsBetter(at, sample)
	s.measured = s.Correct(o, s.imu.usable())
	f.VX, f.VY, f.YawRate = s.measured.VX, s.measured.VY, s.measured.YawRate
	s.drops, s.frame, s.raw = drops{}, m.Header.FrameID, f
	s.twist.speed = s.judge.Speed()
	s.twist.inconsistent = s.twist.inconsistent || at.Mode.Commanding() && !at.Masked && s.judge.Inconsistent()
	s.rest.observe(f, pose.Position.Z, pitch, &s.imu, s.poseTimeout())
}

// passesOver reports whether a pose that repeats the last is an old one under a
// new stamp. If the car may have come to rest, it is so only until the next is overdue.
func (s *Senses) passesOver(now time.Duration, sample discover.Sample) bool {
	gap := s.cadence.usual()
	return s.judge.Claimed(sample) > MovingSpeed || s.measured.Speed() > 2*MovingSpeed+hardestBraking*gap.Seconds() ||
		now-s.cadence.changedAt < min(gap*3/2, s.poseTimeout()/2)
}

// followOn holds a pose against those before it, and gives it the expected speeds.
func (s *Senses) followOn(at Moment, f vehicle.Fix, sample discover.Sample) (vehicle.Fix, status.Fault) {
	if !s.jumps.anchored {
		s.jumps.restart(f)
		s.stuck.restart(f, 0)
		s.Reset(f)
		s.judge.Restart()
		s.claimed = f
		return f, status.NoFault
	}
	if s.stuck.proven && s.stuck.distance(f) <= 2*jitter {
		return f, status.PoseFrozen
	}
	expected := s.Predict(f.At)
	f.VX, f.VY, f.YawRate = expected.VX, expected.VY, expected.YawRate
	if s.reckonsBetter(at, sample) && !s.jumps.away {
		return f, status.NoFault
	}
	moment := at
	if at.Masked {
		moment.Mode = status.Stopped // a person has the car, and may tell the localiser where it is
	}
	if !moment.Mode.Commanding() {
		expected.X, expected.Y, expected.Yaw = s.raw.X, s.raw.Y, s.raw.Yaw+min(f.At-s.raw.At, longestTimeout).Seconds()*s.raw.YawRate
	}
	if reason := s.jumps.observe(moment, f, expected, f.At-s.measured.At, s.MaxPoseJump); reason != status.NoFault {
		return f, reason
	} else if s.jumps.acceptedAt == at.Now {
		s.Reset(f)
		s.judge.Restart()
	}
	if s.witness(f, sample, at.Mode == status.Driving) {
		s.measured = s.stuck.likely(s.raw)
		s.measured.VX = max(s.measured.VX, s.claimed.VX)
		s.Reset(s.measured)
		return f, status.PoseFrozen
	}
	return f, status.NoFault
}

// witness reports whether the claimed speeds have proved the pose to be stuck.
func (s *Senses) witness(f vehicle.Fix, sample discover.Sample, driving bool) bool {
	last := s.claimed
	// A claim may grow only as a car's speed can, or one wild reading would be proof enough.
	most := max(last.VX, s.measured.Speed()+MovingSpeed) + hardestBraking*min(f.At-last.At, longestTimeout).Seconds()
	f.VX, f.VY = min(s.judge.Claimed(sample), most, vehicle.TopSpeed), 0
	s.claimed = f
	return s.stuck.observe(f, last, driving, s)
}

// Wheels takes dead reckoning, of which only the forward speed is of use.
func (s *Senses) Wheels(at Moment, m *msgs.Odometry) {
	stamp, speed := m.Header.Stamp.Duration()+at.Offset, m.Twist.Twist.Linear.X
	if s.judge != nil && math.Abs(speed) < wildest && s.CheckStamp(at.Now, stamp, history.LongAgo) == status.NoFault {
		s.judge.Wheels(stamp, speed)
	}
}

func (s *Senses) discoverImu(at Moment, stamp time.Duration, raw vehicle.Inertial) {
	if !within(raw.Turn, wildest) || !within(raw.Force, wildest) {
		s.imu.meter.Dropped++
		return
	}
	s.imu.meter.Accept(at.Now, stamp)
	if r, ok := s.judge.Imu(stamp, raw.Turn, raw.Force); ok && within(r.Turn, vehicle.TopTurnRate) && within(r.Force, maxForce) {
		s.imu.add(stamp, r, (!at.Mode.Commanding() || at.Masked) && s.measured.Speed() < MovingSpeed)
	}
}

// SeenSpeed returns the forward speed by the poses alone. It is late and noisy, but owes nothing to the commands.
func (s *Senses) SeenSpeed() float64 {
	if s.judge == nil {
		return s.raw.VX
	}
	return s.judge.Speed()
}

// Witnessed reports whether something besides the poses would show the car crawling.
func (s *Senses) Witnessed(now time.Duration) bool { return s.judge != nil && s.judge.Witnessed(now) }

func (s *Senses) reportFound(now time.Duration, to *status.Status) {
	c := &s.source
	to.Found = status.Found{}
	if c.chosen == sources {
		return
	}
	if to.Found.Source = sourceNames[c.chosen]; c.chosen == fromTf {
		to.Found.Base = c.base
	}
	s.judge.Report(&to.Found)
	to.Warnings |= status.PoseSlow.When(s.posesTooSlow()) | status.ImuDisagrees.When(to.Found.Gyro == status.Contradicted) |
		status.ImuAbsent.When(s.imu.meter.Accepted+s.imu.meter.Dropped > 0 && now-s.imu.meter.Arrival > imuTimeout)
}
