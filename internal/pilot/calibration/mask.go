package calibration

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

// Mask tells from the speed alone whether a car is obeying, where neither /joy
// nor /ackermann_cmd says so. While it is on the pilot asks for a crawl, and a car
// that crawls is obeying again.
type Mask struct {
	// On says that the commands are going unanswered.
	On bool
	// Doubt says that the last few seconds' commands have just turned out not to be the ones obeyed.
	Doubt bool

	crawl float64 // m/s

	least, most float64       // m/s between which even a sluggish car would be
	outside     time.Duration // for which the speed has been outside those

	crawled         time.Duration
	smooth, entered float64 // the speed, and what it was when the crawl began, m/s
	rested          bool    // whether the car has stood since it was last fast
}

// answerTime is how late a sluggish car may answer a command.
const answerTime = 300 * time.Millisecond

func (m *Mask) update(in *inputs.Inputs, last *feedback.Last, seen float64, a *Actuators) {
	speed := last.Measured.VX
	m.Doubt, m.On = false, m.On && in.Commands.Guessed
	if !in.Commands.Guessed || !last.Mode.Commanding() || !last.Located {
		m.idle(speed)
		return
	}
	low, high := 0.6, 2.0 // the speed's gain
	if a.SpeedGain.Verdict == status.Valid {
		low, high = a.SpeedGain.Value, a.SpeedGain.Value
	}
	old, recent := ownSpeed(in, last.Measured.At-answerTime), ownSpeed(in, last.Measured.At)
	m.outside = timeWhile(m.outside, !m.fits(math.Abs(speed), math.Abs(seen), old, recent, low, high))
	switch {
	case !m.On && m.outside > answerTime:
		*m = Mask{On: true, Doubt: true, crawl: m.crawl, smooth: speed}
	case !m.On:
		m.Doubt = slowsUnasked(in, last, low*min(old, recent))
	case m.crawls(math.Abs(speed), math.Abs(seen), low*m.crawl, high*m.crawl):
		m.On = false
		m.idle(speed)
	}
}

func (m *Mask) idle(speed float64) { m.least, m.most, m.outside = 0, math.Abs(speed)+1, 0 }

func ownSpeed(in *inputs.Inputs, t time.Duration) float64 {
	if c, _ := in.Commands.Own.Around(t); t-c.At < history.CommandLifetime {
		return c.Value.Speed
	}
	return 0
}

// fits compares the speed with that of a car which is late, weak and badly calibrated.
func (m *Mask) fits(speed, seen, old, recent, low, high float64) bool {
	const (
		weak    = 0.6 // m/s²
		topmost = 1.5 // m/s; a flat battery may have no more to give above that
	)
	tick := status.Period.Seconds()
	asked := min(math.Abs(old), math.Abs(recent))
	floor := num.Clamp(max(0.7*low*asked-0.1, min(asked/3, 0.15)), 0, topmost)
	if old*recent <= 0 {
		floor = 0
	}
	m.least = num.Clamp(m.least+tick*min(weak, 1.5*(floor-m.least)+0.1), 0, floor)
	m.most = max(m.most-tick*weak, 1.4*high*max(math.Abs(old), math.Abs(recent))+0.5)
	// The poses' own speed is older, so it counts only against a car that they show all but still.
	return speed >= m.least && seen >= m.least/3 && min(speed, seen) <= m.most
}

// slowsUnasked reports whether the car brakes although it is asked for more than its speed, as when the switch is let go for a moment.
func slowsUnasked(in *inputs.Inputs, last *feedback.Last, asked float64) bool {
	const drop = 0.4 // m/s
	before, ok := last.Trajectory.At(in.Now - answerTime)
	return ok && last.Measured.VX < min(before.VX, asked)-drop
}

// crawls reports whether the car has shown that it follows the crawl. One that has come
// down to that speed may just be rolling out, and so must hold it for longer.
func (m *Mask) crawls(speed, seen, slowest, fastest float64) bool {
	const fromRest, fromAbove, fading = 300 * time.Millisecond, 1200 * time.Millisecond, 0.1 // m/s
	m.smooth = num.Follow(m.smooth, speed, status.Period.Seconds(), 0.15)
	m.rested = (m.rested || m.smooth < slowest/3) && m.smooth < 2*fastest
	if m.crawled == 0 || !m.rested && m.smooth < m.entered-fading {
		m.crawled, m.entered = 0, m.smooth
	}
	m.crawled = timeWhile(m.crawled, speed > 0.6*slowest && seen > 0.4*slowest && max(speed, seen) < max(2*m.crawl, 1.2*fastest))
	return m.crawled > fromAbove || m.rested && m.crawled > fromRest
}
