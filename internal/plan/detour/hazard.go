package detour

import (
	"math"
	"time"

	"dmdmpc/internal/world/obstacle"
)

const (
	maxHazards = 12
	// foresight is how far ahead a mover is predicted, in s.
	foresight = 3
	// A mover's margin grows by these for each second ahead: m along the track, and m across it.
	alongGrowth, acrossGrowth = 0.2, 0.06
	// closing is how much faster than a mover the car expects to pass it, in m/s.
	closing = 2
	// theirBraking is the least that a mover is taken to be capable of, in m/s².
	theirBraking = 6
	// cutIn is how much longer the car keeps its distance after it has passed, in s. The guide steers early.
	cutIn = 0.12
	// newFor is how long the gap beside a new obstacle counts only while it is in view.
	newFor = 1500 * time.Millisecond
)

// option is what is done about a hazard.
type option uint8

const (
	passLeft option = iota
	passRight
	wait
)

// A hazard is an obstacle that is passed on one side as a whole.
type hazard struct {
	option option
	fresh  bool // whether it is new in this tick
	moving bool
	beside bool // whether the car is level with it
	late   bool // whether it moves, and the car can no longer brake to stay behind it

	ahead, offset float64 // m from the car to its near end, and from the line to its middle
	along         float64 // m, of that end
	stop          float64 // m that the car may go on while it waits
	recent        bool    // whether it stands still, and was first met a moment ago

	// At the knots from first to before last, the car touches it between the offsets right and left.
	first, last int
	right, left row
	margin      row // m
	speed       row // m/s, of a mover
}

// cover adds offsets that it takes up at a knot.
func (h *hazard) cover(knot int, right, left float64) {
	if h.first == h.last {
		h.first, h.last = knot, knot
	}
	for ; h.first > knot; h.first-- {
		h.right[h.first-1], h.left[h.first-1] = math.Inf(1), math.Inf(-1)
	}
	for ; h.last <= knot; h.last++ {
		h.right[h.last], h.left[h.last] = math.Inf(1), math.Inf(-1)
	}
	h.right[knot], h.left[knot] = min(h.right[knot], right), max(h.left[knot], left)
}

// nearMark is a mark within the knots' reach.
type nearMark struct {
	*obstacle.Mark
	ahead float64
}

// findHazards lists them in the order that they are met, each with the option that it had in the last tick.
func (p *Planner) findHazards() {
	p.hazards, p.before, p.near = p.before[:0], p.hazards, p.near[:0]
	marks, movers := p.field.Marks(), p.field.Movers()
	for i := range marks {
		if ahead := p.distanceTo(marks[i].Along); ahead < p.ahead(knots-1) && ahead+marks[i].Depth > -p.car.Length {
			p.near = append(p.near, nearMark{Mark: &marks[i], ahead: ahead})
		}
	}
	if len(p.near) == 0 && len(movers) == 0 && !p.bent {
		return
	}
	p.survey()
	for i := range movers[:min(len(movers), maxHazards/2)] {
		p.addMover(&movers[i])
	}
	for rest := p.near; len(rest) > 0; {
		rest = p.addStill(rest)
	}
	for i := range p.hazards { // package slices would copy them for each comparison
		for ; i > 0 && p.hazards[i].first < p.hazards[i-1].first; i-- {
			p.hazards[i], p.hazards[i-1] = p.hazards[i-1], p.hazards[i]
		}
	}
	for i := range p.hazards {
		p.recall(&p.hazards[i])
	}
}

// distanceTo returns how far ahead a place is. Only what is just behind the car counts as behind it.
func (p *Planner) distanceTo(along float64) float64 {
	behind := min(6*p.car.Length, p.Road.Length()/4)
	return p.Road.Ahead(p.along+p.Road.Length()/2-behind, along) + p.Road.Length()/2 - behind
}

func (p *Planner) newHazard() *hazard {
	p.hazards = p.hazards[:len(p.hazards)+1]
	h := &p.hazards[len(p.hazards)-1]
	h.first, h.last, h.late = 0, 0, false
	return h
}

