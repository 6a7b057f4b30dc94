package manoeuvre

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
)

const (
	// A car that gains less than this in stall_timeout has stalled. In m.
	headway = 0.7
	// CreepSpeed is that below which a car on the track may look for a way out
	// of a corner where every sample touches the edge. In m/s.
	CreepSpeed = 2
	// aligned is the heading error at which the optimiser takes over again, in rad.
	aligned = 0.3
	// The most throttle of a recovery, forward and backward.
	crawlThrottle, reverseThrottle = 0.35, 0.6
	// A leg that has not moved the car in this time is given up.
	legPatience = 1500 * time.Millisecond
	// longestRecovery is when the optimiser gets another try in any case.
	longestRecovery = 20 * time.Second
	// The car is given up after this many legs in a row that did not move it, or
	// this many recoveries with no headway between them.
	mostStuckLegs, mostAttempts = 2, 3
)

// Recovery turns a stalled car until it points along the track, going back and
// forth on full lock. The optimiser cannot find that: it pays only beyond the horizon.
type Recovery struct {
	car   Car
	track *track.Track

	mark vehicle.Fix // where the car last made headway

	active    bool
	began     time.Duration
	gear      float64 // +1 forward, -1 backward
	movedAt   time.Duration
	effort    float64 // the integral part of the throttle
	noReverse bool    // the real car only brakes on negative throttle
	stuckLegs int

	attempts int // since the car was last well clear of site
	site     vehicle.State
}

// NewRecovery returns a recovery that has seen no stall.
func NewRecovery(car Car, t *track.Track, s vehicle.Fix) Recovery {
	return Recovery{car: car, track: t, mark: s}
}

// Active reports whether the recovery has the car.
func (r *Recovery) Active() bool { return r.active }

// Hopeless reports that trying again would not help.
func (r *Recovery) Hopeless() bool { return r.stuckLegs >= mostStuckLegs || r.attempts > mostAttempts }

// Needless reports whether a recovery has begun in a car that has a way on, and has not moved it.
func (r *Recovery) Needless(s vehicle.State) bool {
	return r.active && math.Hypot(s.X-r.site.X, s.Y-r.site.Y) < headway/4 && !r.Cornered(s)
}

// Forgive withdraws the failures so far, which a car that is not let move cannot help.
func (r *Recovery) Forgive() { r.stuckLegs, r.attempts, r.noReverse = 0, min(r.attempts, 1), false }

// Next watches the optimiser drive from the state s, takes over after timeout without
// headway, and reports whether it has the car or has just given it back.
// noWayOn says that every sample left the track.
func (r *Recovery) Next(s vehicle.Fix, direction float64, timeout time.Duration, noWayOn bool) (u vehicle.Command, going, handsBack bool) {
	if !r.active {
		if !r.stalled(s, direction, timeout) && (!noWayOn || !r.Cornered(s.State)) && !r.facesWall(s.State, direction) {
			return u, false, false
		}
		r.begin(s)
	}
	u, going = r.steer(s, direction)
	if !going {
		r.Reset(s)
	}
	return u, going, !going
}

// Reset hands the car back to the optimiser, in the state s.
func (r *Recovery) Reset(s vehicle.Fix) {
	*r = Recovery{car: r.car, track: r.track, mark: s, stuckLegs: r.stuckLegs, attempts: r.attempts, site: r.site}
}

// stalled watches the optimiser drive, and reports when it has made no headway for timeout.
func (r *Recovery) stalled(s vehicle.Fix, direction float64, timeout time.Duration) bool {
	gained := math.Hypot(s.X-r.mark.X, s.Y-r.mark.Y)
	if circuit := r.track.Circuit; circuit != nil {
		from, _, _ := circuit.Locate(r.mark.X, r.mark.Y)
		to, _, _ := circuit.Locate(s.X, s.Y)
		gained = math.Remainder(direction*(to-from), circuit.Length())
	}
	if math.Hypot(s.X-r.site.X, s.Y-r.site.Y) > 4*headway {
		r.attempts, r.stuckLegs = 0, 0
	}
	if gained > headway {
		r.mark = s
	} else if gained < 0 {
		r.mark.State = s.State
	}
	return s.At-r.mark.At > timeout && s.Speed() < CreepSpeed
}

// Cornered reports whether a car that has no way on is slow enough to stop short of the edge.
func (r *Recovery) Cornered(s vehicle.State) bool {
	return s.Speed() < 1.5*CreepSpeed && r.blocked(s, 1)
}

