package bag

import (
	"encoding/json"
	"os"
	"reflect"
	"testing"
	"time"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/msgs"
)

type expectedMessage struct {
	LogTime      time.Duration `json:"log_time_ns"`
	Stamp        msgs.Time
	FrameID      string     `json:"frame_id"`
	ChildFrameID string     `json:"child_frame_id"`
	Position     [3]float64 `json:"position"`
	Orientation  [4]float64 `json:"orientation_xyzw"`
	Linear       [3]float64 `json:"twist_linear"`
	Angular      [3]float64 `json:"twist_angular"`
	Rate         [3]float64 `json:"angular_velocity"`
	Acceleration [3]float64 `json:"linear_acceleration"`
}

type expectedTopic struct {
	Type        string
	Count       int
	First, Last *expectedMessage
}

func decodeExpected(m Message) (*expectedMessage, error) {
	xyz := func(v msgs.Vector3) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }
	xyzw := func(q msgs.Quaternion) [4]float64 { return [4]float64{q.X, q.Y, q.Z, q.W} }
	if imu := new(msgs.Imu); m.Topic.Holds(imu) {
		err := m.Decode(imu)
		return &expectedMessage{
			LogTime: m.LogTime, Stamp: imu.Header.Stamp, FrameID: imu.Header.FrameID,
			Orientation: xyzw(imu.Orientation), Rate: xyz(imu.AngularVelocity), Acceleration: xyz(imu.LinearAcceleration),
		}, err
	}
	var o msgs.Odometry
	err := m.Decode(&o)
	return &expectedMessage{
		LogTime: m.LogTime, Stamp: o.Header.Stamp, FrameID: o.Header.FrameID, ChildFrameID: o.ChildFrameID,
		Position: xyz(o.Pose.Pose.Position), Orientation: xyzw(o.Pose.Pose.Orientation),
		Linear: xyz(o.Twist.Twist.Linear), Angular: xyz(o.Twist.Twist.Angular),
	}, err
}

func TestRealBagsMatchIndependentReaders(t *testing.T) {
	text, err := os.ReadFile(shareddata.Path(t, "bags/expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var bags map[string]struct {
		Format string
		Files  []string
		Count  int           `json:"message_count"`
		Start  time.Duration `json:"start_ns"`
		End    time.Duration `json:"end_ns"`
		Topics map[string]*expectedTopic
	}
	if err := json.Unmarshal(text, &bags); err != nil || len(bags) == 0 {
		t.Fatal(len(bags), err)
	}
	for name, want := range bags {
		t.Run(name, func(t *testing.T) {
			b := open(t, shareddata.Path(t, "bags/"+name))
			if b.Format != want.Format || len(b.Files) != len(want.Files) || b.Count != want.Count ||
				b.Start != want.Start || b.End != want.End || len(b.Warnings) > 0 {
				t.Errorf("got %+v", b)
			}
			got := readExpected(t, b)
			for topic, w := range want.Topics {
				if !reflect.DeepEqual(got[topic], w) {
					t.Errorf("%s: got %+v, want %+v", topic, got[topic], w)
				}
			}
			if len(got) != len(want.Topics) {
				t.Errorf("%d topics, want %d", len(got), len(want.Topics))
			}
		})
	}
}

func readExpected(t *testing.T, b *Bag) map[string]*expectedTopic {
	t.Helper()
	got := map[string]*expectedTopic{}
	for _, topic := range b.Topics {
		got[topic.Name] = &expectedTopic{Type: topic.Type, Count: topic.Count}
	}
	count, previous := 0, time.Duration(0)
	err := b.Read(t.Context(), b.Topics, func(m Message) (err error) {
		if m.LogTime < previous {
			t.Fatalf("%v follows %v", m.LogTime, previous)
		}
		count, previous = count+1, m.LogTime
		if m.source.channel.Encoding == "cdr" && m.data[0] != 0 {
			t.Fatalf("%s does not hold CDR", m.Topic)
		}
		if topic := got[m.Topic.Name]; m.Topic.Holds(new(msgs.Imu)) || m.Topic.Holds(new(msgs.Odometry)) {
			if topic.Last, err = decodeExpected(m); topic.First == nil {
				topic.First = topic.Last
			}
		}
		return err
	})
	if err != nil || count != b.Count {
		t.Fatalf("read %d of %d: %v", count, b.Count, err)
	}
	return got
}

func open(t *testing.T, path string) *Bag {
	t.Helper()
	b, err := Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}
