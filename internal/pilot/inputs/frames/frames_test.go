package frames

import (
	"math"
	"testing"
	"time"

	"dmdmpc/msgs"
)

func (t *Tree) hear(now, stamp time.Duration, parent, child string, x, yaw float64) {
	t.Add(now, &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
		Header: msgs.Header{Stamp: msgs.TimeOf(stamp), FrameID: parent}, ChildFrameID: child,
		Transform: msgs.Transform{Translation: msgs.Vector3{X: x}, Rotation: msgs.QuaternionOf(0, 0, yaw)},
	}}}, false)
}

func TestAChainGivesThePoseAndTheStateOfItsCorrection(t *testing.T) {
	var tree Tree
	for i, c := range []struct {
		stamp time.Duration
		x     float64
		want  Correction
	}{{1, 5, Repeated}, {2, 6, Changed}, {3, 6, Repeated}, {3, 6, Repeated}, {3, 6, Stale}} {
		now := time.Duration(i+1) * 300 * time.Millisecond
		tree.hear(now, c.stamp, "/map", "odom", c.x, math.Pi/2)
		tree.hear(now, now, "odom", "base_link", 2, 0)
		pose, stamp, ok := tree.Locate(now, "map", "base_link")
		if !ok || math.Hypot(pose.Position.X-c.x, pose.Position.Y-2) > 1e-9 || stamp.Duration() != now || tree.Correction() != c.want {
			t.Errorf("message %d: %+v at %v, with the correction %d", i, pose.Position, stamp, tree.Correction())
		}
		if _, _, again := tree.Locate(now, "map", "base_link"); again {
			t.Error("one message gave two poses")
		}
	}
}

func TestWhichOfSeveralCarsIsOurs(t *testing.T) {
	for want, frames := range map[string][]string{"base_link": {"a/base_link", "base_link"}, "ego/base_link": {"opp/base_link", "ego/base_link"}, "": {"a/base_link", "b/base_link"}} {
		var tree Tree
		for _, frame := range frames {
			tree.hear(time.Second, time.Second, "map", frame, 0, 0)
		}
		if base, ambiguous := tree.Base(time.Second, "map"); ambiguous != (want == "") || !ambiguous && base != want {
			t.Errorf("of %q: %q, ambiguous %t", frames, base, ambiguous)
		}
	}
}
