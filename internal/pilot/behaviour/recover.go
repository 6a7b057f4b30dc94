package behaviour

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/track"
)

const (
	// A car that gains less than this in stall_timeout has stalled. In m.
	headway = 0.7
	// A leg of a manoeuvre that has not moved the car in this time is given up.
	legPatience = 1500 * time.Millisecond
	// SlowestPlan is the least target_speed that the optimiser can be left to hold, in m/s.
	SlowestPlan = 2 * vehicle.MovingSpeed
)

// recovery turns a stalled car until it points along the track, going back and
// forth on full lock. The optimiser cannot find that: it pays only beyond the horizon.
type recovery struct {
	crawl
	mark vehicle.Fix // where the car last made headway

	active    bool
	runUp     bool
	began     time.Duration
	movedAt   time.Duration
	noReverse bool // the real car only brakes on negative throttle
	stuckLegs int  // in a row

	attempts int // since the car was last well clear of site
	site     vehicle.State
}

// reset hands the car back to the optimiser, in the state s.
func (r *recovery) reset(s vehicle.Fix) {
	*r = recovery{mark: s, stuckLegs: r.stuckLegs, attempts: r.attempts, site: r.site}
}

// needed watches the optimiser drive, and reports whether the recovery is to have the car.
func (r *recovery) needed(t *tick, d *Drive) bool {
	const turnedRound = 2.2 // rad
	v, s := t.v, t.state
	if t.Health.OffTrack || t.In.Commands.Commander == inputs.Other && !v.RunsOpenLoop() || s.Speed() > 2*t.car.Crawl && r.active {
		r.reset(s)
		return false
	}
	// A masked car that has a way on needs only to be let go.
	masked := t.Cal.Mask.On && d.pulls && !r.cornered(t)
	if r.active && !(masked && t.Cal.Mask.Doubt && s.Distance(r.site) < headway/4) {
		return true
	}
	if circuit := t.course.Circuit; circuit != nil && s.VX > -restSpeed && !v.RunsOpenLoop() {
		if _, x, y := circuit.Locate(s.X, s.Y); math.Abs(vehicle.WrapAngle(math.Atan2(t.direction*y, t.direction*x)-s.Yaw)) > turnedRound {
			return true
		}
	}
	if v.StallTimeout == 0 || v.SpeedWeight == 0 || v.TargetSpeed < SlowestPlan || masked || d.Queueing {
		r.reset(s)
		return false
	}
	return r.stalled(t) || d.noWayOn && r.cornered(t) || r.facesWall(t) || t.outOfLock()
}

// atFullLock reports whether a car between walls is pulling away with no steering to spare.
func (t *tick) atFullLock() bool {
	const full = 0.95
	return t.car.Indoor && t.state.VX < 3*t.car.Crawl && math.Abs(t.In.Commands.Own.Back(0).Value.Steering) > full
}

// outOfLock reports whether the arc that such a car is really on ends at a wall.
func (t *tick) outOfLock() bool {
	s := t.state
	return t.atFullLock() && s.VX > restSpeed && s.VX < 2*t.car.Crawl && !t.hasRoom(1, s.YawRate/s.VX/t.tightest(), s.VX)
}

// stalled reports whether the car has made no headway for stall_timeout.
func (r *recovery) stalled(t *tick) bool {
	s := t.state
	gained := s.Distance(r.mark.State)
	if circuit := t.course.Circuit; circuit != nil {
		from, _, _ := circuit.Locate(r.mark.X, r.mark.Y)
		to, _, _ := circuit.Locate(s.X, s.Y)
		gained = math.Remainder(t.direction*(to-from), circuit.Length())
	}
	if s.Distance(r.site) > 4*headway {
		r.attempts, r.stuckLegs = 0, 0
	}
	if gained > headway {
		r.mark = s
	} else if gained < 0 {
		r.mark.State = s.State
	}
	return s.At-r.mark.At > num.Seconds(t.v.StallTimeout) && s.Speed() < creepSpeed
}

// cornered reports whether the car is at the edge, and slow enough to stop short of it.
func (r *recovery) cornered(t *tick) bool {
	return t.state.Speed() < 1.5*creepSpeed && r.blocked(t, t.state.State, 1)
}

