// Package flight records all that a pilot is told, as an ordinary ROS 2 MCAP
// file, and reads it back so that the pilot can be told the same again.
// docs/bags.md describes the layout, which later releases must go on reading.
package flight

import (
	"time"

	"dmdmpc/internal/base/cdr"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

// formatVersion changes only if an older reader would misread the file.
// Version 2 may hold its track as a compact snapshot, and a Load.
const formatVersion = 2

// The records that come before the first message.
const (
	headerName     = "dmdmpc"
	parametersName = "dmdmpc.parameters"
	modelName      = "model.npz"
	trackName      = "track.bin.zst"
	memoryName     = "memory.json"  // only if one was loaded
	residualName   = "residual.npz" // likewise
	rulesName      = "rules.json"   // zones and a given line
)

// The record's own kinds follow those of the pilot's events. Each has a topic.
const (
	command = event.Kinds + iota
	tick
	gap
	kinds
)

// TickTopic is the topic by which a flight record is known among bags.
const TickTopic = "/dmdmpc/tick"

// topicsOf names the topics as the node does before remapping.
func topicsOf(car chassis.Chassis) [kinds]string {
	topics := [kinds]string{command: car.Topic(), tick: TickTopic, gap: "/dmdmpc/gap"}
	for k := range event.Kinds {
		topics[k] = k.Topic()
	}
	return topics
}

// messageOf returns an empty message for a kind that the package msgs has a type for.
func messageOf(k event.Kind, car chassis.Chassis) msgs.Message {
	switch {
	case k < event.Kinds:
		return k.NewMessage()
	case k == command:
		return car.NewMessage()
	}
	return nil
}

// schemaOf returns the name and the definition of a kind's type.
func schemaOf(k event.Kind, car chassis.Chassis) (name, definition string) {
	switch m := messageOf(k, car); {
	case m != nil:
		return m.TypeName(), msgs.Definition(m)
	case k == tick:
		return "dmdmpc/msg/Tick", "string state\nstring fault\nuint32 samples\nfloat64 effective_samples\nfloat64 least_cost\n"
	case k == event.Tune || k == event.Load:
		return "dmdmpc/msg/Parameters", "string[] names\nstring[] values\n"
	case k == event.Resume:
		return "std_msgs/msg/Bool", "bool data\n"
	}
	return "std_msgs/msg/Int64", "int64 data\n"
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
