package pilot

import "time"

// clock turns the driver's time, which a looping bag rewinds, into one that
// does not go back. Stamps take the same offset.
type clock struct {
	offset, latest time.Duration
}

// messageTime allows for messages having been timed on other threads, and so
// reaching the pilot a little out of order.
func (p *Pilot) messageTime(now time.Duration) time.Duration {
	const slack = 500 * time.Millisecond
	return p.readClock(now, p.clock.latest-slack)
}

func (p *Pilot) tickTime(now time.Duration) time.Duration { return p.readClock(now, p.lastTick) }

// readClock takes a time before earliest for a rewind. The car may then be
// anywhere, so the pilot starts afresh from the next pose, and stops if none comes.
func (p *Pilot) readClock(now, earliest time.Duration) time.Duration {
	c := &p.clock
	if now+c.offset < earliest {
		c.offset = c.latest + Period - now
		p.anchored, p.direction = false, 0
		p.planner.restart(now + c.offset)
	}
	if now+c.offset-c.latest > commandLifetime {
		p.anchored = false // the clock may have been stepped, and the car not moved at all
	}
	c.latest = max(c.latest, now+c.offset)
	return now + c.offset
}