// addStill makes a hazard of the nearest mark and all that the car cannot pass between, and returns the others.
func (p *Planner) addStill(marks []nearMark) (rest []nearMark) {
	nearest := 0
	for i := range marks {
		if marks[i].ahead < marks[nearest].ahead {
			nearest = i
		}
	}
	marks[0], marks[nearest] = marks[nearest], marks[0]
	count, link := 1, 1.2*p.car.Width
	if len(p.hazards) == maxHazards-1 { // the last takes all that are left
		count = len(marks)
	}
	for i := 0; i < count; i++ {
		for j := count; j < len(marks); j++ {
			if dx, dy := marks[i].X-marks[j].X, marks[i].Y-marks[j].Y; dx*dx+dy*dy < link*link {
				marks[count], marks[j] = marks[j], marks[count]
				count++
			}
		}
	}

	h := p.newHazard()
	h.moving, h.ahead, h.along, h.offset = false, marks[0].ahead, marks[0].Along, 0
	// It stands far enough back to steer round, should a gap open.
	h.beside, h.stop = h.ahead < p.car.Length/3, h.ahead-2*p.car.Length
	h.recent = true
	for _, m := range marks[:count] {
		h.recent = h.recent && p.field.At()-m.Since < newFor
		reach := p.car.Length/2*p.Road.Stretch(m.Along, m.Offset) + p.step/2
		first, last := int(math.Ceil((m.ahead-reach+p.past)/p.step)), int(math.Floor((m.ahead+m.Depth+reach+p.past)/p.step))
		for k := max(first, 1); k <= min(last, knots-1); k++ {
			h.cover(k, m.Offset-p.car.Width/2, m.Offset+p.car.Width/2)
		}
		h.offset += m.Offset / float64(count)
	}
	for k := h.first; k < h.last; k++ {
		h.margin[k] = p.car.Margin
	}
	if h.first == h.last {
		p.hazards = p.hazards[:len(p.hazards)-1]
	}
	return marks[count:]
}

// addMover covers the knots at which the car would be beside it, if the car drove on freely.
func (p *Planner) addMover(m *obstacle.Mover) {
	r, g := p.Road, &p.ground
	middle := p.distanceTo(m.Along + m.Speed*p.age())
	if middle > p.ahead(knots-1) || middle < -3*p.car.Length {
		return
	}
	h, lane := p.newHazard(), m.Lane(r, m.Along)
	h.moving, h.ahead, h.along, h.offset = true, middle-m.Length/2, m.Along, (lane.Low+lane.High)/2
	h.beside, h.recent = h.ahead < 0.6*p.car.Length, false
	faster := max(p.VX-m.Speed, 0)
	h.late = faster*(0.15+faster/(2*p.Limits.Braking)) > h.ahead-p.car.Length
	// The car must be able to stop behind it, should it brake harder than the car can. One that is hidden may have begun to.
	slowest := m.Speed - math.Abs(m.Speed)*min(m.Unseen/2, 1)
	h.stop = h.ahead - 1.8*p.car.Length + slowest*math.Abs(slowest)/(2*max(1.5*p.Limits.Braking, theirBraking)) - (m.Speed-slowest)*m.Unseen/2
	if slowest < 0 {
		h.stop += slowest * max(p.VX, 0) / p.Limits.Braking
	}

	where := obstacle.Span{Low: middle - math.Abs(m.Speed)*m.Unseen/4, High: middle}
	speed, elapsed := max(p.VX, 0.5), 0.0
	for k := 1; k < knots && elapsed < foresight; k++ {
		speeds := obstacle.Span{Low: m.SpeedsAt(r, p.along+where.Low).Low, High: m.SpeedsAt(r, p.along+where.High).High}
		if way := min(p.ahead(k), p.step); way > 0 {
			most := min(g.speed[k], max(max(speeds.Low, 0)+closing, math.Sqrt(max(speed*speed-2*way*p.Limits.Braking, 0))))
			speed = max(min(math.Sqrt(speed*speed+way*p.Limits.Drive), most), 0.5)
			dt := way / speed
			elapsed, where.Low, where.High = elapsed+dt, where.Low+dt*speeds.Low, where.High+dt*speeds.High
		}
		reach := (m.Length+p.car.Length)/2 + p.step + alongGrowth*elapsed
		if at := p.ahead(k); at > where.Low-reach && at < where.High+reach+cutIn*speed {
			lane := m.Lane(r, p.along+min(max(at, where.Low-m.Length/2), where.High+m.Length/2))
			h.cover(k, lane.Low-p.car.Width/2, lane.High+p.car.Width/2)
		}
		h.margin[k], h.speed[k] = p.car.Margin+acrossGrowth*(1+elapsed+m.Unseen), max(speeds.Low, 0)
	}
	if h.first == h.last && middle < 0 {
		p.hazards = p.hazards[:len(p.hazards)-1]
	} else if h.first == h.last { // it is not caught up with, so it is followed
		h.first, h.last = knots, knots
	}
}

// recall finds the hazard among the last tick's. A new one starts on the side that the detour already has.
func (p *Planner) recall(h *hazard) {
	least := 1.5 * p.car.Length
	h.fresh = true
	for i := range p.before {
		b := &p.before[i]
		if apart := math.Abs(p.Road.Ahead(b.along, h.along)) + 2*math.Abs(b.offset-h.offset); apart < least && b.moving == h.moving {
			h.option, h.fresh, least = b.option, false, apart
		}
	}
	if h.fresh {
		if h.option = passRight; p.best.offsets[min(h.first, knots-1)] > h.offset {
			h.option = passLeft
		}
	}
}
