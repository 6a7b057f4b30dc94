package carnode

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"syscall"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/node"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/gazebo"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// bridge stands on the far side of the adapter's topics.
type bridge struct {
	t       *testing.T
	adapter *ddstest.Process
	stdout  bytes.Buffer
	now     time.Duration
	chassis msgs.ChassisState
	outputs gazebo.Joints

	clock, pose, command, runstop *dds.Writer
	state                         *dds.Reader
	joints                        [len(gazebo.JointTopics)]*dds.Reader
}

func newBridge(t *testing.T, flags string) *bridge {
	t.Helper()
	b, domain := &bridge{t: t}, ddstest.NewDomain(t)
	peer := domain.Join(t)
	kept := ros.QoS{Reliable: true, Depth: 10_000}
	b.state = peer.Reader(ros.Topic(node.ChassisStateTopic, new(msgs.ChassisState).TypeName()), kept)
	for i, topic := range gazebo.JointTopics {
		b.joints[i] = peer.Reader(ros.Topic(topic, new(msgs.Float64).TypeName()), kept)
	}
	cmd := domain.Self("car", strings.Fields("--gazebo "+flags+settings)...)
	cmd.Stdout = &b.stdout
	b.adapter = ddstest.Start(t, cmd)
	writer := func(topic string, m msgs.Message) *dds.Writer {
		w := peer.Writer(ros.Topic(topic, m.TypeName()), ros.Reliable)
		ddstest.Eventually(t, "a reader of "+topic, func() bool { return w.ReaderCount() > 0 })
		return w
	}
	b.clock, b.pose = writer(node.ClockTopic, new(msgs.Clock)), writer(node.PoseTopic, new(msgs.Odometry))
	b.command = writer(node.CommandTopic("mppi_controller"), new(msgs.ChassisCommand))
	b.runstop = writer(node.RunstopTopic, new(msgs.Runstop))
	b.adapter.Expect("playing the chassis")
	return b
}

func (b *bridge) send(w *dds.Writer, m msgs.Message) { ddstest.Write(b.t, w, msgs.Append(nil, m)) }

func (b *bridge) header() msgs.Header { return msgs.Header{Stamp: msgs.TimeOf(b.now)} }

func (b *bridge) order(u vehicle.Command) {
	b.send(b.command, &msgs.ChassisCommand{Header: b.header(), Sender: "test", Steering: u.Steering, Throttle: u.Throttle, FrontBrake: u.FrontBrake})
}

func (b *bridge) allow(motion bool) {
	b.send(b.runstop, &msgs.Runstop{Header: b.header(), Sender: "box", MotionEnabled: motion})
}

func (b *bridge) place(x, y, speed float64) {
	m := msgs.Odometry{Header: b.header()}
	m.Pose.Pose = msgs.Pose{Position: msgs.Point{X: x, Y: y}, Orientation: msgs.QuaternionOf(0, 0, 2)}
	m.Twist.Twist.Linear.X = speed
	b.send(b.pose, &m)
}

func (b *bridge) advance(by time.Duration) {
	b.now += by
	b.send(b.clock, &msgs.Clock{Clock: msgs.TimeOf(b.now)})
}

// shows reports whether the outputs are those of the command u at the speed, as of now.
func (b *bridge) shows(u vehicle.Command, speed float64) bool {
	latest(b.state, &b.chassis)
	s := &b.chassis
	return b.readJoints() == gazebo.Actuate(u, speed) && s.Header.Stamp.Duration() == b.now &&
		u == vehicle.Command{Steering: s.Steering, Throttle: s.Throttle, FrontBrake: s.FrontBrake}
}

func (b *bridge) expect(what string, after time.Duration, u vehicle.Command, speed float64) {
	b.t.Helper()
	b.advance(after)
	ddstest.Eventually(b.t, what, func() bool { return b.shows(u, speed) })
}

