package node

import (
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

func TestTheNodeReadsOnlyWhatItIsAskedTo(t *testing.T) {
	const tenth = "-p chassis:=ackermann -p dynamics:=physics -p use_scan:=false "
	for args, want := range map[string]string{
		"-p use_scan:=false":                                "/pose_estimate /imu/imu /runstop /chassisState",
		tenth + "-p use_scan:=true":                         "/pose_estimate /imu/imu /runstop /pose /tf /tf_static /odom /scan /joy /ackermann_cmd",
		tenth + "-r /pose_estimate:=/odom":                  "/odom /imu/imu /runstop /pose /tf /tf_static /joy /ackermann_cmd",
		tenth + "-p pose_source:=tf -p dead_man_button:=-1": "/imu/imu /runstop /tf /tf_static /odom /ackermann_cmd",
	} {
		node := ddstest.Start(t, ddstest.NewDomain(t).Self("node", strings.Fields(smallNode+args)...))
		node.Expect("; commanding on")
		_, read, _ := strings.Cut(node.Output(), "reading ")
		read, _, _ = strings.Cut(read, ", /clock")
		if got := strings.ReplaceAll(read, ",", ""); got != want {
			t.Errorf("with %q it reads %s, want %s", args, got, want)
		}
	}
}

func TestATenthIsWokenDrivenFromTfAndStoppedByTheLastWords(t *testing.T) {
	domain := ddstest.NewDomain(t)
	r := &rig{t: t, peer: domain.Join(t)}
	var drive msgs.AckermannDriveStamped
	commands := r.subscribe("/drive", &drive, ros.QoS{Reliable: true, Depth: 1000})
	tf, clock := r.advertise("/tf", &msgs.TFMessage{}), r.advertise(ClockTopic, &msgs.Clock{})
	joy := r.advertise("/joy", &msgs.Joy{})
	r.Process = ddstest.Start(t, domain.Self("node", strings.Fields("--ros-args --params-file ../../../config/roboracer.yaml "+
		"-p costmap:=builtin:oval -p samples:=16 -p use_scan:=false -p use_sim_time:=true")...))
	start, awake := must.Get(sim.Start("", oval())), false
	ddstest.Eventually(t, "a forward command", func() bool {
		r.now += pilot.Period
		if awake {
			r.send(tf, &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
				Header: msgs.Header{Stamp: msgs.TimeOf(r.now), FrameID: "/map"}, ChildFrameID: "ego_racecar/base_link",
				Transform: msgs.Transform{Translation: msgs.Vector3{X: start.X, Y: start.Y}, Rotation: msgs.QuaternionOf(0, 0, start.Yaw)},
			}}})
		}
		r.send(joy, &msgs.Joy{Header: msgs.Header{Stamp: msgs.TimeOf(r.now)}, Buttons: []int32{5: 1}})
		r.send(clock, &msgs.Clock{Clock: msgs.TimeOf(r.now)})
		for s, ok := commands.Take(); ok; s, ok = commands.Take() {
			awake = true
			must.Do(msgs.Decode(s.Data, &drive))
		}
		return drive.Drive.Speed > 0
	})
	r.Expect("found base_frame: ego_racecar/base_link")
	r.diagnostics("pose_source", "tf")
	r.Signal(syscall.SIGQUIT)
	ddstest.Eventually(t, "a stop", func() bool {
		must.Do(msgs.Decode(ddstest.Next(t, commands).Data, &drive))
		return drive.Drive.Speed == 0
	})
}

func TestANodeThatOnlyListensHasNoCommandPublisher(t *testing.T) {
	t.Parallel()
	domain := ddstest.NewDomain(t)
	r := &rig{t: t, peer: domain.Join(t)}
	pose, clock := r.advertise("/pose_estimate", &msgs.Odometry{}), r.advertise(ClockTopic, &msgs.Clock{})
	commands := r.subscribe("/drive", &msgs.AckermannDriveStamped{}, ros.QoS{Reliable: true, Depth: 1000})
	r.Process = ddstest.Start(t, domain.Self("node", strings.Fields("--ros-args --params-file ../../../config/roboracer.yaml "+
		"-p costmap:=builtin:oval -p samples:=16 -p use_scan:=false -p listen_only:=true -p use_sim_time:=true")...))
	start := must.Get(sim.Start("", oval()))
	ddstest.Eventually(t, "a node that would drive", func() bool {
		r.now += pilot.Period
		m := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(r.now)}}
		m.Pose.Pose = msgs.Pose{Position: msgs.Point{X: start.X, Y: start.Y}, Orientation: msgs.QuaternionOf(0, 0, start.Yaw)}
		r.send(pose, &m)
		r.send(clock, &msgs.Clock{Clock: msgs.TimeOf(r.now)})
		return strings.Contains(r.Output(), "]: driving")
	})
	r.Signal(syscall.SIGTERM)
	if _, sent := commands.Take(); r.Wait() != 0 || sent || strings.Contains(r.Output(), "no_subscriber") {
		t.Errorf("a command was sent: %t", sent)
	}
}
