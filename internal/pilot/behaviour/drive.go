package behaviour

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/detour"
)

// creepSpeed is that below which a car on the track may look for a way out of a corner where every sample touches the edge. In m/s.
const creepSpeed = 2

// Drive is the behaviour that calls the planner.
type Drive struct {
	Planner planner.Planner
	// Outcome is that of the last plan that drew samples, with what the planner last found ahead.
	Outcome planner.Outcome
	// Planned says that this tick improved the plan.
	Planned bool
	// EmergencyAt is when the plan last braked beyond its limits, or crossed a slippery stretch. Neither is typical of the car.
	EmergencyAt time.Duration
	// Queueing says that the car is held up by something that a recovery cannot get it past.
	Queueing bool

	monitor monitor
	pathAt  time.Duration // when a sample last stayed on the track
	noWayOn bool          // whether none did in the last plan
	pulls   bool          // whether it asked for more speed than the car had
	blocked bool
}

func newDrive(v *params.Values, p planner.Planner) Drive {
	return Drive{Planner: p, EmergencyAt: history.LongAgo, monitor: monitor{path: make([]vehicle.State, 0, v.Horizon+2)}}
}

func (d *Drive) begin(t *tick) {
	d.Planner.Restart(t.In.Now)
	d.pathAt, d.noWayOn, d.monitor.path = t.In.Now, false, d.monitor.path[:0]
}

// limits are the car's, lowered while the computer misses ticks.
func (d *Drive) limits(t *tick) planner.Limits {
	const caution, least = 16, 0.4 // 4% of missed ticks leaves 0.6 of the speed
	lim := planner.Limits{Limits: t.Est.Car.Limits, Now: t.In.Now, Direction: t.direction, Samples: t.In.Timing.Samples}
	lim.PoseDeviation, lim.PoseLimited = t.Est.PoseDeviation, t.Est.PoseLimited
	if creep := 2 * t.car.Crawl; t.Health.PoseDoubted && lim.TopSpeed > creep {
		lim.TopSpeed, lim.PoseLimited = creep, true
	}
	if t.In.DeadMan.Flickering { // each release straightens the wheels, wherever the car is
		lim.TopSpeed = min(lim.TopSpeed, 4*t.car.Crawl)
	}
	if t.atFullLock() { // its lock may be less than the model's
		lim.TopSpeed = min(lim.TopSpeed, max(1.5*t.car.Crawl, t.state.VX))
	}
	if t.In.Timing.Late {
		lim.Samples = 0
	}
	if share := max(1/(1+caution*t.In.Timing.Missed), least); share < 1 {
		lim.Lateral, lim.TopSpeed = share*lim.Lateral, share*lim.TopSpeed
	}
	return lim
}

func (d *Drive) step(t *tick) vehicle.Command {
	lim := d.limits(t)
	allowed := d.monitor.allowedSpeed(t, d.Planner)
	lim.TopSpeed = min(lim.TopSpeed, max(allowed, restSpeed))
	u, outcome := d.Planner.Plan(&t.Est.State, t.Est.Car, lim, t.Obstacles.Field)
	if t.state.VX > allowed+restSpeed {
		brakes := t.brakes(t.state.VX < releaseSpeed)
		u.Throttle, u.FrontBrake, u.Speed, outcome.Emergency = brakes.Throttle, brakes.FrontBrake, min(u.Speed, allowed/2), true
	}
	if outcome.Emergency || outcome.Slippery {
		d.EmergencyAt = t.In.Now
	}
	if d.Planned = lim.Samples > 0; d.Planned {
		d.Outcome, d.pulls = outcome, u.Speed > max(t.state.VX, 0)+restSpeed/6
		d.judge(t)
	}
	d.Outcome.Way = outcome.Way
	d.checkWay(t)
	return u
}

// judge stops the car if the optimiser has nothing to offer.
func (d *Drive) judge(t *tick) {
	switch d.noWayOn = d.Outcome.OnTrack == 0; {
	case d.Outcome.Err != nil:
		t.faults |= status.ExtensionFailed.Set()
	case d.Outcome.Usable == 0:
		t.faults |= status.PlanNonFinite.Set()
	case !d.noWayOn:
		d.pathAt = t.In.Now
	case t.Health.OffTrack, t.state.Speed() > creepSpeed && t.In.Now-d.pathAt >= num.Seconds(t.v.NoPathTimeout):
		t.faults |= status.NoPath.Set()
	}
}

// survey keeps up with what lies ahead while another behaviour has the car.
func (d *Drive) survey(t *tick) {
	if !t.Est.Located {
		return
	}
	d.Outcome.Way = d.Planner.Survey(t.state, t.Est.Car, d.limits(t), t.Obstacles.Field)
	d.monitor.allowedSpeed(t, nil)
	d.checkWay(t)
}

// checkWay raises track_blocked. A plan brings the car to rest first, and only then is it a fault.
func (d *Drive) checkWay(t *tick) {
	way, near := d.Outcome.Way, t.v.Length
	d.blocked = way.Reason == detour.Blocked && (way.Stop < near && t.state.Speed() < vehicle.MovingSpeed || way.Stop < 2*near && d.blocked)
	d.Queueing = (way.Reason == detour.Following || way.Reason == detour.Blocked) && way.Stop < near || d.monitor.near(t)
	t.faults |= status.TrackBlocked.When(d.blocked || d.monitor.blocked)
}
