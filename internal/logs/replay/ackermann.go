package replay

import (
	"context"
	"errors"
	"strings"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot/frames"
	"dmdmpc/msgs"
)

// named returns the first topic of that type to have one of these last names, best first.
func named(b *bag.Bag, like msgs.Message, names ...string) *bag.Topic {
	for _, name := range names {
		for _, t := range b.Candidates(like) {
			if strings.HasSuffix("/"+t.Name, "/"+name) {
				return t
			}
		}
	}
	return nil
}

// chooseDrive prefers what left the multiplexer, since that is what the car obeyed.
func chooseDrive(b *bag.Bag, name string) (*bag.Topic, error) {
	like := new(msgs.AckermannDriveStamped)
	if t := named(b, like, "ackermann_cmd", "drive"); t != nil && name == "" {
		return t, nil
	}
	return b.Choose(like, name, "--command-topic")
}

// discoverPoses picks the source of poses as the node would, and /odom for the wheels' speed.
func (c *chosen) discoverPoses(ctx context.Context, b *bag.Bag, name string, v *params.Values) (err error) {
	const flag = "--pose-topic"
	allows := func(source string) bool { return v.PoseSource == "auto" || v.PoseSource == source }
	var wheels *bag.Topic
	var others []*bag.Topic
	for _, t := range b.Candidates(new(msgs.Odometry)) {
		if strings.TrimPrefix(t.Name, "/") == "odom" {
			wheels = t
		} else {
			others = append(others, t)
		}
	}
	odometry, odometryErr := b.Choose(new(msgs.Odometry), name, flag)
	stamped, stampedErr := b.Choose(new(msgs.PoseStamped), name, flag)
	switch {
	case allows("odometry") && name == "" && len(others) == 1:
		c.pose = others[0]
	case allows("odometry") && (name != "" && odometryErr == nil || name == "" && len(others) > 1):
		c.pose, err = odometry, odometryErr
	case v.PoseSource == "pose", allows("pose") && stampedErr == nil && (name != "" || stamped.Count > 10): // a goal is a PoseStamped too
		c.pose, err = stamped, stampedErr
	case allows("tf") && (name == "" || strings.TrimPrefix(name, "/") == "tf") && c.findTf(ctx, b, v):
	case v.PoseSource == "tf":
		err = errors.New(b.Path + ": /tf does not lead from the map to one car; see map_frame and base_frame")
	default:
		c.pose, err = odometry, odometryErr
	}
	if v.WheelOdometry && wheels != c.pose {
		c.wheels = wheels
	}
	// Whatever its source, the pilot gets a pose as odometry.
	if v.PoseSource = "odometry"; c.tf != nil && frames.IsLidar(c.tf.base) {
		v.PoseX = v.LidarX
	}
	return err
}

// transforms turns a bag's tf into poses.
type transforms struct {
	static     *bag.Topic
	root, base string
	tree       frames.Tree
	message    msgs.TFMessage
}

// findTf reads tf until it has led from the map to a car for a while, and reports whether it did.
func (c *chosen) findTf(ctx context.Context, b *bag.Bag, v *params.Values) bool {
	const settling = time.Second
	t := &transforms{static: named(b, new(msgs.TFMessage), "tf_static"), root: frames.Root(v.MapFrame)}
	moving := named(b, new(msgs.TFMessage), "tf")
	if moving == nil {
		return false
	}
	var first time.Duration
	enough := errors.New("enough")
	_ = b.Read(ctx, []*bag.Topic{moving, t.static}, func(m bag.Message) error { // the survey meets any error again
		if t.add(m) != nil {
			return nil //nolint:nilerr // As above.
		}
		base, ambiguous := frames.Name(v.BaseFrame), false
		if base == "" {
			base, ambiguous = t.tree.Base(m.LogTime, t.root)
		}
		if _, _, ok := t.tree.Locate(m.LogTime, t.root, base); ambiguous {
			t.base = ""
		} else if ok && t.base != base {
			t.base, first = base, m.LogTime
		}
		if t.base != "" && m.LogTime-first > settling {
			return enough
		}
		return nil
	})
	if t.base != "" {
		c.pose, c.tf = moving, t
	}
	return t.base != ""
}

func (t *transforms) add(m bag.Message) error {
	err := m.Decode(&t.message)
	if err == nil {
		t.tree.Add(m.LogTime, &t.message, m.Topic == t.static)
	}
	return err
}

// errNoPose is for a message of tf that does not move the car.
var errNoPose = errors.New("no new pose")

// decode overwrites dst with the pose that a message brings.
func (t *transforms) decode(m bag.Message, dst *msgs.Odometry) error {
	if err := t.add(m); err != nil {
		return err
	}
	if m.Topic == t.static {
		return errNoPose
	}
	pose, stamp, ok := t.tree.Locate(m.LogTime, t.root, t.base)
	if !ok {
		return errNoPose
	}
	dst.Header, dst.Pose.Pose = msgs.Header{Stamp: stamp, FrameID: t.root}, pose
	return nil
}
