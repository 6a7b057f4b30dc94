package planner

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/track"
)

// An Avoider is a Dynamics that can plan round what a lidar shows. A direction is round the circuit: ±1.
type Avoider interface {
	// Obstacles is nil if the track has no circuit, and then the rest must not be called.
	Obstacles() *obstacle.Field
	// See takes a scan, with the car's state at its middle beam.
	See(s obstacle.Scan, car vehicle.Fix, direction float64)
	// Way returns what the last plan found ahead.
	Way() detour.Way
	// LookAhead brings that up to date while the car is not driven by plans.
	LookAhead(car vehicle.Fix, direction float64)
}

// traffic is the physical controller's knowledge of obstacles.
type traffic struct {
	field  *obstacle.Field
	roads  [2]*obstacle.Road // as the route's lines
	detour *detour.Planner
	way    detour.Way
	// urgency runs from 0 to 1 as the envelope's braking ceases to be enough.
	urgency float64
	urgedAt time.Duration
}

func newTraffic(v *Settings, t *track.Track, s survey) (tr traffic) {
	tr.urgedAt = history.LongAgo
	if t.Circuit == nil {
		return tr
	}
	for i, l := range s.route.lines {
		tr.roads[i] = obstacle.NewRoad(l, t.Circuit, s.clearance, v.Width, min(v.TargetSpeed, v.MaxSpeed))
	}
	tr.field = obstacle.New(s.clearance, v.Length, v.Width, v.LidarX)
	tr.detour = detour.New(detour.Car{Length: v.Length, Width: v.Width, Margin: v.Clearance}, tr.field, len(tr.roads[0].Stations))
	return tr
}

func (t *traffic) road(direction float64) *obstacle.Road {
	if direction < 0 {
		return t.roads[1]
	}
	return t.roads[0]
}

func (p *physics) Obstacles() *obstacle.Field { return p.traffic.field }
func (p *physics) Way() detour.Way            { return p.traffic.way }

func (p *physics) See(s obstacle.Scan, car vehicle.Fix, direction float64) {
	p.traffic.field.See(s, car, p.traffic.road(direction))
}

func (p *physics) LookAhead(car vehicle.Fix, direction float64) {
	p.planDetour(car, direction, p.limits())
}

func (p *physics) planDetour(car vehicle.Fix, direction float64, lim line.Limits) {
	v, c := &p.settings, &p.filter.Car
	trust := detour.Nothing
	switch v.AssumeClear {
	case "last_lap":
		trust = detour.LastLap
	case "always":
		trust = detour.Closed
	}
	lock := line.Car{Wheelbase: v.Wheelbase, MaxSteering: min(math.Abs(c.SteeringGain), v.MaxSteering)}.MaxCurvature()
	lim.TopSpeed = max(lim.TopSpeed, 0.1) // a parked car still looks
	p.traffic.way = p.traffic.detour.Plan(detour.Request{Fix: car, Road: p.traffic.road(direction), Limits: lim, Lock: lock, Trust: trust})
}

// avoid bends the stations that have been laid round the obstacles, lowers their speeds,
// and returns the car's place on the new path. With nothing in the way it changes nothing.
func (p *physics) avoid(r Request, place kernel.CarPlace, lim line.Limits, count int) kernel.CarPlace {
	t := &p.traffic
	if t.field == nil || !t.field.Started() {
		return place
	}
	p.planDetour(r.From, r.Direction, lim)
	if t.detour.Idle() {
		return place
	}
	return t.detour.Bend(p.Curves[:count], p.Speeds[:count], place)
}

// crowd tells the rollouts of the obstacles, once they are otherwise prepared.
func (p *physics) crowd(now time.Duration, count int) {
	t, v := &p.traffic, &p.settings
	if t.field == nil || !t.field.Started() {
		return
	}
	t.detour.Crowd(p.Crowds, p.Stride, v.TimeStep, p.Speeds[:count])
	if t.urgency = t.detour.Urgency(); t.urgency > 0 {
		t.urgedAt = now
		front, rear := p.filter.Friction(0)
		_, most := traction(&p.filter.Car, vehicle.Gravity*min(front, rear), v.FrontBrake)
		p.Urge(t.urgency, min(most, v.MaxAcceleration))
	}
}

// shaken reports whether the car has just been braked in earnest. The speed loop's ramp would then be learned as a weak brake.
func (t *traffic) shaken(now time.Duration) bool { return now-t.urgedAt < 500*time.Millisecond }

// urge asks a speed loop for more braking than has been learned of it, for as long as the tail holds.
func (p *physics) urge(u vehicle.Command, s singletrack.State) vehicle.Command {
	const drop, gripping, sliding = 2, 0.08, 0.2 // m/s, rad, rad
	if c := &p.filter.Car; p.traffic.urgency > 0 && c.Drive.SpeedLoop {
		slip := math.Abs(s.VY-c.Wheelbase/2*s.YawRate) / max(s.VX, 1)
		holding := num.Clamp((sliding-slip)/(sliding-gripping), 0, 1)
		u.Speed = num.Clamp(c.Drive.Slope*s.VX-drop*p.traffic.urgency*holding, 0, u.Speed)
	}
	return u
}

// confine passes a plan's first controls, unless they lead toward an obstacle that is near.
// The plan changes more slowly than a detour can.
func (t *traffic) confine(offset, pace float64) (float64, float64) {
	if t.field != nil && t.field.Started() {
		offset = t.detour.Confine(offset)
	}
	return offset, pace
}