// warmUp repeats every input until each shows in the outputs, since discovery loses the first messages.
func (b *bridge) warmUp() {
	b.t.Helper()
	ddstest.Eventually(b.t, "every topic to connect", func() bool {
		b.order(vehicle.Command{Steering: 0.1, Throttle: 1})
		b.allow(false)
		b.place(0, -7, 1)
		b.advance(20 * time.Millisecond)
		time.Sleep(50 * time.Millisecond)
		return b.shows(vehicle.Command{Steering: 0.1}, 1)
	})
	b.allow(true)
}

func latest(r *dds.Reader, m msgs.Message) {
	for s, ok := r.Take(); ok; s, ok = r.Take() {
		must.Do(msgs.Decode(s.Data, m))
	}
}

func (b *bridge) readJoints() gazebo.Joints {
	for i, r := range b.joints {
		m := msgs.Float64{Data: b.outputs[i]}
		latest(r, &m)
		b.outputs[i] = m.Data
	}
	return b.outputs
}

func TestAdapterKeepsTheChassisRules(t *testing.T) {
	t.Parallel()
	const step = 10 * time.Millisecond
	b, u := newBridge(t, ""), vehicle.Command{Steering: 0.5, Throttle: 0.4, FrontBrake: 0.2}
	b.warmUp()

	b.order(u)
	b.place(0, -7, 1.5)
	b.expect("the command", step, u, 1.5)
	if s := b.chassis; s.ThrottleCommander != "test" || !s.RunstopMotionEnabled || b.outputs[0] >= 0 || b.outputs[5] <= 0 {
		t.Errorf("to the right and forward gives %+v and %v", s, b.outputs)
	}
	b.place(0, -7, math.NaN())
	b.place(0, -7, 20) // as when the car is dragged
	b.expect("the command and the last sound pose at 0.19 s", 18*step, u, 1.5)
	b.expect("both to lapse at 0.2 s", step, vehicle.Command{}, 0)

	b.order(vehicle.Command{Steering: math.NaN(), Throttle: 0.3, FrontBrake: -5})
	b.expect("bad values to be passed over", step, vehicle.Command{Throttle: 0.3}, 0)

	b.order(u)
	b.allow(false)
	b.expect("the runstop to cut the throttle alone", step, vehicle.Command{Steering: 0.5, FrontBrake: 0.2}, 0)
	if b.chassis.RunstopMotionEnabled {
		t.Error("the state hides the runstop")
	}

	b.advance(-b.now)
	b.expect("a reset world to drop the command", step, vehicle.Command{}, 0)
	b.order(u)
	b.expect("a reset world to drop the runstop", step, u, 0)

	b.adapter.Signal(syscall.SIGINT)
	ddstest.Eventually(t, "no torque at exit", func() bool { return b.readJoints() == gazebo.Joints{} })
	if code := b.adapter.Wait(); code != 0 {
		t.Errorf("exit code %d", code)
	}
}

func TestAdapterTimesLapsOnGazebosClock(t *testing.T) {
	t.Parallel()
	const step = 100 * time.Millisecond
	line, b := must.Get(track.Open("builtin:oval", params.Track{})).Circuit.Centerline().Resample(1), newBridge(t, "--laps 1 --json")
	b.warmUp()
	for i := 0; i < 3*len(line) && !b.adapter.Exited(); i++ {
		b.place(line.At(i).X, line.At(i).Y, 10)
		b.advance(step)
		ddstest.Eventually(t, "the chassis's state", func() bool {
			latest(b.state, &b.chassis)
			return b.chassis.Header.Stamp.Duration() == b.now || b.adapter.Exited()
		})
	}
	var result sim.Result
	code, want := b.adapter.Wait(), float64(len(line))*step.Seconds()
	if err := json.Unmarshal(b.stdout.Bytes(), &result); code != 0 || err != nil || len(result.Laps) != 1 || math.Abs(result.Laps[0]-want) > 0.05 {
		t.Errorf("exit code %d and %s (%v), want a lap of %.1f s", code, &b.stdout, err, want)
	}
}
