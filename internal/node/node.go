// Package node runs the pilot live, as a ROS 2 node.
//
// The control thread takes the inputs, ticks and sends the command, and waits
// for nothing else. It hands a summary of each tick to the monitor, which does
// all the logging and the other publishing.
package node

import (
	"context"
	"errors"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"dmdmpc/internal/params"
	"dmdmpc/internal/pilot"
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

const help = `The DMD-MPC controller as a ROS 2 node. It drives as soon as it has a healthy pose.

Usage:
  dmdmpc_node --ros-args --params-file config/default.yaml -p model:=NET.npz -p costmap:=MAP.npz

Topics:
  in   /pose_estimate, /imu/imu; optionally /runstop, /chassisState, /clock
  out  /<sender>/chassisCommand, ~/plan, ~/costmap, ~/lap_time, ~/tick_time, /diagnostics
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
	world, err := pilot.Load(v)
	if err != nil {
		return err
	}
	refusals := applyRealtime(v.Node)
	p, err := pilot.New(v, world)
	if err != nil {
		return err
	}
	n, err := ros.NewNode(args, os.Stderr)
	if err != nil {
		p.Close()
		return err
	}
	for _, text := range append(refusals, world.Track.Notes...) {
		n.Log.Warnf("%s", text)
	}

	l := newLoop(n, v, wrap(p), p.Path)
	m := newMonitor(n, v, world.Track, l)
	n.ServeParameters(v, func(p params.Param) bool { return p.Group != "Car" }, l.tune)
	n.Trigger("~/resume", l.resume)
	if err = n.Start(); err == nil {
		n.Log.Infof("%d samples × %d steps at 50 Hz, kernel %s, threads %d; %s", v.Samples, v.Horizon, p.Kernel(), p.Threads(), l.describe())
		err = drive(ctx, l, m, time.Duration(v.ShutdownTime*float64(time.Second)))
	}
	if !errors.Is(err, errStuck) {
		n.Close()
		p.Close()
	}
	return err
}

var errStuck = errors.New("the control thread is stuck in a tick")

func drive(ctx context.Context, l *loop, m *monitor, brakingTime time.Duration) error {
	if err := l.commander.arm(); err != nil {
		return err
	}
	debug.FreeOSMemory() // what loading left behind; from here on nothing is allocated
	var monitoring sync.WaitGroup
	monitoring.Go(m.run)
	go l.run()

	<-ctx.Done()
	l.commander.stop()
	l.advance(braking)
	if !l.endsWithin(brakingTime) {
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
