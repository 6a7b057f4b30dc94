package pilot

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/manoeuvre"
	"dmdmpc/internal/pilot/status"
)

// slowestPlan is the least target_speed that the optimiser can be left to hold, in m/s.
const slowestPlan = 2 * estimate.MovingSpeed

// drive returns the command of whoever has the car: the parking brake, the recovery or the optimiser.
func (p *Pilot) drive(now time.Duration) vehicle.Command {
	s := p.expected(now)
	if p.park(now) {
		u, _ := p.stopping(now, s)
		return u
	}
	u, recovering := p.unstick(now, s)
	if !recovering {
		u = p.plan(now, s)
	}
	if target := p.values.TargetSpeed; target < slowestPlan && s.Speed() > target || s.Speed() > p.values.MaxSpeed {
		u.Throttle = min(u.Throttle, 0)
	}
	if p.values.Ackermann() {
		u.Speed = p.govern(now, u.Speed)
		return u
	}
	return p.restrain(now, u)
}

// expected returns the state that this tick's command will meet.
func (p *Pilot) expected(now time.Duration) vehicle.Fix {
	p.senses.Settle(now)
	at := now + p.latency() + p.commands.Delay
	if !p.values.DelayCompensation && p.guard.Mode == status.Driving {
		at = min(now, p.senses.SensedUntil())
	}
	p.state.State, p.state.At = p.model.Ahead(at)
	s := p.state.Fix()
	p.status.State = s.State
	return s
}

// latency is how long after the start of this tick its command will leave.
func (p *Pilot) latency() time.Duration {
	if p.guard.Mode != status.Driving {
		return 0
	}
	return p.budget.latency
}

// park reports whether the car is to stand with its brake on.
func (p *Pilot) park(now time.Duration) bool {
	was := p.course.parked
	p.course.parked = min(p.values.TargetSpeed, p.values.MaxSpeed) == 0
	if p.course.parked && !was {
		p.beginStop()
	} else if was && !p.course.parked {
		p.follow(now, status.Stopped)
	}
	return p.course.parked
}

// plan runs the optimiser, and stops the car if that has nothing to offer.
func (p *Pilot) plan(now time.Duration, s vehicle.Fix) vehicle.Command {
	car := p.model.Car()
	r := planner.Limits{Limits: car.Limits, Now: now, Direction: p.course.direction, Samples: p.budget.next()}
	if most := p.senses.MostLateral(); most > 0 {
		r.Lateral = min(r.Lateral, most)
	}
	u, outcome := p.planner.Plan(&p.state, car, r, p.lookout.obstacles)
	if p.outcome = outcome; outcome.Emergency {
		p.brakedAt = now
	}
	u.Speed = p.coax(u.Speed, s.VX)
	if r.Samples == 0 {
		return u
	}
	p.status.Planned, p.status.OnTrack = true, outcome.OnTrack
	p.status.EffectiveSamples, p.status.LeastCost = outcome.EffectiveSamples, outcome.LeastCost
	p.course.plannedAt, p.course.asked = now, u.Speed
	switch {
	case outcome.Usable == 0:
		p.raise(now, status.PlanNonFinite)
	case outcome.OnTrack > 0:
		p.course.pathAt = now
	case p.offTrack(), s.Speed() > manoeuvre.CreepSpeed && now-p.course.pathAt >= num.Seconds(p.values.NoPathTimeout):
		p.raise(now, status.NoPath)
	}
	return u
}

// unstick takes over from the optimiser after a stall, and hands back with a fresh plan.
func (p *Pilot) unstick(now time.Duration, s vehicle.Fix) (vehicle.Command, bool) {
	r, v, c := &p.recovery, &p.values, &p.course
	// A masked car that has a way on needs only to be let go.
	waiting := p.mask.On() && !r.Active() && !r.Cornered(s.State) && c.asked > v.CrawlSpeed/2
	unwanted := v.StallTimeout == 0 || v.SpeedWeight == 0 || v.TargetSpeed < slowestPlan
	if unwanted || p.offTrack() || p.guard.Overridden(now) || waiting || p.queueing() {
		r.Reset(s)
		return vehicle.Command{}, false
	}
	u, going, handsBack := r.Next(s, c.direction, num.Seconds(v.StallTimeout), c.pathAt < c.plannedAt)
	if handsBack {
		p.planner.Restart(now)
	}
	if going || handsBack {
		c.pathAt = now
	}
	if p.mask.On() {
		r.Forgive()
	}
	if r.Hopeless() {
		p.raise(now, status.Held)
		return vehicle.Command{}, true
	}
	u.Throttle = max(u.Throttle, v.MinThrottle, -v.MaxThrottle)
	return u, going
}

// restrain keeps a car slow, and then stops it, while its pose does not answer the throttle:
// the pose may be what is stuck. An accelerometer would show that, and so buys patience.
func (p *Pilot) restrain(now time.Duration, u vehicle.Command) vehicle.Command {
	const unansweredSpeed, blindRun, feltRun = 1.2, 3, 20 // m/s, m, m
	speed, distance := p.senses.Unanswered()
	feeling := p.senses.Feeling(now)
	switch {
	case p.guard.Mode != status.Driving:
	case p.guard.Overridden(now):
		p.senses.ForgetPush()
	case distance > feltRun, distance > blindRun && !feeling:
		p.raise(now, status.Held)
	case speed > unansweredSpeed && !feeling:
		u.Throttle = min(u.Throttle, 0)
	}
	return u
}

// brake takes one tick of a stop.
func (p *Pilot) brake(now time.Duration) vehicle.Command {
	u, stopped := p.stopping(now, p.expected(now))
	if stopped {
		p.guard.Mode = status.Stopped
	}
	return u
}

func (p *Pilot) stopping(now time.Duration, s vehicle.Fix) (u vehicle.Command, stopped bool) {
	sighted := p.senses.Fault(now) == status.NoFault && p.senses.Doubt() == status.NoFault
	return p.stop.Next(s, sighted, p.senses.Inertial(now) && !p.senses.TwistDoubted(), &p.values.Safety, p.course.Map)
}
