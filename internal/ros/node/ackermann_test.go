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
	const tenth = "-p chassis:=ackermann -p dynamics:=physics -p sensors:=discover "
	for args, want := range map[string]string{
		"":                                 "/pose_estimate /imu/imu /runstop /chassisState",
		tenth:                              "/pose_estimate /imu/imu /runstop /pose /tf /tf_static /odom",
		tenth + "-r /pose_estimate:=/odom": "/odom /imu/imu /runstop /pose /tf /tf_static",
		tenth + "-p pose_source:=tf":       "/imu/imu /runstop /tf /tf_static /odom",
	} {
		node := ddstest.Start(t, ddstest.NewDomain(t).Self("node", strings.Fields(smallNode+args)...))
		node.Expect("; commanding on")
		_, read, _ := strings.Cut(node.Output(), "reading ")
		read, _, _ = strings.Cut(read, ", /clock")
		if got := strings.NewReplacer(", /scan", "", ",", "").Replace(read); got != want {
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
	r.Process = ddstest.Start(t, domain.Self("node", strings.Fields("--ros-args --params-file ../../../config/roboracer.yaml "+
		"-p costmap:=builtin:oval -p samples:=16 -p use_sim_time:=true")...))
	start, awake := must.Get(sim.Start("", oval())), false
	ddstest.Eventually(t, "a forward command", func() bool {
		r.now += pilot.Period
		if awake {
			r.send(tf, &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
				Header: msgs.Header{Stamp: msgs.TimeOf(r.now), FrameID: "/map"}, ChildFrameID: "ego_racecar/base_link",
				Transform: msgs.Transform{Translation: msgs.Vector3{X: start.X, Y: start.Y}, Rotation: msgs.QuaternionOf(0, 0, start.Yaw)},
			}}})
		}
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
