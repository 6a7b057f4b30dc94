package planner

import (
	"math"

	"dmdmpc/internal/base/num"
)

// lowPass smooths the small changes of the demands, which are noise, and lets the large ones through.
type lowPass struct {
	started     bool
	steer, push float64
}

// pass takes the speed in wheelbases a second. A slow car has time for more smoothing.
func (c *lowPass) pass(pace, steer, push float64) (float64, float64) {
	const largeSteer, largePush = 0.03, 2 // rad, m/s²
	haste := num.Clamp(pace/8, 0.3, 1)
	follow := func(x, to, large, least float64) float64 { return x + (to-x)*min(least+math.Abs(to-x)/large, 1) }
	if !c.started {
		*c = lowPass{started: true, steer: steer}
	}
	c.steer, c.push = num.Known(follow(c.steer, steer, largeSteer/haste, 0.35*haste)), num.Known(follow(c.push, push, largePush, 0.15))
	return c.steer, c.push
}
