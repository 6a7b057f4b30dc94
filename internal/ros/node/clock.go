package node

import (
	"sync/atomic"
	"time"

	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
)

// clock is the system's time or, under use_sim_time, the latest on /clock.
type clock struct {
	simulated bool
	heard     atomic.Bool
	latest    atomic.Int64
	system    func() time.Duration
	lead      atomic.Int64 // of the system's time over the monotonic clock
}

// follow catches up with the system's time, and returns by how much that has been set since the last call.
func (c *clock) follow() (step time.Duration) {
	const least = time.Millisecond // more than slewing can do between two ticks
	if c.simulated {
		return 0
	}
	for {
		before, system := ros.Monotonic(), c.system()
		if ros.Monotonic()-before > least/4 {
			continue // the thread was interrupted between the readings
		}
		if step = system - before - time.Duration(c.lead.Swap(int64(system-before))); step.Abs() < least {
			return 0
		}
		return step
	}
}

func (c *clock) set(t time.Duration) {
	c.latest.Store(int64(t))
	c.heard.Store(true)
}

// running is false until simulated time has begun, which it may do at zero.
func (c *clock) running() bool { return !c.simulated || c.heard.Load() }

// now is the time of stamps.
func (c *clock) now() time.Duration {
	if c.simulated {
		return time.Duration(c.latest.Load())
	}
	return ros.Monotonic() + time.Duration(c.lead.Load())
}

// steady is the time of deadlines, which setting the system's clock must not move.
func (c *clock) steady() time.Duration {
	if c.simulated {
		return c.now()
	}
	return ros.Monotonic()
}

// at converts a message's time of arrival to the time of stamps.
func (c *clock) at(arrived time.Duration) time.Duration {
	if c.simulated {
		return c.now() // the first known time after it, so that a coarse clock puts no stamp in the future
	}
	return c.now() - (ros.Monotonic() - arrived)
}

// schedule keeps ticks on a fixed grid, so lateness never adds up. Deadlines
// that have passed are skipped, not made up for.
type schedule struct {
	// minGap is the least time between the starts of two ticks.
	minGap time.Duration

	started    bool
	last, next time.Duration
}

// due reports whether to tick at the time now, and how many ticks were missed before this one.
func (s *schedule) due(now time.Duration) (due bool, missed int) {
	const jump = time.Hour // a clock that was set, not a stall
	if !s.started || now < s.last || now-s.last > jump {
		s.started, s.next = true, now
	}
	if now < s.next {
		return false, 0
	}
	skipped := (now - s.next + s.minGap) / pilot.Period
	s.last, s.next = now, s.next+(skipped+1)*pilot.Period
	return true, int(skipped)
}
