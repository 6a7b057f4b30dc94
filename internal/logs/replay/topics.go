package replay

import (
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/msgs"
)

// stamped lists the topics whose stamps the pilot holds against its clock.
func (in *inputs) stamped() []*bag.Topic {
	return []*bag.Topic{in.topics.Pose, in.topics.Imu, in.topics.Chassis, in.topics.Scan, in.topics.Wheels}
}

// inputs holds the latest message of each type.
type inputs struct {
	topics           *cartopics.Topics
	car              chassis.Chassis
	odometry, rolled msgs.Odometry
	sweep            msgs.LaserScan
	inertial         msgs.Imu
	chassisState     msgs.ChassisState
	sent             msgs.Message // of the car's type
	hint             msgs.PoseWithCovarianceStamped
	unstamped        msgs.Header
	runstop          msgs.Runstop
}

// decode returns the header of the message that it has overwritten.
func (in *inputs) decode(m bag.Message) (*msgs.Header, error) {
	if in.topics.IsPose(m) {
		return &in.odometry.Header, in.topics.DecodePose(m, &in.odometry)
	}
	switch m.Topic {
	case in.topics.Wheels:
		return &in.rolled.Header, m.Decode(&in.rolled)
	case in.topics.Scan:
		return &in.sweep.Header, m.Decode(&in.sweep)
	case in.topics.InitialPose:
		return &in.hint.Header, m.Decode(&in.hint)
	case in.topics.Imu:
		return &in.inertial.Header, m.Decode(&in.inertial)
	case in.topics.Chassis:
		return &in.chassisState.Header, m.Decode(&in.chassisState)
	case in.topics.Command:
		return &in.unstamped, m.Decode(in.sent)
	}
	return &in.runstop.Header, m.Decode(&in.runstop)
}
