// Package cartopics chooses the topics of one car in a bag, and decodes its poses
// whichever way they were published. Replay and training both read a bag through it.
package cartopics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/msgs"
)

// Names names a bag's topics. An empty name leaves the choice to Choose, and "none" leaves out any but the pose.
type Names struct {
	Pose    string `json:"pose"`
	Imu     string `json:"imu,omitempty"`
	Chassis string `json:"chassis,omitempty"`
	Command string `json:"command,omitempty"`
	Scan    string `json:"scan,omitempty"`
	Wheels  string `json:"wheels,omitempty"`
}

// AddFlags adds a flag for each name but the scan's.
func (n *Names) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&n.Pose, "pose-topic", "", "the Odometry `TOPIC` of the poses; with physics, also a PoseStamped one, or /tf")
	flags.StringVar(&n.Imu, "imu-topic", "", "the Imu `TOPIC`, or none")
	flags.StringVar(&n.Chassis, "chassis-topic", "", "the ChassisState `TOPIC`, or none")
	flags.StringVar(&n.Command, "command-topic", "", "the AckermannDriveStamped `TOPIC` that the car obeyed, or a ChassisCommand one, or none")
	flags.StringVar(&n.Wheels, "wheels-topic", "", "the Odometry `TOPIC` of the wheels' speed, or none")
}

// String lists the names with their roles.
func (n Names) String() string {
	var parts []string
	for _, role := range [][2]string{
		{n.Pose, "poses"}, {n.Imu, "IMU"}, {n.Chassis, "chassis"}, {n.Command, "commands"}, {n.Scan, "scans"}, {n.Wheels, "wheel speed"},
	} {
		if role[0] != "" {
			parts = append(parts, role[0]+" ("+role[1]+")")
		}
	}
	return strings.Join(parts, ", ")
}

// Topics holds the topics to read. Any may be nil, but not both the pose and the scan.
type Topics struct {
	Pose, Imu, Chassis, Command, Wheels, Scan *bag.Topic
	InitialPose                               *bag.Topic
	Runstops                                  []*bag.Topic

	tf    *transforms // if the pose is /tf
	place msgs.PoseStamped
}

// Choose picks the topics that the node would read under v. It changes v to suit
// DecodePose, which gives every pose as odometry.
func Choose(ctx context.Context, b *bag.Bag, names Names, v *params.Values) (*Topics, error) {
	t := &Topics{Runstops: b.Candidates(new(msgs.Runstop))}
	var err error
	fallback := v.Dynamics != "network" && canLocalise(b, names, v)
	if !v.Localises() {
		err = t.choosePose(ctx, b, names.Pose, v, fallback)
	}
	if err == nil && t.Pose == nil {
		err = t.chooseScans(b, names, v)
	}
	if err != nil {
		return nil, err
	}
	var problems []error
	find := func(role bag.Role, name string) *bag.Topic {
		topic, err := b.Find(role, t.Reference(), name)
		problems = append(problems, err)
		return topic
	}
	t.Imu = find(bag.Imu, names.Imu)
	if t.Scan == nil && (names.Scan != "" || v.UseScan && v.Costmap != "") { // without the map, every wall would be an obstacle
		t.Scan = find(bag.Scan, names.Scan)
	}
	if event.Wheels.Wanted(v) {
		t.Wheels = find(bag.Wheels, names.Wheels)
	}
	if v.Ackermann() {
		t.Command = find(bag.Drive, cmp.Or(names.Command, names.Chassis))
	} else if t.Chassis = find(bag.ChassisState, names.Chassis); t.Chassis == nil || names.Command != "" {
		t.Command = find(bag.ChassisCommand, names.Command) // what the chassis applied says more than any one sender's commands
	}
	return t, errors.Join(problems...)
}

// choosePose takes dead reckoning for want of a localiser's poses, unless the scans can give better ones.
func (t *Topics) choosePose(ctx context.Context, b *bag.Bag, name string, v *params.Values, scans bool) (err error) {
	const flag = "--pose-topic"
	if v.Dynamics == "network" {
		t.Pose, err = b.Odometry(name, flag)
		return err
	}
	source := v.PoseSource
	allows := func(kind string) bool { return source == "auto" || source == kind }
	if name == "" {
		t.Pose, err = b.Localised(allows("odometry"), allows("pose"), flag)
	} else if allows("pose") {
		t.Pose, _ = b.Choose(new(msgs.PoseStamped), name, flag) // if not, it may be one of the kinds below
	}
	switch {
	case t.Pose != nil || err != nil:
	case source == "pose":
		t.Pose, err = b.Choose(new(msgs.PoseStamped), name, flag)
	case allows("tf") && t.findTf(ctx, b, name, v):
	case source == "tf":
		err = errors.New(b.Path + ": /tf does not lead from the map to one car; see map_frame and base_frame")
	case scans:
		return nil
	default:
		if t.Pose, err = b.Odometry(name, flag); err != nil && len(b.Candidates(new(msgs.Odometry))) == 0 && len(b.Candidates(new(msgs.LaserScan))) > 0 {
			err = fmt.Errorf("%w; to localise it by its scans, give their occupancy map with --set costmap=FILE", err)
		}
	}
	if v.PoseSource = "odometry"; t.tf != nil && frames.IsLidar(t.tf.base) {
		v.PoseX = v.LidarX
	}
	return err
}

// All lists the topics for bag.Read, and starts DecodePose afresh.
func (t *Topics) All() []*bag.Topic {
	topics := slices.Concat([]*bag.Topic{t.Pose, t.Imu, t.Chassis, t.Command, t.Scan, t.Wheels, t.InitialPose}, t.Runstops)
	if t.tf != nil {
		t.tf.tree = frames.Tree{}
		topics = append(topics, t.tf.static)
	}
	return topics
}

// Names returns the names of the topics.
func (t *Topics) Names() *Names {
	name := func(t *bag.Topic) string {
		if t == nil {
			return ""
		}
		return t.Name
	}
	return &Names{name(t.Pose), name(t.Imu), name(t.Chassis), name(t.Command), name(t.Scan), name(t.Wheels)}
}

// IsPose reports whether a message is for DecodePose.
func (t *Topics) IsPose(m bag.Message) bool {
	return m.Topic == t.Pose || t.tf != nil && m.Topic == t.tf.static
}

// ErrNoPose is DecodePose's error for a message of tf that does not move the car.
var ErrNoPose = errors.New("no new pose")

// DecodePose overwrites dst with the pose that a message brings. Only Odometry has a twist.
func (t *Topics) DecodePose(m bag.Message, dst *msgs.Odometry) error {
	switch {
	case t.tf != nil:
		return t.tf.decode(m, dst)
	case m.Topic.Holds(dst):
		return m.Decode(dst)
	}
	err := m.Decode(&t.place)
	dst.Header, dst.Pose.Pose = t.place.Header, t.place.Pose
	return err
}
