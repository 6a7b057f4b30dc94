package node

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/rostest"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// TestMain plays the node, with a saboteur round its pilot.
func TestMain(m *testing.M) {
	if ddstest.Role() == "" {
		os.Exit(m.Run())
	}
	p := Program()
	p.Run = func(ctx context.Context, args *ros.Args, v params.Values) error {
		return run(ctx, args, v, func(d pilot.Driver) pilot.Driver { return &saboteur{Driver: d} })
	}
	if ddstest.Role() == "stopwatch" {
		p.NodeName, p.Run = "stopwatch", runStopwatch
	}
	os.Exit(p.Main(os.Args[1:]))
}

// saboteur takes a runstop's sender for an order.
type saboteur struct {
	pilot.Driver
	memory runtime.MemStats
}

func (s *saboteur) Handle(e event.Event) error {
	if e.Kind == event.Commanders || e.Kind == event.ScanPublishers || e.Kind == event.RealMux {
		fmt.Println(e.Kind.Topic(), e.Number)
	}
	m, ok := e.Message.(*msgs.Runstop)
	if !ok {
		return s.Driver.Handle(e)
	}
	switch m.Sender {
	case "panic":
		panic("on purpose")
	case "panic elsewhere":
		go panic("on purpose")
		select {}
	case "hang":
		fmt.Println("hanging")
		select {}
	case "count":
		before := s.memory.Mallocs
		if runtime.ReadMemStats(&s.memory); before > 0 {
			fmt.Println("allocations:", s.memory.Mallocs-before)
		}
	default:
		return s.Driver.Handle(e)
	}
	return nil
}

const smallNode = "--ros-args -p model:=builtin -p costmap:=builtin:oval -p samples:=64 -p horizon:=40 -p use_sim_time:=true "

// rig is a node in another process, and in this one its car and its clock.
type rig struct {
	*ddstest.Process
	t    *testing.T
	peer ddstest.Peer

	car                       *simcar.Car
	now                       time.Duration
	pose, imu, runstop, clock *dds.Writer
	commands                  *dds.Reader
}

func oval() *track.Track {
	return must.Get(track.Open("builtin:oval", params.Track{}))
}

// newRig starts the node, with the further arguments and any changes to its command.
func newRig(t *testing.T, args string, prepare ...func(*exec.Cmd)) *rig {
	t.Helper()
	domain := ddstest.NewDomain(t)
	r := &rig{t: t, peer: domain.Join(t), car: simcar.New(params.Defaults(), must.Get(sim.Start("", oval())), 0)}
	r.commands = r.subscribe(CommandTopic("mppi_controller"), &msgs.ChassisCommand{}, ros.QoS{Reliable: true, Depth: 1000})
	r.pose, r.imu = r.advertise(PoseTopic, &msgs.Odometry{}), r.advertise(ImuTopic, &msgs.Imu{})
	r.runstop, r.clock = r.advertise(RunstopTopic, &msgs.Runstop{}), r.advertise(ClockTopic, &msgs.Clock{})
	if ddstest.UnderROS() {
		args += " -p transport:=rcl"
	}
	cmd := domain.Self("node", strings.Fields(smallNode+args)...)
	for _, change := range prepare {
		change(cmd)
	}
	r.Process = ddstest.Start(t, cmd)
	// A reply shows that the node has discovered all the endpoints above.
	r.prod("reload_parameters")
	ddstest.Eventually(t, "the runstop's reader", func() bool { return r.runstop.ReaderCount() > 0 })
	permit := &msgs.Runstop{Sender: "rig", MotionEnabled: true}
	r.send(r.runstop, permit)
	// Time starts at zero, with one tick that has no pose. The clock is lost until its writer has found the node.
	ddstest.Eventually(t, "the first tick", func() bool {
		r.send(r.clock, &msgs.Clock{})
		return !strings.Contains(r.prod("resume"), errNoTick.Error()) || strings.Contains(args, "-r /clock:=")
	})
	r.send(r.runstop, permit) // the topic is best effort, and a runstop that has not spoken delays the start
	r.now = pilot.Period
	return r
}

