package vehicle

import (
	"time"

	"dmdmpc/msgs"
)

// FromOdometry returns the state that a pose gives, and its pitch. worldTwist
// says that the linear twist is in the world frame, as on AutoRally.
func FromOdometry(m *msgs.Odometry, worldTwist bool) (s State, pitch float64) {
	pose, twist := &m.Pose.Pose, &m.Twist.Twist
	s.X, s.Y = pose.Position.X, pose.Position.Y
	s.Roll, pitch, s.Yaw = pose.Orientation.Euler()
	_, s.YawRate = Rotate(twist.Angular.Y, twist.Angular.Z, s.Roll)
	if worldTwist {
		s.VX, s.VY = Rotate(twist.Linear.X, twist.Linear.Y, -s.Yaw)
	} else {
		s.VX = twist.Linear.X
		s.VY, _ = Rotate(twist.Linear.Y, twist.Linear.Z, s.Roll)
	}
	return s, pitch
}

// ToPath overwrites dst with states that are step apart, from the header's stamp on.
func ToPath(dst *msgs.Path, header msgs.Header, step time.Duration, states []State) {
	*dst = msgs.Path{Header: header, Poses: dst.Poses[:0]}
	start := header.Stamp.Duration()
	for i, s := range states {
		header.Stamp = msgs.TimeOf(start + time.Duration(i)*step)
		pose := msgs.Pose{Position: msgs.Point{X: s.X, Y: s.Y}, Orientation: msgs.QuaternionOf(s.Roll, 0, s.Yaw)}
		dst.Poses = append(dst.Poses, msgs.PoseStamped{Header: header, Pose: pose})
	}
}
