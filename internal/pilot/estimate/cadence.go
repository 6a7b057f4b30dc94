package estimate

import (
	"time"

	"dmdmpc/internal/base/num"
)

// longestTimeout is as far as pose_timeout is stretched for a slow localiser.
const longestTimeout = 400 * time.Millisecond

// cadence is the usual time between poses that differ.
type cadence struct {
	changedAt time.Duration // 0 while the car rests
	gap       time.Duration
	count     int
}

// observe takes the arrival of a good pose. One that repeats the last is of a car at rest, and shows nothing.
func (c *cadence) observe(now time.Duration, repeated bool) {
	if repeated {
		c.changedAt = 0
		return
	}
	const memory, pause = 20, time.Second // poses; a longer wait is a stop or an outage
	if gap := now - c.changedAt; c.changedAt != 0 && gap < pause {
		c.count = min(c.count+1, memory)
		c.gap += (gap - c.gap) / time.Duration(c.count)
	}
	c.changedAt = now
}

// usual assumes a slow localiser until a few poses, which may have come in a burst, have shown better.
func (c *cadence) usual() time.Duration {
	const enough = 5
	if c.count < enough {
		return max(c.gap, longestTimeout*2/5)
	}
	return c.gap
}

// poseTimeout lets a slow localiser lose one pose.
func (s *Senses) poseTimeout() time.Duration {
	timeout := num.Seconds(s.PoseTimeout)
	if s.judge == nil {
		return timeout
	}
	return max(timeout, min(s.cadence.usual()*5/2, longestTimeout))
}

// posesTooSlow reports whether the timeout leaves the usual gap too little room.
func (s *Senses) posesTooSlow() bool {
	return s.judge != nil && s.cadence.count > 1 && s.cadence.gap*5/4 > s.poseTimeout()
}
