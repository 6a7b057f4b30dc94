package pilot

import (
	"math"
	"time"

	"dmdmpc/internal/kernel"
	"dmdmpc/internal/track"
	"dmdmpc/internal/vehicle"
)

const (
	// A car that gains less than this in stall_timeout has stalled. In m.
	headway = 0.7
	// crawlSpeed is the speed of a recovery, in m/s.
	crawlSpeed = 0.8
	// aligned is the heading error at which the optimiser takes over again, in rad.
	aligned = 0.3
	// The most throttle of a recovery, forward and backward.
	crawlThrottle, reverseThrottle = 0.35, 0.6
	// A leg that has not moved the car in this time is given up.
	legPatience = 1500 * time.Millisecond
	// longestRecovery is when the optimiser gets another try in any case.
	longestRecovery = 20 * time.Second
)

// recovery turns a stalled car until it points along the track, going back and
// forth on full lock. The optimiser cannot find that: it pays only beyond the horizon.
type recovery struct {
	track *track.Track

	mark vehicle.Fix // where the car last made headway

	active    bool
	began     time.Duration
	gear      float64 // +1 forward, -1 backward
	movedAt   time.Duration
	effort    float64 // the integral part of the throttle
	noReverse bool    // the real car only brakes on negative throttle
}

func (r *recovery) reset(s vehicle.Fix) { *r = recovery{track: r.track, mark: s} }

// stalled watches the optimiser drive, and reports when it has made no headway for timeout.
func (r *recovery) stalled(s vehicle.Fix, direction float64, timeout time.Duration) bool {
	gained := math.Hypot(s.X-r.mark.X, s.Y-r.mark.Y)
	if circuit := r.track.Circuit; circuit != nil {
		from, _, _ := circuit.Locate(r.mark.X, r.mark.Y)
		to, _, _ := circuit.Locate(s.X, s.Y)
		gained = math.Remainder(direction*(to-from), circuit.Length())
	}
	if gained > headway {
		r.mark = s
	} else if gained < 0 {
		r.mark.State = s.State
	}
	return s.At-r.mark.At > timeout && s.Speed() < creepSpeed
}

// cornered reports whether a car that has no way on is slow enough to stop short of the edge.
func (r *recovery) cornered(s vehicle.State) bool {
	return s.Speed() < 1.5*creepSpeed && r.blocked(s, 1)
}

func (r *recovery) begin(s vehicle.Fix) {
	r.active, r.began = true, s.At
	r.shiftGear(1, s.At)
}

func (r *recovery) shiftGear(gear float64, now time.Duration) {
	r.gear, r.movedAt, r.effort = gear, now, 0
}

// next returns the command for the state s, or false once the optimiser is to take over.
func (r *recovery) next(s vehicle.Fix, direction float64) (vehicle.Command, bool) {
	miss := vehicle.WrapAngle(r.aim(s.State, direction) - s.Yaw)
	speed := r.gear * s.VX
	if speed > restSpeed/2 {
		r.movedAt = s.At
	}
	stuck := s.At-r.movedAt > legPatience
	ready := math.Abs(miss) < aligned && !r.blocked(s.State, 1)

	switch {
	case ready && r.gear > 0 && (speed > crawlSpeed/2 || stuck), s.At-r.began > longestRecovery, s.Speed() > 2*creepSpeed:
		return vehicle.Command{}, false
	case r.gear < 0 && (ready || stuck || r.blocked(s.State, -1)):
		r.noReverse = stuck
		r.shiftGear(1, s.At)
	case r.gear > 0 && (stuck || r.blocked(s.State, 1)):
		r.shiftGear(-1, s.At)
	}

	if speed = r.gear * s.VX; speed < -restSpeed {
		// Still rolling the other way. Negative throttle is a brake and the reverse gear alike.
		return vehicle.Command{Throttle: min(r.gear, 0) * reverseThrottle, FrontBrake: 1}, true
	}
	const gain, integralGain = 0.2, 0.5 // per m/s, and per m
	r.effort = max(r.effort+integralGain*(crawlSpeed-speed)*Period.Seconds(), 0)
	return vehicle.Command{
		Steering: clamp(-r.gear*miss/aligned, -1, 1),
		Throttle: clamp(r.gear*max(r.effort+gain*(crawlSpeed-speed), 0), -reverseThrottle, crawlThrottle),
	}, true
}

// blocked reports whether going on in that gear would take the car's end over the edge.
func (r *recovery) blocked(s vehicle.State, gear float64) bool {
	const stoppingDistance = 0.25 // m, from crawlSpeed
	reach := kernel.Reach + stoppingDistance
	if r.noReverse && gear > 0 {
		reach = stoppingDistance // the only way out may brush the edge
	}
	dx, dy := vehicle.Rotate(gear*reach, 0, s.Yaw)
	ahead := r.track.Map.At(s.X+dx, s.Y+dy)
	return ahead >= boundary && ahead > r.track.Map.At(s.X, s.Y)
}

// aim returns the heading, roughly along the track, that leads over the lowest map values.
func (r *recovery) aim(s vehicle.State, direction float64) float64 {
	const headings = 6 // to each side
	along, spread := s.Yaw, math.Pi/2
	if circuit := r.track.Circuit; circuit != nil {
		_, x, y := circuit.Locate(s.X, s.Y)
		along, spread = math.Atan2(direction*y, direction*x), math.Pi/6
	}
	offset := cheapest(headings, spread, func(offset float64) float64 {
		return arcCost(vehicle.State{X: s.X, Y: s.Y, Yaw: along + offset, VX: 2 * creepSpeed}, 0, r.track.Map)
	})
	return along + offset
}

// unstick takes over from the optimiser after a stall, and hands back with a fresh plan.
func (p *Pilot) unstick(now time.Duration, s vehicle.Fix) (vehicle.Command, bool) {
	r, v := &p.recovery, &p.values
	if v.StallTimeout == 0 || v.SpeedWeight == 0 || v.TargetSpeed < 2*movingSpeed || p.offTrack(p.measured.State) || p.overridden(now) {
		r.reset(s)
		return vehicle.Command{}, false
	}
	if !r.active {
		noWayOn := p.pathAt < p.plannedAt && r.cornered(s.State)
		if !r.stalled(s, p.direction, seconds(v.StallTimeout)) && !noWayOn {
			return vehicle.Command{}, false
		}
		r.begin(s)
	}
	u, going := r.next(s, p.direction)
	if !going {
		r.reset(s)
		p.planner.restart(now)
	}
	p.pathAt, u.Throttle = now, max(u.Throttle, v.MinThrottle)
	return u, going
}
