// Package carnode stands in for the car on live topics: it simulates one, plays a bag of one,
// or plays the chassis of one in Gazebo.
package carnode

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/node"
	"dmdmpc/msgs"
)

const help = `A simulated car as a ROS 2 node, a recorded one, or the chassis of one
in Gazebo.

Usage:
  dmdmpc_car [--laps N] [--report F.html] [--ros-args -p costmap:=MAP.npz]
  dmdmpc_car --bag PATH [--loop]
  dmdmpc_car --gazebo [--laps N] --ros-args -p use_sim_time:=true

Near a real car, give it and the controller -p topic_prefix:=/sim, as
sim.launch.py does. Without a prefix it publishes a real car's topics.
It reads costmap (builtin unless set), sender, twist_frame, imu_mounting, seed,
use_sim_time, transport, chassis, vehicle.* and car.*; target_speed and max_speed, to pace
rivals and place boxes; and accepts the controller's other parameters unread.

Topics:
  out  /pose_estimate, /imu/imu, /chassisState; /clock with use_sim_time or --bag
  in   /<sender>/chassisCommand, /runstop; /dmdmpc/tick_time for the report
With chassis:=ackermann, /drive comes in, and /odom goes out in place of
/chassisState. car.localiser chooses among /pose_estimate, /pose and /tf.
With car.lidar, /scan goes out.
With --gazebo, /pose_estimate and /clock come in from the bridge, and only
/chassisState and /model/autorally/joint/* go out.
`

type options struct {
	laps          int
	start, report string
	json          bool
	lockstep      bool
	gazebo        bool
	timeout       time.Duration
	rate          float64

	bag, poseTopic, imuTopic string
	loop                     bool

	flags          *pflag.FlagSet
	parameterFiles []string
}

// Program returns dmdmpc_car.
func Program() ros.Program {
	o := new(options)
	return ros.Program{Name: "dmdmpc_car", NodeName: "dmdmpc_car", Help: help, Flags: o.declare, Run: o.run}
}

func (o *options) declare(f *pflag.FlagSet) {
	o.flags = f
	f.IntVar(&o.laps, "laps", 0, "exit after `N` timed laps, which follow an out-lap (default: drive until interrupted)")
	f.StringVar(&o.start, "start", "", "start at rest at `X,Y,YAW` (default: on the longest straight)")
	f.StringVar(&o.report, "report", "", "write the drive to `F.html` at exit")
	f.BoolVar(&o.json, "json", false, "print one JSON object at exit, and nothing else on standard output")
	f.DurationVar(&o.timeout, "timeout", 0, "fail if a lap takes longer than this `DURATION`, such as 3m")
	f.BoolVar(&o.lockstep, "lockstep", false, "with use_sim_time: wait for each command, and for nothing else")
	f.Float64Var(&o.rate, "rate", 1, "with use_sim_time or --bag: run the clock at this `FACTOR` of real time")
	f.BoolVar(&o.gazebo, "gazebo", false, "play the chassis of the car in Gazebo instead of simulating")
	f.StringVar(&o.bag, "bag", "", "play the bag at `PATH` instead of simulating")
	f.BoolVar(&o.loop, "loop", false, "with --bag: start again at the end")
	f.StringVar(&o.poseTopic, "pose-topic", "", "with --bag: the pose's `TOPIC` in the bag, if it has several")
	f.StringVar(&o.imuTopic, "imu-topic", "", "with --bag: the IMU's `TOPIC` in the bag, if it has several")
}

