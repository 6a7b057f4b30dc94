package replay

import (
	"io"
	"time"

	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/pilot"
	"dmdmpc/msgs"
)

// output writes commands and plans under the bag's own log times, so that a
// viewer can show the two files together.
type output struct {
	mcap            *mcap.Writer
	commands, plans uint16
	step            time.Duration
	sincePlan       int
	states          []vehicle.State
	plan            msgs.Path
	buf             []byte
}

func newOutput(w io.Writer, car chassis.Chassis, step time.Duration) *output {
	o := &output{mcap: mcap.NewWriter(w), step: step}
	channel := func(topic string, m msgs.Message) uint16 {
		return o.mcap.Channel(topic, m.TypeName(), msgs.Definition(m))
	}
	o.commands = channel(car.Topic(), car.NewMessage())
	o.plans = channel("/dmdmpc/plan", &o.plan)
	return o
}

func (o *output) add(now, logTime time.Duration, out *pilot.Snapshot, p *pilot.Pilot) {
	const ticksPerPlan = 5 // as the node publishes them
	if !out.Publish {
		return
	}
	o.write(o.commands, logTime, out.Message)
	if o.sincePlan++; o.sincePlan%ticksPerPlan != 1 {
		return
	}
	o.states = p.Path(o.states[:0])
	vehicle.ToPath(&o.plan, msgs.Header{Stamp: msgs.TimeOf(now), FrameID: out.Status.Frame}, o.step, o.states)
	o.write(o.plans, logTime, &o.plan)
}

func (o *output) write(channel uint16, logTime time.Duration, m msgs.Message) {
	o.buf = msgs.Append(o.buf[:0], m)
	o.mcap.Message(channel, logTime, o.buf)
}
