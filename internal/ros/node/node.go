// Package node runs the pilot live, as a ROS 2 node.
//
// The control thread takes the inputs, ticks and sends the command, and waits
// for nothing else. It hands a summary of each tick to the monitor, which does
// all the logging and the other publishing.
package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/keeper"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/ros"
)

// The topics that the node shares with a car, before remapping.
const (
	PoseTopic         = "/pose_estimate"
	ImuTopic          = "/imu/imu"
	RunstopTopic      = "/runstop"
	ChassisStateTopic = "/chassisState"
	ClockTopic        = "/clock"
)

// CommandTopic returns the topic on which the chassis listens to sender.
func CommandTopic(sender string) string { return "/" + sender + "/chassisCommand" }

const help = `The DMD-MPC controller as a ROS 2 node. It drives once it has a healthy pose, and a RoboRacer only while its dead-man switch is held.

Usage:
  dmdmpc_node --ros-args --params-file config/default.yaml -p model:=NET.npz -p costmap:=MAP.npz
  dmdmpc_node --ros-args --params-file config/roboracer.yaml -p costmap:=MAP.yaml -r /pose_estimate:=/pf/pose/odom

Topics:
  in   /pose_estimate, /imu/imu; optionally /scan, /runstop, /chassisState, /clock
       with physics, also /pose, /tf, /tf_static, /odom; with chassis: ackermann, /joy and /ackermann_cmd
       with pose_source: lidar, /initialpose; with costmap: topic, /map
  out  /<sender>/chassisCommand or /drive, ~/pose, ~/plan, ~/rollouts, ~/obstacles, ~/costmap, ~/lap_time, ~/tick_time, /diagnostics
`

// Program returns dmdmpc_node.
func Program() ros.Program {
	return ros.Program{Name: "dmdmpc_node", NodeName: "dmdmpc", Help: help, Run: func(ctx context.Context, args *ros.Args, v params.Values) error {
		return run(ctx, args, v, func(d pilot.Driver) pilot.Driver { return d })
	}}
}

// run drives until ctx ends. It defers nothing, so that a panic finds the
// command's writer still there for the last words.
func run(ctx context.Context, args *ros.Args, v params.Values, wrap func(pilot.Driver) pilot.Driver) error {
	world, err := loadWorld(ctx, args, v)
	if errors.Is(err, context.Canceled) {
		return nil
	} else if err != nil {
		return err
	}
	kept, err := keeper.Open(v, append([]string{v.Model, v.Costmap, v.Record}, world.Track.Sources...))
	if err != nil {
		return err
	}
	world.Memory = kept.Loaded
	refusals := applyRealtime(v.Node)
	p, err := pilot.New(v, world)
	if err != nil {
		return err
	}
	watchers, err := newAudience(&v, world, p)
	if err != nil {
		p.Close()
		return err
	}
	n, err := ros.NewNode(args, os.Stderr)
	if err != nil {
		watchers.close(err)
		p.Close()
		return err
	}
	watchers.join(n, &v)
	for _, text := range slices.Concat(refusals, world.Track.Notes, kept.Warnings) {
		n.Log.Warnf("%s", text)
	}
	if v.RealtimePriority < 0 && !v.UseSimTime {
		n.Log.Infof("%s", takeLowPriority(p.Threads(), runtime.NumCPU()))
	}
	if m := kept.Loaded; m != nil {
		n.Log.Infof("memory %s: starting from %.0f s of driving", v.Memory, m.Driven)
	}
	driver, finishRecord, err := record(kept.Watch(p, func(text string) { n.Log.Warnf("%s", text) }), flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, n.Log)
	if err == nil {
		n.Log.Infof("%d samples × %d steps at 50 Hz, kernel %s, threads %d", v.Samples, v.Horizon, p.Kernel(), p.Threads())
		l := newLoop(n, v, wrap(driver), p.Path, watchers)
		if err = drive(ctx, n, l, p, newMonitor(n, v, world.Track, l), v); errors.Is(err, errStuck) {
			return err // and leave alone what that thread may be using
		}
		finishRecord()
	}
	if err := kept.Close(); err != nil {
		n.Log.Warnf("%v", err)
	}
	watchers.close(err)
	n.Close()
	p.Close()
	return err
}

// record wraps d in a flight recorder, if one is asked for. A path that cannot
// be written is a bad setting, but a full disk is no reason not to drive.
func record(d pilot.Driver, s flight.Setup, log *ros.Logger) (_ pilot.Driver, finish func(), _ error) {
	if s.Values.Record == "" {
		return d, func() {}, nil
	}
	warn := func(text string) { log.Warnf("%s", text) }
	var recorder *flight.Recorder
	file, err := flight.CreateNumbered(s.Values.Record, time.Now())
	if err == nil {
		recorder, err = flight.Live(d, s, file, warn)
	}
	if errors.Is(err, flight.ErrNoSpace) {
		log.Warnf("not recording: %v", err)
		return d, func() {}, nil
	} else if err != nil {
		return nil, nil, fmt.Errorf("parameter record: %w", err)
	}
	log.Infof("recording to %s", file.Name())
	return recorder, func() {
		if err := recorder.Close(); err != nil {
			warn(err.Error())
		}
	}, nil
}

var errStuck = errors.New("the control thread is stuck in a tick")

func drive(ctx context.Context, n *ros.Node, l *loop, p *pilot.Pilot, m *monitor, v params.Values) error {
	n.ServeParameters(v, func(p params.Param) bool { return p.Group != "Car" && p.Group != "Cartpole" }, tuner{p, l, n.Log}.apply)
	n.Trigger("~/resume", l.resume)
	err := n.Start()
	if err == nil {
		err = l.commander.arm()
	}
	if err != nil {
		close(l.ended) // for any request that is waiting
		return err
	}
	const discoveryTime = 300 * time.Millisecond
	started := time.Now()
	n.Log.Infof("%s", l.describe())
	debug.FreeOSMemory() // what loading left behind; from here on only the recorder, the keeper and the live page allocate
	var monitoring sync.WaitGroup
	monitoring.Go(m.run)
	select { // a runstop's publisher may be discovered a little after the pose's
	case <-time.After(time.Until(started.Add(discoveryTime))):
	case <-ctx.Done():
	}
	if ctx.Err() != nil { // a signal came during the start
		l.advance(leaving)
	}
	go l.run()
	if len(extend.Installed()) > 0 && !v.UseSimTime { // a simulator in lockstep waits for a slow tick
		dog := watchdog{tick: l.ticking.Load, brake: l.commander.brake, hung: func() {
			n.Log.Errorf("stopping on overrun: a tick has not returned for %v; look for a wait or an endless loop in an extension", hungAfter*pilot.Period)
		}}
		monitoring.Go(func() { dog.run(ctx) })
	}

	<-ctx.Done()
	l.advance(braking)
	l.commander.stop()
	if !l.brakesWithin(num.Seconds(v.ShutdownTime)) {
		l.advance(leaving)
		l.commander.stop() // the last command may hold the rear brake
	}
	l.commander.flush()
	if !l.endsWithin(5 * time.Second) {
		return errStuck
	}
	monitoring.Wait()
	return nil
}
