package inputs

import (
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/inputs/frames"
)

// Corrections times a localiser that corrects the odometry in tf now and then.
// Only time in motion counts, since such a localiser has nothing to correct at rest.
type Corrections struct {
	expected bool          // whether this localiser is one whose correction changes
	usual    time.Duration // between two corrections; 0 until it is known
	elapsed  time.Duration // since the last
	distance float64       // m, likewise
	reckoned bool          // whether the last pose was
	last     vehicle.Fix
}

// observe takes a good pose from tf, and marks it as reckoned or corrected.
func (c *Corrections) observe(p *Pose, correction frames.Correction) {
	const (
		creeping = 0.1 // m/s
		// A correction that has not changed in this distance is a constant, and the odometry is itself the localiser. In m.
		constant = 1.2
	)
	last := c.last
	c.last = p.Fix
	switch step := p.Distance(last.State); {
	case p.First || correction == frames.None:
		return
	case correction == frames.Changed:
		if c.elapsed > 0 {
			c.usual = max(c.elapsed, c.usual-(c.usual-c.elapsed)/5)
		}
		c.expected, c.elapsed, c.distance, p.Corrected = true, 0, 0, true
		return
	case step > creeping*(p.At-last.At).Seconds():
		c.elapsed, c.distance = c.elapsed+p.At-last.At, c.distance+step
	}
	c.expected = c.expected || correction == frames.Stale && c.distance > constant/2
	p.Reckoned = c.expected || c.distance < constant
	c.reckoned = p.Reckoned
}

// Gap is the time for which the car must go on dead reckoning, or 0 if it need not.
func (c *Corrections) Gap() time.Duration {
	if !c.expected {
		return 0
	}
	return max(c.usual, c.elapsed)
}

// Seldom reports whether the car goes a good way between corrections, or has yet to see one.
func (c *Corrections) Seldom() bool {
	return c.Gap() > 700*time.Millisecond || c.reckoned && c.usual == 0
}

// Distance is the way gone since the last correction, in m.
func (c *Corrections) Distance() float64 { return c.distance }

// Stalled reports whether a correction is well overdue.
func (c *Corrections) Stalled() bool {
	const (
		slowest, slack = 1500 * time.Millisecond, 250 * time.Millisecond
		travel         = 1 // m; localisers wait for half of that before they match a scan
	)
	usual := c.usual
	if usual == 0 {
		usual = slowest
	}
	return c.expected && c.distance > travel && c.elapsed > usual*8/5+slack
}

func (c *Corrections) forgive() {
	if c.Stalled() {
		c.elapsed, c.distance = 0, 0
	}
}
