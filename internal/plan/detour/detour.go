// Package detour bends the racing line round obstacles, and limits the speed
// where there is no way round or no view. The sampler then only refines, and
// need not find a gap by luck.
//
// The detour is a cubic B-spline of offsets from the line. Its knots are fixed to
// the road, and those at the car are kept from tick to tick, so it never jumps.
package detour

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
)

const (
	knots = 80
	// The car is between knots 1 and 2, and the first three are not moved.
	held = 3
)

// MaxLaid is the most stations that Bend changes.
const MaxLaid = 1024

type row = [knots]float64

// Car is what the planner knows of one, in m.
type Car struct {
	Length, Width float64
	Margin        float64 // that is wanted round its outline
}

// Request is the situation that a tick plans for.
type Request struct {
	vehicle.Fix
	Road   *obstacle.Road
	Limits line.Limits
	Lock   float64 // the greatest curvature that the car can steer, 1/m
	// HardBraking is what the car can do when it must, in m/s².
	HardBraking  float64
	Trust        Trust
	Floor        Floor // may be nil
	NoOvertaking bool
	FollowGap    float64 // m, at least, from the nose to a car that is followed
}

// A Floor knows the limits that hold at each station of the road.
type Floor interface {
	LimitsAt(station int, car line.Limits) line.Limits
}

// Way is what lies ahead.
type Way struct {
	// Stop is how far the car may go on before it must stand, in m, and Reason why.
	Stop   float64
	Reason Reason
}

// Reason is why the car must be able to stop.
type Reason uint8

// The reasons.
const (
	Open      Reason = iota
	Following        // a dynamic obstacle leaves no room
	Blocked          // what stands there leaves no room
	TooNear          // there is a gap, but the car cannot steer into it
)

// Planner keeps a detour up to date. Only New allocates.
type Planner struct {
	car   Car
	field *obstacle.Field
	Request

	along, offset, heading float64 // of the car, from the line
	origin, stride         int     // the station of knot 0, and stations between knots
	step, past             float64 // m between knots, and from knot 0 to the car
	emptyRoad              emptyRoad

	hazards, before []hazard
	near            []nearPoint
	turn            int // of the challengers
	troubled        int // ticks in a row in which the path has had a penalty
	best, trial     *path
	bent            bool
	laid            [MaxLaid]int32 // the station of the line beside each one of the detour
	solver          bandSolver
	visibility      visibility
}

// New returns a planner for a car among those obstacles, on a line of that many stations.
func New(car Car, stations int) *Planner {
	return &Planner{
		car: car, hazards: make([]hazard, 0, maxHazards), before: make([]hazard, 0, maxHazards),
		near: make([]nearPoint, 0, obstacle.MaxStaticPoints), best: new(path), trial: new(path), visibility: newVisibility(stations),
	}
}

// Plan brings the detour up to date.
func (p *Planner) Plan(field *obstacle.Field, r Request) Way {
	p.field = field
	p.field.SetRoad(r.Road)
	if r.Road != p.Road {
		p.bent = false
		p.visibility.forget()
	}
	p.Request = r
	p.slide()
	p.findHazards()
	if len(p.hazards) > 0 || p.bent {
		p.anchor()
		p.choose()
		p.bent = p.best.bends()
	} else {
		p.best.open()
	}
	if !p.bent {
		p.best.offsets = row{}
	}
	p.updateVisibility()
	return p.best.Way
}

// slide moves the knots on with the car.
func (p *Planner) slide() {
	r := p.Road
	p.along, p.offset = r.Locate(p.X, p.Y)
	here := r.Index(p.along)
	p.heading = vehicle.WrapAngle(p.Yaw - r.Stations[here].Heading - r.Ahead(float64(here)*r.Spacing, p.along)*r.Stations[here].Curvature)
	p.stride = max(int(math.Round(p.car.Length/2/r.Spacing)), 1)
	p.step = float64(p.stride) * r.Spacing
	p.past = r.Ahead(float64(p.origin)*r.Spacing, p.along)

	passed, offsets := int(math.Floor(p.past/p.step))-1, &p.best.offsets
	if passed == -1 && p.past > 0.8*p.step { // noise, at rest
		passed = 0
	}
	if passed < 0 || passed >= knots {
		*offsets = row{}
	} else {
		copy(offsets[:], offsets[passed:])
	}
	p.origin, p.past = r.Wrap(p.origin+passed*p.stride), p.past-float64(passed)*p.step
}

// ahead returns how far a knot is ahead of the car along the line.
func (p *Planner) ahead(knot int) float64 { return float64(knot)*p.step - p.past }

func (p *Planner) station(knot int) int { return p.Road.Wrap(p.origin + knot*p.stride) }

// limitsAt returns those that hold at a station, for a car that may be off the line.
func (p *Planner) limitsAt(station int) line.Limits {
	lim, s := p.Limits, &p.Road.Sections[station]
	if p.Floor != nil {
		lim = p.Floor.LimitsAt(station, lim)
	}
	if p.bent {
		lim = lim.Scaled(s.Across.Grip / s.OnLine.Grip)
	}
	lim.TopSpeed = min(lim.TopSpeed, p.Road.MaxSpeed(station, p.bent))
	return lim
}

// age is the time from the last scan until the car is in the request's state.
func (p *Planner) age() float64 { return min(max(p.At-p.field.At(), 0), time.Second).Seconds() }

// trackingError returns how far the car is to the left of the detour.
func (p *Planner) trackingError() float64 {
	offset, _ := spline(&p.best.offsets, p.past/p.step)
	return p.offset - offset
}

// anchor starts the detour from the car if that all but stands, and keeps it from running away from a car that cannot follow it.
func (p *Planner) anchor() {
	const crawl, steepest = 0.5, 0.8 // m/s, rad
	off, tolerated := p.trackingError(), p.car.Width/2
	if !p.bent || len(p.hazards) == 0 || p.hazards[0].ahead > 5*p.car.Length {
		tolerated = 2 * p.car.Width
	}
	if math.Abs(off) < tolerated && p.VX > crawl {
		return
	}
	kept := 0.0
	if p.VX > crawl && math.Abs(off) < 2*p.car.Width {
		kept = math.Copysign(0.8*tolerated, off)
	}
	slope := math.Tan(num.Limit(p.heading, steepest)) / p.Road.Stretch(p.along, p.offset)
	for k := range held {
		p.best.offsets[k] = p.offset - kept + slope*p.ahead(k)
	}
}

// spline returns the value and the slope at a place that is given in knots.
func spline(c *row, at float64) (value, slope float64) {
	k := min(max(int(at), 1), knots-3)
	t := at - float64(k)
	slope, bend := (c[k+1]-c[k-1])/2, c[k-1]-2*c[k]+c[k+1]
	jerk := c[k] - 2*c[k+1] + c[k+2] - bend
	return c[k] + bend/6 + t*(slope+t*(bend/2+t*jerk/6)), slope + t*(bend+t*jerk/2)
}

// shifted returns the curvature of a path that is offset from the line at a station, and its length for each metre of the line.
func (p *Planner) shifted(station int, offset, slope, bend float64) (curvature, length float64) {
	r := p.Road
	k := r.Stations[station].Curvature
	change := (r.Stations[r.Wrap(station+1)].Curvature - r.Stations[r.Wrap(station-1)].Curvature) / (2 * r.Spacing)
	scale := max(1-k*offset, 0.3)
	length = math.Sqrt(scale*scale + slope*slope)
	return (scale*(scale*k+bend) + slope*(2*k*slope+change*offset)) / (length * length * length), length
}
