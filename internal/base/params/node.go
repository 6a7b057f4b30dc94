package params

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Node holds the settings of the live process. The offline tool reads none of them.
type Node struct {
	UseSimTime       bool    `param:"use_sim_time" default:"false" help:"Take the time from /clock. The simulated car publishes /clock instead."`
	Transport        string  `param:"transport" default:"auto" oneof:"auto,rcl,cyclone" help:"What carries the node's messages: the sourced ROS 2's rcl, with any middleware, or Cyclone DDS directly, which needs no ROS. auto takes rcl where ROS is sourced and has the node's types."`
	ShutdownTime     float64 `param:"shutdown_time" default:"9" range:"0,60" unit:"s" help:"After a signal to exit, the node brakes the car to rest, for at most this long. ros2 launch kills it after 10 s."`
	RealtimePriority int     `param:"realtime_priority" default:"-1" range:"-1,99" help:"The real-time (SCHED_RR) priority of the node's threads. -1 takes the lowest, where that is permitted and leaves a CPU for other nodes. 0 leaves the scheduling alone."`
	CPUs             string  `param:"cpus" help:"The CPUs that the node may run on, such as 2,3 or 2-5. Empty allows all."`
	LockMemory       bool    `param:"lock_memory" default:"false" help:"Keep the node's memory from being paged out. It needs an unlimited memlock limit, or CAP_IPC_LOCK."`
	View             string  `param:"view" help:"Where to serve the live page: a port on loopback, such as 8080, or an address, such as 0.0.0.0:8080 for every network. Port 0 takes a free one. Empty serves nothing."`

	TopicPrefix  string `param:"topic_prefix" help:"Put before the name of each absolute topic, after remapping, such as /sim. It keeps a simulation apart from a real car."`
	Simulated    bool   `param:"simulated" default:"false" help:"The car is simulated or replayed: a real car's memory is only read, and a new one is marked as simulated."`
	RealCarTopic string `param:"real_car_topic" help:"For a simulator that uses a real car's topics: the node does not drive while this topic has a publisher."`
}

// CPUList returns the numbers in CPUs, in order and without repeats.
func (n Node) CPUList() ([]int, error) {
	const limit = 1024 // the size of the kernel's CPU set
	var list []int
	for span := range strings.FieldsFuncSeq(n.CPUs, func(r rune) bool { return r == ',' || r == ' ' }) {
		from, to, isRange := strings.Cut(span, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(from)
		last, lastErr := strconv.Atoi(to)
		if firstErr != nil || lastErr != nil || first > last || last >= limit {
			return nil, fmt.Errorf("parameter cpus: %q is not a CPU's number or a range such as 2-5", span)
		}
		for cpu := first; cpu <= last; cpu++ {
			list = append(list, cpu)
		}
	}
	slices.Sort(list)
	return slices.Compact(list), nil
}

func (n Node) check(*Values) error {
	_, err := n.CPUList()
	return err
}
