package bag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/msgs"
)

func TestMessagesComeInTimeOrderWithinAnyBudget(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, timeOf := range map[string]func(i int) int{
		"jitter":         func(i int) int { return i + random.IntN(5) },
		"topic by topic": func(i int) int { return i % 100 },
		"backward":       func(i int) int { return 300 - i },
		"random":         func(int) int { return random.IntN(50) },
	} {
		messages := numbered(300, 4)
		for i := range messages {
			messages[i].LogTime = time.Duration(timeOf(i))
		}
		b := open(t, bagtest.Write(t, bagtest.Formats["mcap-unchunked"], messages...))
		slices.SortStableFunc(messages, func(a, b bagtest.Message) int { return cmp.Compare(a.LogTime, b.LogTime) })
		for _, budget := range []int{1000, 10_000, 1 << 20} {
			var got []string
			err := b.read(t.Context(), b.Topics, budget, func(m Message) error {
				got = append(got, string(m.data))
				return nil
			})
			if err != nil || !slices.EqualFunc(got, messages, func(g string, m bagtest.Message) bool { return g == string(m.Data) }) {
				t.Errorf("%s in %d bytes: %v, %v", name, budget, got, err)
			}
		}
	}
}

func TestImagesAreSkippedInBoundedMemory(t *testing.T) {
	image := bagtest.Message{Topic: "/camera", Type: "sensor_msgs/msg/Image", Data: make([]byte, 24<<20)}
	image.Data[len(image.Data)-1] = 1
	for _, name := range []string{"mcap-plain", "ros1", "sqlite3"} {
		path := bagtest.Write(t, bagtest.Formats[name], image, numbered(1, 1)[0])
		count := 0
		allocated := allocatedBy(func() {
			b := open(t, path)
			if err := b.Read(t.Context(), b.Topics[1:], func(Message) error { count++; return nil }); err != nil {
				t.Error(err)
			}
		})
		if count != 1 || allocated > 2<<20 {
			t.Errorf("%s: %d messages, %d bytes allocated", name, count, allocated)
		}
	}
}

func TestAFolderOfPartsWithoutMetadata(t *testing.T) {
	dir, messages := t.TempDir(), numbered(12, 4)
	packer, _ := zstd.NewWriter(nil)
	for i := range messages {
		messages[i].LogTime = 0 // so that only the files' order decides
		data, name := bagtest.Bytes(t, bagtest.MCAP, messages[i]), filepath.Join(dir, fmt.Sprintf("run_%d.mcap", i))
		save(t, name+".zstd", packer.EncodeAll(data, nil))
		if i == 3 { // unpacked by ros2 bag play
			save(t, name, data)
		}
	}
	save(t, filepath.Join(dir, "run_12.mcap"), nil)
	b := open(t, dir)
	if n := prefixRead(t, b, messages); n != 12 || len(b.Warnings) != 1 || !strings.Contains(b.Warnings[0], "run_12.mcap: the file is empty") {
		t.Errorf("read %d, warnings %q", n, b.Warnings)
	}

	const metadata = "rosbag2_bagfile_information:\n  relative_file_paths: [run/run_0.mcap.zstd, ../../gone.mcap]\n"
	b = open(t, save(t, filepath.Join(dir, "metadata.yaml"), []byte(metadata)))
	if b.Count != 1 || !strings.Contains(b.Warnings[0], "gone.mcap, which is missing") || !strings.Contains(b.Warnings[1], "left out") {
		t.Errorf("%d messages, warnings %q", b.Count, b.Warnings)
	}
}

func TestChoose(t *testing.T) {
	b := open(t, bagtest.Write(t, bagtest.MCAP,
		bagtest.Of("/wheels", 1, new(msgs.Odometry)), bagtest.Of("/gps", 2, new(msgs.Odometry)), bagtest.Of("/imu", 3, new(msgs.Imu))))
	if topic, err := b.Choose(new(msgs.Imu), "", "--imu"); err != nil || topic.Name != "/imu" {
		t.Error(topic, err)
	}
	if topic, err := b.Choose(new(msgs.Odometry), "gps", "--pose"); err != nil || topic.Name != "/gps" {
		t.Error(topic, err)
	}
	for _, name := range []string{"", "/imu"} {
		if _, err := b.Choose(new(msgs.Odometry), name, "--pose"); err == nil || !strings.Contains(err.Error(), "/gps (1 messages), /wheels") {
			t.Error(err)
		}
	}
	if _, err := b.Choose(new(msgs.Runstop), "", ""); !errors.Is(err, ErrNoTopic) {
		t.Error(err)
	}
}