// facesWall reports whether a car that all but stands between walls points at one too near to turn away from.
func (r *recovery) facesWall(t *tick) bool {
	const across, lock, speed = 0.9, 0.9, 1.1 // rad; of full steering; m/s, from which a stop takes about a metre
	s := t.state.State
	if !t.car.Indoor || s.Speed() > t.car.Crawl || !r.blocked(t, s.Behind(-t.v.Wheelbase), 1) {
		return false
	}
	off := vehicle.WrapAngle(t.aim(s, t.direction) - s.Yaw)
	return math.Abs(off) > across && !t.hasRoom(1, math.Copysign(lock, off), speed)
}

func (r *recovery) begin(t *tick) {
	r.active, r.began, r.attempts, r.site = true, t.state.At, r.attempts+1, t.state.State
	// A car that cannot make the turn, or has stalled at an obstacle before, needs a run-up, whichever way it points.
	if r.runUp = t.outOfLock() || r.attempts > 1 && t.obstacles.Distance(r.site.X, r.site.Y) < 2*t.v.Length; r.runUp {
		r.shift(-1, t.state.At)
	} else {
		r.shift(1, t.state.At)
	}
}

func (r *recovery) shift(gear float64, now time.Duration) {
	r.crawl, r.movedAt = crawl{gear: gear}, now
}

func (r *recovery) step(t *tick) vehicle.Command {
	const (
		aligned = 0.3              // rad of heading error at which the optimiser takes over again
		longest = 20 * time.Second // after which it gets another try in any case
		// The car is given up after this many legs in a row that did not move it, or this many recoveries with no headway between them.
		mostStuckLegs, mostAttempts = 2, 3
	)
	s := t.state
	headingError, speed := vehicle.WrapAngle(t.aim(s.State, t.direction)-s.Yaw), r.gear*s.VX
	if speed > restSpeed/2 {
		r.movedAt, r.stuckLegs = s.At, 0
	}
	stuck := s.At-r.movedAt > legPatience
	if stuck {
		r.stuckLegs++
	}
	ready, done := math.Abs(headingError) < aligned && !r.blocked(t, s.State, 1), false
	if r.runUp && r.gear < 0 && s.Distance(r.site) < t.v.Length {
		ready = false
	}
	switch {
	case ready && r.gear > 0 && (speed > t.car.Crawl/2 || stuck), s.At-r.began > longest:
		done = true
	case r.gear < 0 && (ready || stuck || r.blocked(t, s.State, -1)):
		r.noReverse = stuck
		r.shift(1, s.At)
	case r.gear > 0 && (stuck || r.blocked(t, s.State, 1)):
		r.shift(-1, s.At)
	}
	if !t.obeyed() { // a car that is not let move cannot help its failures
		r.stuckLegs, r.attempts, r.noReverse = 0, min(r.attempts, 1), false
	}
	t.faults |= status.Held.When(r.stuckLegs >= mostStuckLegs || r.attempts > mostAttempts)
	u := r.command(t, t.car.Crawl, num.Limit(r.gear*headingError/aligned, 1))
	if done {
		r.reset(s)
	}
	return u
}

// blocked reports whether going on from s in that gear would take the car's end over the edge, or into an obstacle.
func (r *recovery) blocked(t *tick, s vehicle.State, gear float64) bool {
	const autoRallyLength = 0.9 // m
	reach, corner, grid := rollout.Reach*t.v.Length/autoRallyLength+t.car.CrawlStop, 0.0, t.course.Map
	if r.noReverse && gear > 0 {
		reach = t.car.CrawlStop // the only way out may brush the edge
	}
	if t.car.Indoor {
		corner = t.v.Width / 2
	}
	for _, side := range [...]float64{-corner, corner} {
		dx, dy := vehicle.Rotate(gear*reach, side, s.Yaw)
		if ahead := grid.At(s.X+dx, s.Y+dy); ahead >= track.Boundary && ahead > grid.At(s.X, s.Y) {
			return true
		}
	}
	return r.obstructed(t, s, gear)
}

// obstructed reports whether an obstacle is in the way in that gear. The car
// backs well away from one ahead, so that it has room to steer round.
func (r *recovery) obstructed(t *tick, s vehicle.State, gear float64) bool {
	length, width := t.v.Length, t.v.Width
	reach, side := length/2+t.car.CrawlStop, 0.6*width
	if gear > 0 && r.active && r.gear < 0 {
		reach, side = reach+2*length, 1.5*width
	} else if gear > 0 && r.active && !r.noReverse {
		reach += length
	}
	// One that is only beside the car is not in the way.
	touch := min(side, t.obstacles.Distance(s.X, s.Y))
	for ; reach > length/3; reach -= width / 3 {
		if p := s.Behind(-gear * reach); t.obstacles.Distance(p.X, p.Y) < touch {
			return true
		}
	}
	return false
}
