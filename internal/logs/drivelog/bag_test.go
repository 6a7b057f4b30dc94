package drivelog

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/msgs"
)

const (
	bagPeriod = 0.025
	bagEpoch  = 1_700_000_000 * time.Second
)

type encoder func(topic string, logTime time.Duration, m msgs.Message) bagtest.Message

// slalomBag records the slalom, with poses that reach the recorder 60 ms after their stamps.
func slalomBag(seconds float64, bodyTwist bool, encode encoder) (messages []bagtest.Message) {
	for i := range int(seconds / bagPeriod) {
		s := slalom(float64(i) * bagPeriod)
		stamp := bagEpoch + time.Duration(i)*25*time.Millisecond
		header := msgs.Header{Stamp: msgs.TimeOf(stamp)}
		pose := msgs.Odometry{Header: header}
		pose.Pose.Pose.Orientation = msgs.QuaternionOf(s.Roll, 0, s.Yaw)
		sin, cos := math.Sincos(s.Roll)
		twist := &pose.Twist.Twist
		twist.Angular = msgs.Vector3{Y: sin * s.YawRate, Z: cos * s.YawRate}
		if twist.Linear.X, twist.Linear.Y = vehicle.Rotate(s.VX, s.VY, s.Yaw); bodyTwist {
			twist.Linear = msgs.Vector3{X: s.VX, Y: cos * s.VY, Z: -sin * s.VY}
		}
		messages = append(messages,
			encode("/chassisState", stamp, &msgs.ChassisState{Header: header, Steering: s.Steering, Throttle: s.Throttle}),
			encode("/pose_estimate", stamp+60*time.Millisecond, &pose))
	}
	return messages
}

// asROS1 writes a message in ROS 1's encoding, under AutoRally's own names.
func asROS1(topic string, logTime time.Duration, m msgs.Message) bagtest.Message {
	floats := func(values ...float64) (data []byte) {
		for _, x := range values {
			data = append(data, bagtest.U64(int(math.Float64bits(x)))...)
		}
		return data
	}
	head := func(h msgs.Header) []byte {
		return slices.Concat(bagtest.U32(0), bagtest.U32(int(h.Stamp.Sec)), bagtest.U32(int(h.Stamp.Nanosec)), bagtest.Text(""))
	}
	nested := func(name, fields string) string { return "=====\nMSG: " + name + "\n" + fields + "\n" }
	out := bagtest.Message{Topic: topic, LogTime: logTime}
	switch m := m.(type) {
	case *msgs.ChassisState:
		out.Type = "autorally_msgs/chassisState"
		out.Definition = "Header header\nbool throttleRelayEnabled\nbool autonomousEnabled\nbool runstopMotionEnabled\nstring steeringCommander\n" +
			"float64 steering\nstring throttleCommander\nfloat64 throttle\nstring frontBrakeCommander\nfloat64 frontBrake\n"
		out.Data = slices.Concat(head(m.Header), []byte{1, 0, 1}, bagtest.Text("RC"), floats(m.Steering), bagtest.Text("RC"), floats(m.Throttle), bagtest.Text("RC"), floats(0))
	case *msgs.Odometry:
		const xyz = "float64 x\nfloat64 y\nfloat64 z"
		out.Type = "nav_msgs/Odometry"
		out.Definition = "Header header\nstring child_frame_id\ngeometry_msgs/PoseWithCovariance pose\ngeometry_msgs/TwistWithCovariance twist\n" +
			nested("geometry_msgs/PoseWithCovariance", "Pose pose\nfloat64[36] covariance") + nested("geometry_msgs/Pose", "Point position\nQuaternion orientation") +
			nested("geometry_msgs/TwistWithCovariance", "Twist twist\nfloat64[36] covariance") + nested("geometry_msgs/Twist", "Vector3 linear\nVector3 angular") +
			nested("geometry_msgs/Point", xyz) + nested("geometry_msgs/Vector3", xyz) + nested("geometry_msgs/Quaternion", xyz+"\nfloat64 w")
		q, v, w, covariance := m.Pose.Pose.Orientation, m.Twist.Twist.Linear, m.Twist.Twist.Angular, make([]byte, 36*8)
		out.Data = slices.Concat(head(m.Header), bagtest.Text(""), floats(0, 0, 0, q.X, q.Y, q.Z, q.W), covariance, floats(v.X, v.Y, v.Z, w.X, w.Y, w.Z), covariance)
	}
	out.Definition += nested("std_msgs/Header", "uint32 seq\ntime stamp\nstring frame_id")
	return out
}

func TestBagsOfEachKind(t *testing.T) {
	for format, test := range map[string]struct {
		bodyTwist bool
		encode    encoder
	}{"mcap-plain": {false, bagtest.Of}, "sqlite3": {true, bagtest.Of}, "ros1": {false, asROS1}} {
		path := bagtest.Write(t, bagtest.Formats[format], slalomBag(40.1, test.bodyTwist, test.encode)...)
		log, err := Read(t.Context(), path, Options{BodyTwist: test.bodyTwist})
		if err != nil {
			t.Fatal(format, err)
		}
		checkSlalom(t, log, bagPeriod)
	}
}

func TestBagsWithSomethingAmiss(t *testing.T) {
	good := slalomBag(10, false, bagtest.Of)
	changed := func(change func(msgs.Message)) []bagtest.Message {
		return slalomBag(10, false, func(topic string, logTime time.Duration, m msgs.Message) bagtest.Message {
			change(m)
			return bagtest.Of(topic, logTime, m)
		})
	}
	for want, messages := range map[string][]bagtest.Message{
		"ChassisState":                 {good[1], good[3]},
		"seems to be in another frame": slalomBag(10, true, bagtest.Of),
		"skipped 2 messages": append(slices.Clone(good), bagtest.Of("/pose_estimate", bagEpoch, new(msgs.Odometry)),
			bagtest.Of("/chassisState", bagEpoch, &msgs.ChassisState{Steering: math.NaN()})),
		"no command stamped near them": changed(func(m msgs.Message) {
			if state, ok := m.(*msgs.ChassisState); ok {
				state.Header.Stamp.Sec -= 3600
			}
		}),
	} {
		log, err := Read(t.Context(), bagtest.Write(t, bagtest.Formats["mcap-plain"], messages...), Options{})
		if err == nil && !strings.Contains(strings.Join(log.Warnings, "\n"), want) {
			t.Errorf("want a warning with %q, got %q", want, log.Warnings)
		} else if err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestUsualTopicWinsUnlessAnotherIsNamed(t *testing.T) {
	messages := slalomBag(4, false, bagtest.Of)
	for _, m := range messages[:100] {
		if m.Topic == "/pose_estimate" {
			m.Topic = "/wheel_odometry"
			messages = append(messages, m)
		}
	}
	path := bagtest.Write(t, bagtest.Formats["mcap-plain"], messages...)
	for topic, want := range map[string]int{"": 199, "/wheel_odometry": 62} {
		log, err := Read(t.Context(), path, Options{Topics: cartopics.Names{Pose: topic}})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(lengths(log), []int{want}) {
			t.Errorf("topic %q: stretches of %v, want %d", topic, lengths(log), want)
		}
	}
}
