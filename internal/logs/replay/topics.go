package replay

import (
	"context"
	"errors"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/msgs"
)

// Topics names a bag's topics. An empty name stands for the only one of its
// type, and "none" leaves out any but the pose.
type Topics struct {
	Pose    string `json:"pose"`
	Imu     string `json:"imu,omitempty"`
	Chassis string `json:"chassis,omitempty"`
	Command string `json:"command,omitempty"`
	Scan    string `json:"scan,omitempty"`
	Wheels  string `json:"wheels,omitempty"` // reported, and never chosen
}

// chosen holds the topics to read. All but the pose may be nil.
type chosen struct {
	pose, imu, chassis, command *bag.Topic
	wheels, scan                *bag.Topic
	tf                          *transforms // if the pose is /tf
	runstops                    []*bag.Topic
}

func choose(ctx context.Context, b *bag.Bag, names Topics, v *params.Values) (c chosen, err error) {
	problems := make([]error, 1, 4)
	if v.Discovers() {
		problems[0] = c.discoverPoses(ctx, b, names.Pose, v)
	} else {
		c.pose, problems[0] = b.Choose(new(msgs.Odometry), names.Pose, "--pose-topic")
	}
	optional := func(like msgs.Message, name, flag string) *bag.Topic {
		if name == "none" {
			return nil
		}
		topic, err := b.Choose(like, name, flag)
		if !errors.Is(err, bag.ErrNoTopic) {
			problems = append(problems, err)
		}
		return topic
	}
	c.imu = optional(new(msgs.Imu), names.Imu, "--imu-topic")
	switch like := new(msgs.LaserScan); {
	case names.Scan != "":
		c.scan = optional(like, names.Scan, "--scan-topic")
	case v.UseScan && v.Dynamics != "network" && v.Costmap != "": // only there does the pilot use scans
		c.scan = named(b, like, "scan")
	}
	c.runstops = b.Candidates(new(msgs.Runstop))
	if v.Ackermann() {
		if names.Command != "none" {
			if c.command, err = chooseDrive(b, names.Command); !errors.Is(err, bag.ErrNoTopic) {
				problems = append(problems, err)
			}
		}
		return c, errors.Join(problems...)
	}
	c.chassis = optional(new(msgs.ChassisState), names.Chassis, "--chassis-topic")
	// What the chassis applied says more than any one sender's commands.
	if c.chassis == nil || names.Command != "" {
		c.command = optional(new(msgs.ChassisCommand), names.Command, "--command-topic")
	}
	return c, errors.Join(problems...)
}

func (c *chosen) all() []*bag.Topic {
	topics := slices.Concat([]*bag.Topic{c.pose, c.imu, c.chassis, c.command, c.scan, c.wheels}, c.runstops)
	if c.tf != nil {
		topics = append(topics, c.tf.static)
	}
	return topics
}

// stamped lists the topics whose stamps the pilot holds against its clock.
func (c *chosen) stamped() []*bag.Topic {
	return []*bag.Topic{c.pose, c.imu, c.chassis, c.scan, c.wheels}
}

func (c *chosen) names() *Topics {
	name := func(t *bag.Topic) string {
		if t == nil {
			return ""
		}
		return t.Name
	}
	return &Topics{name(c.pose), name(c.imu), name(c.chassis), name(c.command), name(c.scan), name(c.wheels)}
}

// inputs holds the latest message of each type.
type inputs struct {
	chosen
	car              chassis.Chassis
	odometry, rolled msgs.Odometry
	place            msgs.PoseStamped
	sweep            msgs.LaserScan
	inertial         msgs.Imu
	chassisState     msgs.ChassisState
	sent             msgs.Message // of the car's type
	unstamped        msgs.Header
	runstop          msgs.Runstop
}

// decode returns the header of the message that it has overwritten.
func (in *inputs) decode(m bag.Message) (*msgs.Header, error) {
	if in.tf != nil && (m.Topic == in.pose || m.Topic == in.tf.static) {
		return &in.odometry.Header, in.tf.decode(m, &in.odometry)
	}
	switch m.Topic {
	case in.pose:
		if !m.Topic.Holds(&in.place) {
			return &in.odometry.Header, m.Decode(&in.odometry)
		}
		err := m.Decode(&in.place)
		in.odometry.Header, in.odometry.Pose.Pose = in.place.Header, in.place.Pose
		return &in.odometry.Header, err
	case in.wheels:
		return &in.rolled.Header, m.Decode(&in.rolled)
	case in.scan:
		return &in.sweep.Header, m.Decode(&in.sweep)
	case in.imu:
		return &in.inertial.Header, m.Decode(&in.inertial)
	case in.chassis:
		return &in.chassisState.Header, m.Decode(&in.chassisState)
	case in.command:
		return &in.unstamped, m.Decode(in.sent)
	}
	return &in.runstop.Header, m.Decode(&in.runstop)
}
