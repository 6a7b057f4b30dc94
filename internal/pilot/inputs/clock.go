package inputs

import (
	"time"

	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// clock turns the driver's time, which a looping bag rewinds and an operator may
// set, into one that runs on evenly. Stamps take the same offset.
type clock struct {
	offset, latest time.Duration
	lastTick       time.Duration
	rewound        bool // since the last tick
}

// arrival is when a message came, and what to add to its stamp.
type arrival struct{ now, offset time.Duration }

// arrive allows for messages having been timed on other threads, and so reaching the pilot a little out of order.
func (in *Inputs) arrive(now time.Duration) arrival {
	const slack = 500 * time.Millisecond
	now = in.read(now, in.clock.latest-slack)
	return arrival{now, in.clock.offset}
}

// read takes a time before earliest for a rewind. After that, or after a leap
// forward, the car may be anywhere, so the next pose need not follow on from the last.
func (in *Inputs) read(now, earliest time.Duration) time.Duration {
	c := &in.clock
	if now+c.offset < earliest {
		c.offset, c.rewound, in.Poses.follows = c.latest+status.Period-now, true, false
	}
	if now+c.offset-c.latest > history.CommandLifetime {
		in.Poses.follows = false
	}
	c.latest = max(c.latest, now+c.offset)
	return now + c.offset
}
