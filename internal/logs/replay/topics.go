package replay

import (
	"errors"
	"slices"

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
}

// chosen holds the topics to read. All but the pose may be nil.
type chosen struct {
	pose, imu, chassis, command *bag.Topic
	runstops                    []*bag.Topic
}

func choose(b *bag.Bag, names Topics) (c chosen, err error) {
	problems := make([]error, 1, 4)
	c.pose, problems[0] = b.Choose(new(msgs.Odometry), names.Pose, "--pose-topic")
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
	c.chassis = optional(new(msgs.ChassisState), names.Chassis, "--chassis-topic")
	// What the chassis applied says more than any one sender's commands.
	if c.chassis == nil || names.Command != "" {
		c.command = optional(new(msgs.ChassisCommand), names.Command, "--command-topic")
	}
	c.runstops = b.Candidates(new(msgs.Runstop))
	return c, errors.Join(problems...)
}

func (c *chosen) all() []*bag.Topic {
	return slices.Concat([]*bag.Topic{c.pose, c.imu, c.chassis, c.command}, c.runstops)
}

func (c *chosen) names() *Topics {
	name := func(t *bag.Topic) string {
		if t == nil {
			return ""
		}
		return t.Name
	}
	return &Topics{name(c.pose), name(c.imu), name(c.chassis), name(c.command)}
}

// inputs holds the latest message of each type.
type inputs struct {
	chosen
	odometry     msgs.Odometry
	inertial     msgs.Imu
	chassisState msgs.ChassisState
	sent         msgs.ChassisCommand
	runstop      msgs.Runstop
}

// decode returns the header of the message that it has overwritten.
func (in *inputs) decode(m bag.Message) (*msgs.Header, error) {
	switch m.Topic {
	case in.pose:
		return &in.odometry.Header, m.Decode(&in.odometry)
	case in.imu:
		return &in.inertial.Header, m.Decode(&in.inertial)
	case in.chassis:
		return &in.chassisState.Header, m.Decode(&in.chassisState)
	case in.command:
		return &in.sent.Header, m.Decode(&in.sent)
	}
	return &in.runstop.Header, m.Decode(&in.runstop)
}
