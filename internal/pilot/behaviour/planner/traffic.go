package planner

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
)

// traffic is the part of a plan that avoids obstacles.
type traffic struct {
	field  *obstacle.Field // of the present plan
	detour *detour.Planner // nil without a circuit
	way    detour.Way
	// urgency runs from 0 to 1 as the limits' braking ceases to be enough.
	urgency float64
}

func newTraffic(v *Settings, c *course.Course) (t traffic) {
	if road := c.Road(1); road != nil {
		t.detour = detour.New(detour.Car{Length: v.Length, Width: v.Width, Margin: v.Clearance}, len(road.Stations))
	}
	return t
}

// active reports whether there is a scan to plan with.
func (t *traffic) active() bool { return t.detour != nil && t.field != nil && t.field.Started() }

func (p *physics) Survey(state vehicle.Fix, car *estimator.Car, limits Limits, obstacles *obstacle.Field) detour.Way {
	if p.car, p.traffic.field = car, obstacles; p.traffic.active() {
		p.planDetour(state, limits.Direction, limits.Limits)
	}
	return p.traffic.way
}

func (p *physics) planDetour(car vehicle.Fix, direction float64, lim line.Limits) {
	v, c := &p.settings, p.car.Physical
	trust := detour.Nothing
	switch v.AssumeClear {
	case "last_lap":
		trust = detour.LastLap
	case "always":
		trust = detour.Closed
	}
	lock := line.Car{Wheelbase: v.Wheelbase, MaxSteering: min(math.Abs(c.Lock()), v.MaxSteering)}.MaxCurvature()
	lim.TopSpeed = max(lim.TopSpeed, 0.1) // a parked car still looks
	road := p.route.course.Road(direction)
	p.margins.use(road, lim.Lateral, p.hardBraking(lim))
	p.traffic.way = p.traffic.detour.Plan(p.traffic.field, detour.Request{
		Fix: car, Road: road, Limits: lim, Floor: &p.margins, HardBraking: p.hardBraking(lim), Lock: lock, Trust: trust,
		NoOvertaking: !v.Overtake, FollowGap: v.FollowGap,
	})
}

// avoid bends the stations that have been laid round the obstacles, lowers their speeds,
// and returns the car's place on the new path. With nothing in the way it changes nothing.
func (p *physics) avoid(car vehicle.Fix, place kernel.CarPlace, limits Limits, count int) kernel.CarPlace {
	t := &p.traffic
	if !t.active() {
		return place
	}
	p.planDetour(car, limits.Direction, limits.Limits)
	if t.detour.Idle() {
		return place
	}
	return t.detour.Bend(p.Curves[:count], p.Speeds[:count], place)
}

// placeObstacles tells the rollouts of the obstacles, once they are otherwise prepared.
func (p *physics) placeObstacles(count int) {
	t, v := &p.traffic, &p.settings
	if !t.active() {
		return
	}
	t.detour.PlaceObstacles(p.Obstacles, p.Stride, v.TimeStep, p.Speeds[:count])
	if t.urgency = t.detour.Urgency(); t.urgency > 0 {
		p.BrakeHarder(t.urgency, p.mostBraking())
	}
}

// hardBraking is what the car can be counted on to do when it must, in m/s².
func (p *physics) hardBraking(lim line.Limits) float64 {
	return max(lim.Braking, 0.9*min(p.mostBraking(), p.car.MostBrake))
}

// mostBraking is what the tyres give on a straight, in m/s².
func (p *physics) mostBraking() float64 {
	_, most := estimator.Traction(p.car.Physical, vehicle.Gravity*min(p.car.FrontFriction, p.car.RearFriction), p.settings.FrontBrake)
	return min(most, p.settings.MaxAcceleration)
}

// emergencyBrake asks a speed loop for more braking than has been learned of it, for as long as the tail holds.
func (p *physics) emergencyBrake(u vehicle.Command, s singletrack.State) vehicle.Command {
	const drop, gripping, sliding = 2, 0.08, 0.2 // m/s, rad, rad
	if c := p.car.Physical; p.traffic.urgency > 0 && c.Drive.SpeedLoop {
		slip := math.Abs(s.VY-c.Wheelbase/2*s.YawRate) / max(s.VX, 1)
		holding := num.Clamp((sliding-slip)/(sliding-gripping), 0, 1)
		u.Speed = num.Clamp(c.Drive.Slope*s.VX-drop*p.traffic.urgency*holding, 0, u.Speed)
	}
	return u
}

// confine passes a plan's first controls, unless they lead toward an obstacle that is near.
// The plan changes more slowly than a detour can.
func (t *traffic) confine(offset, speedScale float64) (float64, float64) {
	if t.active() {
		offset = t.detour.Confine(offset)
	}
	return offset, speedScale
}