func (r *rig) advertise(name string, m msgs.Message) *dds.Writer {
	return r.peer.Writer(ros.Topic(name, m.TypeName()), ros.QoS{Depth: 1})
}

func (r *rig) subscribe(name string, m msgs.Message, qos ros.QoS) *dds.Reader {
	return r.peer.Reader(ros.Topic(name, m.TypeName()), qos)
}

func (r *rig) send(w *dds.Writer, m msgs.Message) { ddstest.Write(r.t, w, msgs.Append(nil, m)) }

func (r *rig) Handle(e event.Event) error {
	if to := map[event.Kind]*dds.Writer{event.Pose: r.pose, event.Imu: r.imu}[e.Kind]; to != nil {
		r.send(to, e.Message)
	}
	return nil
}

func (r *rig) trigger(name string) (result plumbing.Result) {
	rostest.Call(r.t, r.peer, "/dmdmpc/"+name, "std_srvs/srv/Trigger", &plumbing.Empty{}, &result)
	return result
}

// prod is trigger with only the words of its result, and so works across middlewares.
func (r *rig) prod(name string) (words string) {
	if ddstest.OnCyclone() {
		return r.trigger(name).Reason
	}
	w := r.peer.Writer(ros.Topic("/dmdmpc/"+name, "std_msgs/msg/Empty"), ros.Reliable)
	// An answer between the newest endpoints shows that the older ones have matched.
	rosout := r.peer.Reader(ros.Topic("/rosout", "rcl_interfaces/msg/Log"), ros.QoS{Reliable: true, Depth: 1000})
	ddstest.Eventually(r.t, name, func() bool {
		ddstest.Write(r.t, w, plumbing.Encode(&plumbing.Empty{}))
		s, _ := rosout.Take()
		words = string(s.Data)
		return strings.Contains(words, "/dmdmpc/"+name+": ")
	})
	return words
}

// advance moves the car and the clock to r.now, which is one tick later afterwards.
func (r *rig) advance() {
	r.car.Advance(r.now, r)
	r.send(r.clock, &msgs.Clock{Clock: msgs.TimeOf(r.now)})
	r.now += pilot.Period
}

func (r *rig) next() (c msgs.ChassisCommand) {
	r.t.Helper()
	must.Do(msgs.Decode(ddstest.Next(r.t, r.commands).Data, &c))
	r.car.Command(&c)
	return c
}

// drive takes that many ticks, each of which must yield one command, and returns the last.
func (r *rig) drive(ticks int) (c msgs.ChassisCommand) {
	r.t.Helper()
	for range ticks {
		want := r.now
		r.advance()
		if c = r.next(); c.Header.Stamp.Duration() != want {
			r.t.Fatalf("a command is stamped %v, want %v", c.Header.Stamp.Duration(), want)
		}
	}
	return c
}

// until goes on, whether or not the node commands, until done.
func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	ddstest.Eventually(r.t, what, func() bool {
		r.advance()
		r.pending()
		return done()
	})
}

// pending returns the commands that have arrived.
func (r *rig) pending() (all []msgs.ChassisCommand) {
	for s, ok := r.commands.Take(); ok; s, ok = r.commands.Take() {
		var c msgs.ChassisCommand
		must.Do(msgs.Decode(s.Data, &c))
		r.car.Command(&c)
		all = append(all, c)
	}
	return all
}

func (r *rig) printed(text string) func() bool {
	return func() bool { return strings.Contains(r.Output(), text) }
}

// diagnostics waits for a report in which key has the value, and returns all of it.
func (r *rig) diagnostics(key, value string) map[string]string {
	r.t.Helper()
	var report msgs.DiagnosticArray
	reader := r.subscribe("/diagnostics", &report, ros.Reliable)
	values := map[string]string{}
	ddstest.Eventually(r.t, key+" = "+value, func() bool {
		must.Do(msgs.Decode(ddstest.Next(r.t, reader).Data, &report))
		for _, pair := range report.Status[0].Values {
			values[pair.Key] = pair.Value
		}
		return values[key] == value
	})
	return values
}

func isStop(c msgs.ChassisCommand) bool {
	return c.Throttle == 0 && c.FrontBrake == 1 && c.Sender == "mppi_controller"
}