func TestAutoRallysOwnSpelling(t *testing.T) {
	const header = "Header header # with seq\n"
	const nested = "\n=====\nMSG: std_msgs/Header\nuint32 seq\ntime stamp\nstring frame_id\n"
	head := slices.Concat(bagtest.U32(9), bagtest.U32(5), bagtest.U32(6), bagtest.Text("f"))
	float := func(x float64) []byte { return bagtest.U64(int(math.Float64bits(x))) }
	b := open(t, bagtest.Write(t, bagtest.ROS1,
		bagtest.Message{
			Topic: "/chassisState", Type: "autorally_msgs/chassisState",
			Definition: header + "uint8 OFF=0\nbool throttleRelayEnabled\nbool autonomousEnabled\nbool runstopMotionEnabled\nint16[] added\n" +
				"string steeringCommander\nfloat64 steering\nstring throttleCommander\nfloat64 throttle\nstring frontBrakeCommander\nfloat64 frontBrake" + nested,
			Data: slices.Concat(head, []byte{1, 0, 1}, bagtest.U32(1), bagtest.U16(7),
				bagtest.Text("RC"), float(0.5), bagtest.Text("mppi"), float(-0.25), bagtest.Text(""), float(1)),
		},
		bagtest.Message{
			Topic: "/command", Type: "autorally_msgs/chassisCommand",
			Definition: header + "string sender\nfloat64 throttle\nfloat64 steering\nfloat64 frontBrake" + nested,
			Data:       slices.Concat(head, bagtest.Text("joystick"), float(0.1), float(0.2), float(-5)),
		},
		bagtest.Message{
			Topic: "/runstop", Type: "autorally_msgs/runstop", Definition: header + "string sender\nbool motionEnabled" + nested,
			Data: slices.Concat(head, bagtest.Text("box"), []byte{1}),
		},
		bagtest.Message{ // an early layout, whose flag may mean the opposite
			Topic: "/runstop_old", Type: "autorally_msgs/runstop", Definition: header + "string sender\nbool runstopEnabled" + nested,
			Data: slices.Concat(head, bagtest.Text("box"), []byte{1}),
		}))
	var state msgs.ChassisState
	var command msgs.ChassisCommand
	var runstop msgs.Runstop
	into := []msgs.Message{&state, &command, &runstop, new(msgs.Runstop)}
	err := b.Read(t.Context(), b.Topics, func(m Message) error { return m.Decode(into[slices.Index(b.Topics, m.Topic)]) })
	if err == nil || !strings.Contains(err.Error(), "/runstop_old: its definition has no field for Runstop.MotionEnabled") {
		t.Error(err)
	}
	h := msgs.Header{Stamp: msgs.Time{Sec: 5, Nanosec: 6}, FrameID: "f"}
	if state != (msgs.ChassisState{
		Header: h, ThrottleRelayEnabled: true, RunstopMotionEnabled: true,
		SteeringCommander: "RC", Steering: 0.5, ThrottleCommander: "mppi", Throttle: -0.25, FrontBrake: 1,
	}) || command != (msgs.ChassisCommand{Header: h, Sender: "joystick", Throttle: 0.1, Steering: 0.2, FrontBrake: -5}) ||
		runstop != (msgs.Runstop{Header: h, Sender: "box", MotionEnabled: true}) {
		t.Errorf("got %+v, %+v, %+v", state, command, runstop)
	}
}

func TestCancellingStopsEveryFormat(t *testing.T) {
	for name, format := range bagtest.Formats {
		b := open(t, bagtest.Write(t, format, numbered(10, 4)...))
		ctx, cancel := context.WithCancel(t.Context())
		count := 0
		err := b.Read(ctx, b.Topics, func(Message) error { count++; cancel(); return nil })
		if cancel(); !errors.Is(err, context.Canceled) || count != 1 {
			t.Errorf("%s: %v after %d messages", name, err, count)
		}
	}
}