// facesWall reports whether a car that all but stands between walls points at one too near to turn away from.
func (r *Recovery) facesWall(s vehicle.State, direction float64) bool {
	const across = 0.9 // rad
	if r.car.corner == 0 || s.Speed() > r.car.crawlSpeed {
		return false
	}
	dx, dy := vehicle.Rotate(r.car.Wheelbase, 0, s.Yaw)
	ahead := s
	ahead.X, ahead.Y = s.X+dx, s.Y+dy
	return r.blocked(ahead, 1) && math.Abs(vehicle.WrapAngle(r.aim(s, direction)-s.Yaw)) > across
}

func (r *Recovery) begin(s vehicle.Fix) {
	r.active, r.began = true, s.At
	r.attempts, r.site = r.attempts+1, s.State
	r.shiftGear(1, s.At)
}

func (r *Recovery) shiftGear(gear float64, now time.Duration) {
	r.gear, r.movedAt, r.effort = gear, now, 0
}

// steer returns the command for the state s, or false once the optimiser is to take over.
func (r *Recovery) steer(s vehicle.Fix, direction float64) (vehicle.Command, bool) {
	miss := vehicle.WrapAngle(r.aim(s.State, direction) - s.Yaw)
	speed, crawlSpeed := r.gear*s.VX, r.car.crawlSpeed
	if speed > restSpeed/2 {
		r.movedAt, r.stuckLegs = s.At, 0
	}
	stuck := s.At-r.movedAt > legPatience
	if stuck {
		r.stuckLegs++
	}
	ready := math.Abs(miss) < aligned && !r.blocked(s.State, 1)

	switch {
	case ready && r.gear > 0 && (speed > crawlSpeed/2 || stuck), s.At-r.began > longestRecovery, s.Speed() > 2*CreepSpeed:
		return vehicle.Command{}, false
	case r.gear < 0 && (ready || stuck || r.blocked(s.State, -1)):
		r.noReverse = stuck
		r.shiftGear(1, s.At)
	case r.gear > 0 && (stuck || r.blocked(s.State, 1)):
		r.shiftGear(-1, s.At)
	}

	if speed = r.gear * s.VX; speed < -restSpeed {
		// Still rolling the other way. Negative throttle is a brake and the reverse gear alike.
		// A speed loop lets go at 0, and so brakes harder for the new speed.
		return vehicle.Command{Throttle: min(r.gear, 0) * reverseThrottle, FrontBrake: 1, Speed: r.gear * crawlSpeed}, true
	}
	const gain, integralGain = 0.2, 0.5 // per m/s, and per m
	r.effort = max(r.effort+integralGain*(crawlSpeed-speed)*status.Period.Seconds(), 0)
	return vehicle.Command{
		Speed:    r.gear * crawlSpeed,
		Steering: num.Limit(-r.gear*miss/aligned, 1),
		Throttle: num.Clamp(r.gear*max(r.effort+gain*(crawlSpeed-speed), 0), -reverseThrottle, crawlThrottle),
	}, true
}

// blocked reports whether going on in that gear would take the car's end over the edge.
func (r *Recovery) blocked(s vehicle.State, gear float64) bool {
	stoppingDistance := r.car.stoppingDistance
	reach := r.car.reach + stoppingDistance
	if r.noReverse && gear > 0 {
		reach = stoppingDistance // the only way out may brush the edge
	}
	for _, side := range [...]float64{-r.car.corner, r.car.corner} {
		dx, dy := vehicle.Rotate(gear*reach, side, s.Yaw)
		if ahead := r.track.Map.At(s.X+dx, s.Y+dy); ahead >= track.Boundary && ahead > r.track.Map.At(s.X, s.Y) {
			return true
		}
	}
	return r.obstructed(s, gear)
}

// aim returns the heading, roughly along the track, that leads over the lowest map values.
func (r *Recovery) aim(s vehicle.State, direction float64) float64 {
	const headings = 6 // to each side
	along, spread := s.Yaw, math.Pi/2
	if circuit := r.track.Circuit; circuit != nil {
		_, x, y := circuit.Locate(s.X, s.Y)
		along, spread = math.Atan2(direction*y, direction*x), math.Pi/6
	}
	if r.car.obstacles.Distance(s.X, s.Y) < 3*r.car.Length {
		return along // it needs room more than a heading, and backs straight
	}
	offset := cheapest(headings, spread, func(offset float64) float64 {
		return r.car.arcCost(vehicle.State{X: s.X, Y: s.Y, Yaw: along + offset, VX: 2 * CreepSpeed * r.car.scale}, 0, r.track.Map)
	})
	return along + offset
}
