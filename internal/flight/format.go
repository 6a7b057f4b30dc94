// Package flight records all that a pilot is told, as an ordinary ROS 2 MCAP
// file, and reads it back so that the pilot can be told the same again.
// docs/bags.md describes the layout, which later releases must go on reading.
package flight

import (
	"time"

	"dmdmpc/internal/cdr"
)

// formatVersion changes only if an older reader would misread the file.
const formatVersion = 1

// The records that come before the first message.
const (
	headerName     = "dmdmpc"
	parametersName = "dmdmpc.parameters"
	modelName      = "model.npz"
	trackName      = "track.bin.zst"
)

// A kind is one of the things that a record holds, each on its own topic.
type kind uint8

const (
	pose kind = iota
	imu
	runstop
	chassisState
	command
	tick
	tickTook
	tune
	resume
	gap
	kinds
)

// TickTopic is the topic by which a flight record is known among bags.
const TickTopic = "/dmdmpc/tick"

// topicsOf names the topics as the node does before remapping.
func topicsOf(sender string) [kinds]string {
	return [kinds]string{
		pose: "/pose_estimate", imu: "/imu/imu", runstop: "/runstop", chassisState: "/chassisState",
		command: "/" + sender + "/chassisCommand",
		tick:    TickTopic, tickTook: "/dmdmpc/tick_took", tune: "/dmdmpc/parameters", resume: "/dmdmpc/resume", gap: "/dmdmpc/gap",
	}
}

// ownTypes describes the messages that the package msgs does not have.
var ownTypes = [kinds]struct{ name, definition string }{
	tick:     {"dmdmpc/msg/Tick", "string state\nstring fault\nuint32 samples\nfloat64 effective_samples\nfloat64 least_cost\n"},
	tickTook: {"std_msgs/msg/Int64", "int64 data\n"},
	tune:     {"dmdmpc/msg/Parameters", "string[] names\nstring[] values\n"},
	resume:   {"std_msgs/msg/Bool", "bool data\n"},
	gap:      {"std_msgs/msg/Int64", "int64 data\n"},
}

// tickMessage is for a person to plot. Replay needs only its time.
type tickMessage struct {
	state, fault                string
	samples                     uint32
	effectiveSamples, leastCost float64
}

func (m *tickMessage) code(c *cdr.Codec) {
	c.String(&m.state)
	c.String(&m.fault)
	c.Uint32(&m.samples)
	c.Float64(&m.effectiveSamples)
	c.Float64(&m.leastCost)
}

// tuneMessage holds the parameters that changed together.
type tuneMessage struct{ names, values []string }

func (m *tuneMessage) code(c *cdr.Codec) {
	const shortestString = 4
	for _, list := range []*[]string{&m.names, &m.values} {
		for i := range cdr.Length(c, list, shortestString) {
			c.String(&(*list)[i])
		}
	}
}

// flushPeriod bounds what a kill loses.
const flushPeriod = 400 * time.Millisecond
