package node

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/msgs"
)

// BenchmarkPoseToCommand drives a car through each transport at the same time, so that all bear the same load.
// The car sends the clock just after the pose, which takes the wait for the next tick out of the figure.
func BenchmarkPoseToCommand(b *testing.B) {
	ddstest.NeedROS(b)
	cars := map[string]*ddstest.Process{}
	for _, name := range []string{"cyclone", "rmw_cyclonedds_cpp", "rmw_fastrtps_cpp"} {
		domain, args := ddstest.NewDomain(b), strings.Fields(smallNode+"-p transport:=cyclone")
		if name != "cyclone" {
			args = append(args, "-p", "transport:=rcl")
		}
		node, car := domain.Self("node", args...), domain.Self("stopwatch", args...)
		node.Env, car.Env = append(node.Env, "RMW_IMPLEMENTATION="+name), append(car.Env, "RMW_IMPLEMENTATION="+name)
		ddstest.Start(b, node)
		cars[name] = ddstest.Start(b, car)
	}
	for name, car := range cars {
		car.Expect("milliseconds:")
		_, result, _ := strings.Cut(car.Output(), "milliseconds:")
		var median, p99 float64
		must.Get(fmt.Sscan(result, &median, &p99))
		b.ReportMetric(median, name+"-median-ms")
		b.ReportMetric(p99, name+"-p99-ms")
	}
	b.ReportMetric(0, "ns/op")
}

// stopwatch is a car that times each tick from its pose until the command is back.
type stopwatch struct {
	pose, imu *ros.Publisher
	poseSent  time.Duration
}

func (s *stopwatch) Handle(e event.Event) error {
	switch e.Kind {
	case event.Pose:
		s.poseSent = ros.Monotonic()
		s.pose.Publish(e.Message)
	case event.Imu:
		s.imu.Publish(e.Message)
	default:
	}
	return nil
}

func runStopwatch(_ context.Context, args *ros.Args, v params.Values) error {
	const warmUp, ticks = 100, 1500
	n := must.Get(ros.NewNode(args, os.Stderr))
	defer n.Close()
	s := stopwatch{
		pose: n.Publisher(PoseTopic, new(msgs.Odometry).TypeName(), ros.Reliable),
		imu:  n.Publisher(ImuTopic, new(msgs.Imu).TypeName(), ros.Reliable),
	}
	clock := n.Publisher(ClockTopic, new(msgs.Clock).TypeName(), ros.Reliable)
	car, inbox, waiter := simcar.New(v, must.Get(sim.Start("", oval())), 0), n.NewInbox(), n.NewWaiter()
	var (
		command msgs.ChassisCommand
		now     time.Duration
		took    []float64
	)
	inbox.Subscribe(CommandTopic(v.Sender), &command, waiter, func(arrived time.Duration) {
		if car.Command(&command); command.Header.Stamp.Duration() == now {
			took = append(took, 1000*(arrived-s.poseSent).Seconds())
		}
	})
	must.Do(n.Start())
	for ; len(took) < warmUp+ticks; now += pilot.Period {
		start, before := ros.Monotonic(), len(took)
		car.Advance(now, &s)
		clock.Publish(&msgs.Clock{Clock: msgs.TimeOf(now)})
		for before > 0 && len(took) == before && ros.Monotonic()-start < time.Second {
			waiter.Wait(time.Second)
			inbox.Drain()
		}
		time.Sleep(pilot.Period - (ros.Monotonic() - start))
		inbox.Drain()
	}
	took = took[warmUp:]
	slices.Sort(took)
	fmt.Println("milliseconds:", took[ticks/2], took[ticks*99/100])
	return nil
}
