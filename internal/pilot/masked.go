package pilot

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/guard"
	"dmdmpc/internal/pilot/status"
)

// A car that takes a speed reports nothing of whom it obeys. These make up for that.

func (p *Pilot) motion(now time.Duration) guard.Motion {
	return guard.Motion{Fix: p.senses.Measured(), Seen: p.senses.SeenSpeed(), Witnessed: p.senses.Witnessed(now)}
}

// watchMask finds out whether the commands reach the motor, and unlearns what was learned while they did not.
func (p *Pilot) watchMask(now time.Duration) {
	// A spin also goes unanswered, but not for this long.
	const handled = 2 * time.Second
	switch m := p.motion(now); {
	case !p.values.Ackermann() || p.told:
	case !p.guard.Mode.Commanding() || p.senses.Fault(now) != status.NoFault:
		p.mask.Idle(m.VX)
	case p.mask.Observe(m, &p.commands.Sent):
		p.disowned = true
		if p.recovery.Needless(m.State) { // a gentle plan asked for too little to show the mask
			p.recovery.Reset(m.Fix)
			p.planner.Restart(now)
		}
	case p.mask.Lasted() > handled && !p.recovery.Active():
		p.course.direction = p.facing() // a person may turn the car round
	}
}

// coax raises a masked car's plan to the crawl, if it is to gather speed. A gentle
// plan asks for little more than the car does, and a motor does not start for that.
func (p *Pilot) coax(asked, speed float64) float64 {
	const marked = 0.05 // m/s
	if !p.mask.On() || asked < max(speed, 0)+marked || p.queueing() {
		return asked
	}
	return max(asked, min(p.values.CrawlSpeed, p.values.TargetSpeed))
}

// govern holds down the speed that is asked of a car that does not answer, and gives up one whose pose may be stuck.
func (p *Pilot) govern(now time.Duration, speed float64) float64 {
	m := p.motion(now)
	speed, spent := p.blind.Limit(p.mask.Limit(speed, m), m, p.mask.On(), p.values.MaxBlindDistance)
	if spent && !p.told && p.guard.Mode == status.Driving {
		p.raise(now, status.Held)
	}
	return speed
}

// echo stands in for the chassis's report while the car is not ours: it is taken to be told to go on as it goes.
func (p *Pilot) echo(now, at time.Duration) {
	if !p.values.Ackermann() || p.told || p.guard.Mode.Commanding() && !p.mask.On() || p.senses.Fault(now) != status.NoFault {
		return
	}
	s, v := p.senses.Measured(), &p.values.Vehicle
	u := vehicle.Command{Speed: s.VX}
	if seen := p.senses.SeenSpeed(); math.Abs(seen) < math.Abs(s.VX) {
		u.Speed = seen
	}
	if math.Abs(s.VX) > estimate.MovingSpeed {
		u.Steering = num.Limit(-math.Atan(v.Wheelbase*s.YawRate/s.VX)/v.MaxSteering, 1)
	} else if p.guard.Mode.Commanding() {
		u.Steering = p.commands.Sent.Back(0).Value.Steering
	}
	p.commands.Applied.Add(at, u)
}

// wakes reports whether to send a stop to a car that has given no pose yet. The
// stock odometry, and so its localiser, is silent until it has had a command.
func (p *Pilot) wakes() bool {
	const interval = 500 * time.Millisecond
	if !p.values.Ackermann() || p.guard.Mode != status.Waiting || p.senses.Heard() {
		return false
	}
	if p.unwoken += Period; p.unwoken < interval {
		return false
	}
	p.unwoken = 0
	return true
}