func (o *options) check(v params.Values) error {
	unfit, reason := []string{"loop", "pose-topic", "imu-topic"}, "needs --bag"
	if o.bag != "" {
		unfit, reason = []string{"laps", "start", "report", "json", "timeout", "lockstep", "gazebo"}, "does not go with --bag"
	} else if o.gazebo {
		unfit, reason = append(unfit, "start", "rate", "lockstep"), "does not go with --gazebo"
	}
	for _, name := range unfit {
		if o.flags.Changed(name) {
			return fmt.Errorf("--%s %s", name, reason)
		}
	}
	switch {
	case o.laps < 0:
		return fmt.Errorf("--laps=%d: cannot be negative", o.laps)
	case o.timeout < 0:
		return fmt.Errorf("--timeout=%v: cannot be negative", o.timeout)
	case !(o.rate >= 0.01 && o.rate <= 100):
		return fmt.Errorf("--rate=%v: want 0.01 to 100", o.rate)
	case o.gazebo && v.Ackermann():
		return errors.New("--gazebo plays an AutoRally car: it does not go with chassis: ackermann")
	case o.gazebo && !v.UseSimTime:
		return errors.New("--gazebo needs simulated time: add --ros-args -p use_sim_time:=true, to the controller too")
	case o.bag == "" && !v.UseSimTime && (o.rate != 1 || o.lockstep):
		return errors.New("--rate and --lockstep need simulated time: add --ros-args -p use_sim_time:=true, to the controller too")
	}
	return nil
}

// A source is a simulation, a bag or an adapter, checked and ready to go.
type source interface {
	connect(n *ros.Node)
	run(ctx context.Context) error
}

func (o *options) run(ctx context.Context, args *ros.Args, v params.Values) error {
	o.parameterFiles = args.Files()
	err := o.check(v)
	var s source
	switch {
	case err != nil:
	case o.bag != "":
		s, err = newPlayer(ctx, o)
	case o.gazebo:
		s, err = newAdapter(o, v)
	default:
		s, err = newSimulation(o, v)
	}
	if err != nil {
		return err
	}
	n, err := ros.NewNode(args, os.Stderr)
	if err != nil {
		return err
	}
	defer n.Close()
	s.connect(n)
	n.ServeParameters(v, uses, func(params.Values, bool) error { return nil }) // none of them is live
	if err := n.Start(); err != nil {
		return err
	}
	return s.run(ctx)
}

func uses(p params.Param) bool {
	switch p.Name {
	case "costmap", "sender", "twist_frame", "imu_mounting", "seed", "use_sim_time", "transport", "topic_prefix", "chassis", "target_speed", "max_speed":
		return true
	}
	return strings.HasPrefix(p.Name, "car.") || strings.HasPrefix(p.Name, "vehicle.")
}

// sensors publishes what the car tells its controller.
type sensors struct {
	topics [event.Kinds]*ros.Publisher // nil for what this car does not send
	clock  *ros.Publisher              // nil on the system's time
}

func newSensors(n *ros.Node, ownClock bool, kinds ...event.Kind) sensors {
	var s sensors
	for _, k := range kinds {
		qos := ros.Reliable
		if k == event.StaticTransforms {
			qos = ros.Latched
		}
		s.topics[k] = n.Publisher(k.Topic(), k.NewMessage().TypeName(), qos)
	}
	if ownClock {
		s.clock = n.Publisher(node.ClockTopic, new(msgs.Clock).TypeName(), ros.Reliable)
	}
	return s
}

// Handle publishes one of the car's messages.
func (s *sensors) Handle(e event.Event) error {
	s.topics[e.Kind].Publish(e.Message)
	return nil
}

func (s *sensors) tell(now time.Duration) {
	if s.clock != nil {
		s.clock.Publish(&msgs.Clock{Clock: msgs.TimeOf(now)})
	}
}

// pacer ties a simulated time to the wall clock.
type pacer struct {
	rate         float64
	waiter       *ros.Waiter
	origin, wall time.Duration // the same moment, simulated and by ros.Monotonic
}

func (p *pacer) restart(now time.Duration) { p.origin, p.wall = now, ros.Monotonic() }

// await sleeps until the time t is due, and returns by how much it was overdue.
func (p *pacer) await(t time.Duration) time.Duration {
	for {
		left := p.wall + time.Duration(float64(t-p.origin)/p.rate) - ros.Monotonic()
		if left <= 0 {
			return -left
		}
		p.waiter.Wait(left)
	}
}

// keep is await for a clock of our own, which slips after a stall instead of racing to catch up.
func (p *pacer) keep(t time.Duration) {
	const stall = 20 * time.Millisecond
	if p.await(t) > stall {
		p.restart(t)
	}
}
