package event

import (
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/msgs"
)

func TestEachKindHasItsOwnTopicAndAMessageThatCanBeRecorded(t *testing.T) {
	seen := map[string]bool{"": true}
	for k := range Kinds {
		if seen[k.Topic()] {
			t.Errorf("kind %d has the topic %q", k, k.Topic())
		}
		seen[k.Topic()] = true
		if m := k.NewMessage(); m != nil && (msgs.Decode(msgs.Append(nil, m), m) != nil || msgs.Definition(m) == "") {
			t.Errorf("%s cannot be recorded", k.Topic())
		}
	}
}

func TestANetworkTakesPosesOnlyWithATwist(t *testing.T) {
	v := params.Defaults()
	if !Pose.Wanted(&v) || PoseOnly.Wanted(&v) || Transforms.Wanted(&v) || Joy.Wanted(&v) {
		t.Error("a network reads more than its odometry")
	}
	if v.Chassis, v.Dynamics = "ackermann", "physics"; !Transforms.Wanted(&v) || !Joy.Wanted(&v) || ChassisState.Wanted(&v) {
		t.Error("a RoboRacer reads the wrong topics")
	}
}
