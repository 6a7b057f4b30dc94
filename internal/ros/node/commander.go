package node

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
)

// commander is the only way to the chassis. However the process ends, short of
// SIGKILL, its last command is a stop, unless it had let go of the car before:
// braking a car that a person is driving would be no help.
type commander struct {
	topic     *ros.Publisher
	clock     *clock
	chassis   chassis.Chassis
	message   msgs.Message
	listening bool // with listen_only

	sent atomic.Int64 // commands

	mu        sync.Mutex
	writer    ros.LastWords
	last      vehicle.Command
	inCommand bool
	exiting   bool
	released  bool // the final stop is out
	live      []byte
	onCrash   []byte
}

func (c *commander) connect(n *ros.Node, car chassis.Chassis, listening bool, clock *clock) {
	c.chassis, c.message, c.clock, c.listening = car, car.NewMessage(), clock, listening
	name := car.Topic()
	if listening { // so that no publisher appears on the car's topic. Nothing is sent here either
		name = "~/_no_command"
	}
	c.topic = n.Publisher(name, c.message.TypeName(), ros.QoS{Reliable: true, Depth: 1})
}

// need lets ROS lack AutoRally's inputs, unless the chassis is AutoRally's.
func (c *commander) need(input msgs.Message) []ros.Option {
	const autorally = "autorally_msgs/"
	if strings.HasPrefix(input.TypeName(), autorally) && !strings.HasPrefix(c.message.TypeName(), autorally) {
		return []ros.Option{ros.Optional}
	}
	return nil
}

func (c *commander) arm() (err error) {
	c.writer, err = c.topic.LastWords()
	return err
}

// send publishes a tick's command, if it has one.
func (c *commander) send(now time.Duration, out *pilot.Snapshot) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.released || c.exiting && out.Status.Mode == status.Driving { // planned before the signal came
		return
	}
	c.last, c.inCommand = out.Command, out.Publish
	c.write(now)
}

// write's failure is as a command lost in the network.
func (c *commander) write(now time.Duration) {
	c.live, c.onCrash = c.live[:0], c.onCrash[:0]
	if c.inCommand {
		c.sent.Add(1)
		c.chassis.Encode(c.message, now, c.last)
		c.live = msgs.Append(c.live, c.message)
		c.chassis.Encode(c.message, now, c.chassis.LastWords(c.last.Steering))
		c.onCrash = msgs.Append(c.onCrash, c.message)
	}
	_ = c.writer.Write(c.live, c.onCrash)
}

// stop sends a stop at once, even in the middle of a tick. After the first
// call only the pilot's braking gets through, and after the second nothing.
func (c *commander) stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.exiting, c.released = true, c.exiting
	c.last = c.chassis.LastWords(c.last.Steering)
	c.write(c.clock.now())
}

// brake sends a stop in the middle of a tick, if the car is ours. The ticks may go on afterwards.
func (c *commander) brake() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.released {
		c.last = c.chassis.LastWords(c.last.Steering)
		c.write(c.clock.now())
	}
}

// flush lets a lost stop be sent again, for as long as the chassis would honour it.
func (c *commander) flush() { c.topic.Flush(200 * time.Millisecond) }
