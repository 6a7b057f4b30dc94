package node

import (
	"cmp"
	"math"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// scansAndWheels publishes only those of a simulated car's messages.
type scansAndWheels struct {
	*rig
	writers map[event.Kind]*dds.Writer
}

func (s scansAndWheels) Handle(e event.Event) error {
	if w := s.writers[e.Kind]; w != nil {
		s.send(w, e.Message)
	}
	return nil
}

func TestTheNodeLocalisesOnAMapFromATopic(t *testing.T) {
	const profile = "../../../config/roboracer.yaml"
	domain, path := ddstest.NewDomain(t), filepath.Join(t.TempDir(), "run.mcap")
	r := &rig{t: t, peer: domain.Join(t)}
	var pose msgs.Odometry
	var tf msgs.TFMessage
	poses, transforms := r.subscribe("/dmdmpc/pose", &pose, ros.Reliable), r.subscribe("/tf", &tf, ros.Reliable)
	clock := r.advertise(ClockTopic, &msgs.Clock{})
	sensors := scansAndWheels{r, map[event.Kind]*dds.Writer{event.Scan: r.advertise("/scan", &msgs.LaserScan{}), event.Wheels: r.advertise("/odom", &msgs.Odometry{})}}
	r.Process = ddstest.Start(t, domain.Self("node", strings.Fields("--ros-args --params-file "+profile+
		" -p costmap:=topic -p pose_source:=lidar -p initial_pose:=0.7,3,2 -p publish_tf:=true -p samples:=16 -p use_sim_time:=true -p record:="+path)...))
	r.Expect("waiting for a map on /map")

	hall := must.Get(track.Open("builtin:indoor", params.Track{}))
	grid := occupancy(hall.Map)
	for i, cost := range grid.Data {
		grid.Data[i] = cost / 100 * 100
	}
	r.send(r.peer.Writer(ros.Topic(MapTopic, grid.TypeName()), ros.Latched), &grid)

	v, start := params.Defaults(), vehicle.State{X: 0.5, Y: 3, Yaw: 2.2}
	must.Do(v.LoadFile(profile, params.Offline))
	car := must.Get(sim.NewCar("physics", v, pilot.World{Track: hall}, start, 0))
	ddstest.Eventually(t, "a pose and a transform", func() bool {
		r.now += pilot.Period
		car.Advance(r.now, sensors)
		r.send(clock, &msgs.Clock{Clock: msgs.TimeOf(r.now)})
		for reader, m := range map[*dds.Reader]msgs.Message{poses: &pose, transforms: &tf} {
			if s, ok := reader.Take(); ok {
				must.Do(msgs.Decode(s.Data, m))
			}
		}
		return pose.Header.FrameID != "" && len(tf.Transforms) > 0
	})
	got, _ := vehicle.FromOdometry(&pose, false)
	if variance := pose.Pose.Covariance[0]; got.Distance(start) > 0.15 || !(variance > 0 && variance < 0.1) || pose.Header.FrameID != "map" {
		t.Errorf("at %+v with a variance of %g, in %q", got, variance, pose.Header.FrameID)
	}
	// The wheels' frame starts at the rear axle.
	odom, axle := tf.Transforms[0], start.Behind(v.Wheelbase/2)
	if at := odom.Transform.Translation; odom.ChildFrameID != "odom" || math.Hypot(at.X-axle.X, at.Y-axle.Y) > 0.15 {
		t.Errorf("%+v", odom)
	}

	r.Signal(syscall.SIGTERM)
	r.Wait()
	var last status.Estimate
	result := must.Get(replay.Run(t.Context(), must.Get(bag.Open(t.Context(), path)), replay.Options{
		Settings: func(*params.Values) error { return nil },
		Watch: func(params.Vehicle, *track.Track) (func(time.Duration, *pilot.Snapshot), error) {
			return func(_ time.Duration, out *pilot.Snapshot) { last = cmp.Or(out.Status.Estimate, last) }, nil
		},
	}))
	if result.DifferingTicks != 0 || last.Distance(start) > 0.15 {
		t.Errorf("the record replays to %+v, with %+v", last, result.Comparison)
	}
}

func TestMapToOdomTakesTheWheelsPoseToTheCars(t *testing.T) {
	wheels := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(time.Second)}}
	wheels.Pose.Pose = msgs.Pose{Position: msgs.Point{X: 1}, Orientation: msgs.QuaternionOf(0, 0, math.Pi/2)}
	// At the wheels' stamp the car was at (5, 2), facing west.
	base := vehicle.State{X: 4.8, Y: 2, Yaw: math.Pi, VX: 2}
	if got, ok := mapToOdom(1100*time.Millisecond, base, &wheels); !ok || !got.Near(scanmatch.Pose{X: 5, Y: 1, Yaw: math.Pi / 2}, 1e-9, 1e-9) {
		t.Error(got, ok)
	}
	if _, ok := mapToOdom(3*time.Second, base, &wheels); ok {
		t.Error("old wheels give a transform")
	}
}
