package node

import (
	"sync"
	"time"

	"dmdmpc/internal/dds"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
)

// commander is the only way to the chassis. However the process ends, short of
// SIGKILL, its last command is a stop, unless it had let go of the car before:
// braking a car that a person is driving would be no help.
type commander struct {
	topic *ros.Publisher
	clock *clock

	mu        sync.Mutex
	writer    dds.LastWords
	last      msgs.ChassisCommand
	inCommand bool
	exiting   bool
	released  bool // the final stop is out
	live      []byte
	onCrash   []byte
}

func (c *commander) arm() (err error) {
	c.writer, err = c.topic.LastWords()
	return err
}

// send publishes a tick's command, if it has one.
func (c *commander) send(out *pilot.Output) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.released || c.exiting && out.Status.Mode == status.Driving { // planned before the signal came
		return
	}
	c.last, c.inCommand = out.Command, out.Publish
	c.write()
}

// write's failure is as a command lost in the network; Cyclone logs its cause.
func (c *commander) write() {
	c.live, c.onCrash = c.live[:0], c.onCrash[:0]
	if c.inCommand {
		stop := pilot.StopCommand(c.last.Header.Stamp.Duration(), c.last.Sender, c.last.Steering)
		c.live, c.onCrash = msgs.Append(c.live, &c.last), msgs.Append(c.onCrash, &stop)
	}
	_ = c.writer.Write(c.live, c.onCrash)
}

// stop sends a stop at once, even in the middle of a tick. After the first
// call only the pilot's braking gets through, and after the second nothing.
func (c *commander) stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.exiting, c.released = true, c.exiting
	c.last = pilot.StopCommand(c.clock.now(), c.last.Sender, c.last.Steering)
	c.write()
}

// flush lets a lost stop be sent again, for as long as the chassis would honour it.
func (c *commander) flush() { c.topic.Flush(200 * time.Millisecond) }
