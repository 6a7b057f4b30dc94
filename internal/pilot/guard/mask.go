package guard

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

const tick = float64(status.Period) / float64(time.Second)

// Mask tells from the motion alone whether a car that takes a speed is obeying.
// Its multiplexer gives no sign when a dead-man switch or a joystick has it.
// While masked the pilot asks for a crawl, and a car that crawls is obeying again.
type Mask struct {
	wheelbase, maxSteering, crawl float64 // m, rad, m/s

	on     bool
	lasted time.Duration

	least, most float64       // m/s between which even a sluggish car would be
	wheels      float64       // rad to the left, by the commands
	astray      time.Duration // for which the speed has been outside those
	unsteered   time.Duration // for which the car has not turned as it was told

	crawled         time.Duration
	smooth, entered float64 // the speed, and what it was when the crawl began, m/s
	rested          bool    // whether the car has stood since it was last fast

	ramp float64 // m/s; it comes down gently, in case the car is obeying after all
}

// Motion is what a Mask is shown at each tick.
type Motion struct {
	vehicle.Fix         // the estimate at the last pose
	Seen        float64 // the forward speed by the poses alone, over the last half second at most
	Witnessed   bool    // whether a stuck pose would be found out
}

// NewMask returns a mask that is off.
func NewMask(wheelbase, maxSteering, crawl float64) Mask {
	return Mask{wheelbase: wheelbase, maxSteering: maxSteering, crawl: crawl}
}

// On reports whether the commands are going unanswered.
func (m *Mask) On() bool { return m.on }

// Lasted returns for how long they have.
func (m *Mask) Lasted() time.Duration { return m.lasted }

// Idle is for a tick without a command or a pose, in a car at that speed.
func (m *Mask) Idle(speed float64) {
	m.least, m.most, m.astray, m.unsteered = 0, math.Abs(speed)+1, 0, 0
}

// Observe takes a tick's evidence, and reports whether the mask has just come on.
func (m *Mask) Observe(s Motion, sent *history.Series[vehicle.Command]) (began bool) {
	const patience, steeringPatience = 300 * time.Millisecond, 600 * time.Millisecond
	m.astray = count(m.astray, !m.speedFits(s, sent))
	m.unsteered = min(count(m.unsteered, !m.turnFits(s, sent)), 2*steeringPatience)
	if !m.on {
		if m.on = m.astray > patience || m.unsteered > steeringPatience; m.on {
			m.lasted, m.crawled, m.ramp, m.smooth, m.rested = 0, 0, s.VX, s.VX, false
		}
		return m.on
	}
	m.lasted += status.Period
	if m.crawls(s, math.Copysign(1, sentAt(sent, s.At-patience).Speed)) {
		m.on, m.lasted = false, 0
		m.Idle(s.VX)
	}
	return false
}

// crawls reports whether the car has shown that it follows the crawl. One that has come
// down to that speed may just be rolling out, and so must hold it for longer.
func (m *Mask) crawls(s Motion, gear float64) bool {
	const fromRest, fromAbove, fading = 300 * time.Millisecond, 1200 * time.Millisecond, 0.1 // m/s
	speed, seen := gear*s.VX, gear*s.Seen
	m.smooth = num.Follow(m.smooth, speed, tick, 0.15)
	m.rested = (m.rested || m.smooth < m.crawl/3) && m.smooth < 2*m.crawl
	if m.crawled == 0 || !m.rested && m.smooth < m.entered-fading {
		m.crawled, m.entered = 0, m.smooth
	}
	m.crawled = count(m.crawled, speed > 0.6*m.crawl && seen > 0.4*m.crawl && max(speed, seen) < 2*m.crawl && m.unsteered == 0)
	return m.crawled > fromAbove || m.rested && m.crawled > fromRest
}

// count times a condition, and forgives a short break in it.
func count(d time.Duration, condition bool) time.Duration {
	if condition {
		return d + status.Period
	}
	return max(d-2*status.Period, 0)
}

func sentAt(sent *history.Series[vehicle.Command], t time.Duration) vehicle.Command {
	if c, _ := sent.Around(t); t-c.At < history.CommandLifetime {
		return c.Value
	}
	return vehicle.Command{}
}

// speedFits holds the speed against that of a car which is late, weak and badly calibrated.
func (m *Mask) speedFits(s Motion, sent *history.Series[vehicle.Command]) bool {
	const (
		late    = 300 * time.Millisecond
		weak    = 0.6 // m/s²
		topmost = 2.5 // m/s; a motor may have no more to give above that
	)
	old, recent := sentAt(sent, s.At-late).Speed, sentAt(sent, s.At).Speed
	floor := num.Clamp(0.7*min(math.Abs(old), math.Abs(recent))-0.1, 0, topmost)
	if old*recent <= 0 {
		floor = 0
	}
	m.least = num.Clamp(m.least+tick*min(weak, 1.5*(floor-m.least)+0.1), 0, floor)
	m.most = max(m.most-tick*weak, 1.4*max(math.Abs(old), math.Abs(recent))+0.5)
	speed, seen := math.Abs(s.VX), math.Abs(s.Seen)
	// The poses' own speed is older, so it speaks only against a car that they show all but still.
	return speed >= m.least && seen >= m.least/3 && min(speed, seen) <= m.most
}

// turnFits is false for a car that is told to turn, has the grip to, and does not.
func (m *Mask) turnFits(s Motion, sent *history.Series[vehicle.Command]) bool {
	const (
		late, lag = 50 * time.Millisecond, 0.15 // s
		marked    = 0.15                        // rad, beyond any offset of the servo
		sliding   = 3                           // m/s², from which a driver may steer against the turn
	)
	m.wheels = num.Follow(m.wheels, -m.maxSteering*sentAt(sent, s.At-late).Steering, tick, lag)
	asked, got := s.VX*s.VX*math.Tan(math.Abs(m.wheels))/m.wheelbase, math.Copysign(s.VX, m.wheels)*s.YawRate
	return s.VX < 1.5*m.crawl || math.Abs(m.wheels) < marked || got > min(asked/4, 1) || got < -sliding
}

// Limit holds the speed of a command down while the mask is on.
func (m *Mask) Limit(speed float64, s Motion) float64 {
	const slowing = 2.5 // m/s²
	if !m.on {
		return speed
	}
	m.ramp -= tick * slowing
	return min(speed, max(m.crawl, min(s.VX, s.Seen, max(m.ramp, s.VX/2))))
}
