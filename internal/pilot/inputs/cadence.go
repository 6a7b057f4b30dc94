package inputs

import (
	"time"

	"dmdmpc/internal/base/num"
)

// cadence is the time between the arrivals of poses that differ.
type cadence struct {
	changedAt  time.Duration // 0 while the car rests
	mean, peak time.Duration
	count      int
}

// observe takes the arrival of a pose that differs from the last. A gap over longest is an outage, which must not widen the timeout.
func (c *cadence) observe(now, longest time.Duration) {
	const memory, peakMemory, pause = 20, 60, time.Second // poses; s; a longer wait is a stop
	if gap := now - c.changedAt; c.changedAt != 0 && gap < pause {
		c.count = min(c.count+1, memory)
		c.mean += (gap - c.mean) / time.Duration(c.count)
		if c.peak = num.Seconds(num.Follow(c.peak.Seconds(), 0, gap.Seconds(), peakMemory)); gap < longest {
			c.peak = max(c.peak, gap)
		}
	}
	c.changedAt = now
}

// usual assumes a slow localiser until a few poses, which may have come in a burst, have shown better.
func (c *cadence) usual(longest time.Duration) time.Duration {
	const enough = 5
	if c.count < enough {
		return max(c.mean, longest*2/5)
	}
	return c.mean
}

// Gap returns the usual time between poses.
func (p *Poses) Gap() time.Duration { return p.cadence.usual(p.car.PoseGap) }

// Timeout is how long the car may drive without a good pose. As far as the
// chassis allows, it lets a slow localiser lose one pose, and one that sends in bursts pause.
func (p *Poses) Timeout() time.Duration {
	return max(num.Seconds(p.v.PoseTimeout), min(max(p.Gap()*5/2, p.cadence.peak*3/2), p.car.PoseGap))
}

// TooSlow reports whether the timeout leaves the usual gap too little room.
func (p *Poses) TooSlow() bool { return p.cadence.count > 1 && p.cadence.mean*5/4 > p.Timeout() }
