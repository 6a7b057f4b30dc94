package cartopics

import (
	"context"
	"errors"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/msgs"
)

// transforms turns a bag's tf into poses.
type transforms struct {
	static     *bag.Topic
	root, base string
	tree       frames.Tree
	message    msgs.TFMessage
}

// findTf reads tf until it has led from the map to a car for a while, and reports whether it did.
func (t *Topics) findTf(ctx context.Context, b *bag.Bag, name string, v *params.Values) bool {
	const settling = time.Second
	moving, _ := b.Find(bag.Tf, nil, name) // the caller has other kinds of pose to try
	if moving == nil {
		return false
	}
	tf := &transforms{root: frames.Root(v.MapFrame)}
	tf.static, _ = b.Find(bag.StaticTf, moving, "")
	var first time.Duration
	enough := errors.New("enough")
	_ = b.Read(ctx, []*bag.Topic{moving, tf.static}, func(m bag.Message) error { // the survey meets any error again
		if tf.add(m) != nil {
			return nil //nolint:nilerr // As above.
		}
		base, ambiguous := frames.Name(v.BaseFrame), false
		if base == "" {
			base, ambiguous = tf.tree.Base(m.LogTime, tf.root)
		}
		if _, _, ok := tf.tree.Locate(m.LogTime, tf.root, base); ambiguous {
			tf.base = ""
		} else if ok && tf.base != base {
			tf.base, first = base, m.LogTime
		}
		if tf.base != "" && m.LogTime-first > settling {
			return enough
		}
		return nil
	})
	if tf.base != "" {
		t.Pose, t.tf = moving, tf
	}
	return tf.base != ""
}

func (t *transforms) add(m bag.Message) error {
	err := m.Decode(&t.message)
	if err == nil {
		t.tree.Add(m.LogTime, &t.message, m.Topic == t.static)
	}
	return err
}

// decode overwrites dst with the pose that a message brings.
func (t *transforms) decode(m bag.Message, dst *msgs.Odometry) error {
	if err := t.add(m); err != nil {
		return err
	}
	if m.Topic == t.static {
		return ErrNoPose
	}
	pose, stamp, ok := t.tree.Locate(m.LogTime, t.root, t.base)
	if !ok {
		return ErrNoPose
	}
	dst.Header, dst.Pose.Pose = msgs.Header{Stamp: stamp, FrameID: t.root}, pose
	return nil
}
