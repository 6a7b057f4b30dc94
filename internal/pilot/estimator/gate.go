package estimator

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

// longestBlind is the most time without a pose that widens the gate.
const longestBlind = 2 * time.Second

// Gate refuses a pose whose innovation is more than the car can have moved. While the
// pilot commands the car, it trusts its own dead reckoning over such a pose. Otherwise
// it takes the new place, but doubts it unless a person can have caused the jump.
type Gate struct {
	// Unresolved says that the pose has jumped, and has neither come back nor been confirmed by the resume service.
	Unresolved bool
	// Jumped says that a jump was accepted on this tick.
	Jumped bool

	anchored bool        // whether the next pose must follow on from the last
	last     vehicle.Fix // refused or not
	away     bool        // whether last was refused
	offset   innovation  // the sum of the jumps since the last pose that was trusted

	parked   vehicle.Fix // where the car was reckoned to be when the pilot last commanded it, or else the last good pose
	attended bool        // whether a person has had the car since the last good pose
}

// innovation is how far a pose is from the one expected.
type innovation struct{ x, y, yaw, speed float64 }

func innovationOf(f, expected vehicle.Fix) innovation {
	return innovation{f.X - expected.X, f.Y - expected.Y, vehicle.WrapAngle(f.Yaw - expected.Yaw), f.Speed() - expected.Speed()}
}

// size is 1 for the greatest innovation that is allowed after blind seconds without a pose.
func (i innovation) size(allowed, blind float64) float64 {
	const turn, speed = 0.7, 4           // rad, m/s
	const turnDrift, speedDrift = 0.5, 3 // in a second
	return max(math.Hypot(i.x, i.y)/allowed, math.Abs(vehicle.WrapAngle(i.yaw))/(turn+turnDrift*blind), math.Abs(i.speed)/(speed+speedDrift*blind))
}

func (g *Gate) restart(f vehicle.Fix) { g.anchored, g.last, g.parked, g.away = true, f, f, false }

func (g *Gate) begin(t tick, e *Estimator) {
	// Until the car has driven for a moment, its first poses may have been the glitch.
	g.Jumped, g.Unresolved = false, g.Unresolved && t.last.Settled && !t.in.Resumed
	g.attended = g.attended || t.personHasCar()
	if t.last.Mode.Commanding() {
		g.parked = e.State.Fix()
	}
}

// personHasCar reports whether a person is driving or handling the car, and so may move it or tell the localiser where it is.
func (t tick) personHasCar() bool {
	return t.last.Handled || t.cal.Mask.On || t.in.Commands.Commander == inputs.Other || t.in.DeadMan.Fault == status.DeadManReleased
}

type gateVerdict uint8

const (
	passed gateVerdict = iota
	refused
	relocated
)

func (g *Gate) observe(t tick, p *calibration.Pose, e *Estimator) gateVerdict {
	const drift = 0.5 // of dead reckoning, as a share of the distance
	f, commanding := p.Observation.Fix, t.last.Mode.Commanding() && !t.cal.Mask.On
	blind := min(f.At-e.Measured.At, longestBlind).Seconds()
	outage := f.At-e.Measured.At > t.in.Poses.Timeout()
	expected := g.parked
	if commanding || !outage {
		expected = e.Model.Expected(f.At)
	}
	miss := innovationOf(f, expected)
	if outage && !commanding { // it may have spun, or rolled on
		miss.yaw, miss.speed = 0, 0
	}
	far := miss.size(e.v.MaxPoseJump+drift*expected.Distance(e.Measured.State), blind) > 1
	jumped := far
	switch {
	case g.away || g.Unresolved:
		// The gate widens with time, but a pose that has not come back is as wrong as it was.
		jumped = !g.returned(f, e.v.MaxPoseJump) && (jumped || g.away) || jumped && commanding
	case jumped:
		g.offset = miss
	}
	g.last, g.away = f, jumped && commanding
	if g.away {
		g.Unresolved = g.Unresolved || t.last.Mode == status.Stopping && !g.attended
		return refused
	}
	g.Unresolved = g.Unresolved || jumped && t.last.Settled && !g.attended
	if g.parked, g.attended = f, t.personHasCar(); far || jumped || outage && !commanding {
		g.Jumped = g.Jumped || jumped
		return relocated
	}
	return passed
}

// returned reports whether a jump from the last pose has undone the earlier ones.
func (g *Gate) returned(f vehicle.Fix, allowed float64) bool {
	blind := min(f.At-g.last.At, longestBlind)
	if i := innovationOf(f, g.last.Extrapolate(g.last.At+blind)); i.size(allowed+blind.Seconds(), blind.Seconds()) > 0.5 {
		g.offset = innovation{g.offset.x + i.x, g.offset.y + i.y, g.offset.yaw + i.yaw, g.offset.speed + i.speed}
	}
	back := g.offset.size(allowed, 0) < 0.5
	g.Unresolved = g.Unresolved && !back
	return back
}
