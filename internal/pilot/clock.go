package pilot

import (
	"time"

	"dmdmpc/internal/pilot/history"
)

// clock turns the driver's time, which a looping bag rewinds and an operator may
// set, into one that runs on evenly. Stamps take the same offset.
type clock struct {
	offset, latest time.Duration
	lastTick       time.Duration
}

// messageTime allows for messages having been timed on other threads, and so
// reaching the pilot a little out of order.
func (p *Pilot) messageTime(now time.Duration) time.Duration {
	const slack = 500 * time.Millisecond
	return p.readClock(now, p.clock.latest-slack)
}

// readClock takes a time before earliest for a rewind. The car may then be
// anywhere, so the pilot starts afresh from the next pose, and stops if none comes.
func (p *Pilot) readClock(now, earliest time.Duration) time.Duration {
	c := &p.clock
	if now+c.offset < earliest {
		c.offset, p.course.direction = c.latest+Period-now, 0
		p.senses.Relocate()
		p.planner.Restart(now + c.offset)
	}
	if now+c.offset-c.latest > history.CommandLifetime {
		p.senses.Relocate() // the clock may have leapt, and the car not moved at all
	}
	c.latest = max(c.latest, now+c.offset)
	return now + c.offset
}
