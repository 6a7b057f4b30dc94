package detour

import (
	"math"
	"time"

	"dmdmpc/internal/world/obstacle"
)

const (
	maxHazards = 12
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
	noPass NoPass // why it would be followed
	fresh  bool   // whether it is new in this tick
	moving bool
	beside bool // whether the car is level with it

	// These are for one that moves.
	id        int
	forecast  forecast
	gap       float64 // m that is left when the car stands at stop
	begun     bool    // whether the last tick's path passed it
	pulledOut bool    // whether the car is out of its lane

	ahead, offset float64 // m from the car to its near end, and from the line to its middle
	along         float64 // m, of that end
	stop          float64 // m that the car may go on while it waits
	recent        bool    // whether it is static, and was first met a moment ago

	// At the knots from first to before last, the car touches it between the offsets right and left.
	first, last int
	right, left row
	margin      row // m
	speed       row // m/s, of a dynamic obstacle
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

// apart returns how far an offset at a knot is clear of it, on one side.
func (h *hazard) apart(knot int, offset float64, side option) float64 {
	left, right := offset-h.left[knot], h.right[knot]-offset
	switch {
	case !h.moving:
		return max(left, right)
	case side == passLeft:
		return left
	}
	return right
}

// sideOf returns the side of it that an offset lies on.
func (h *hazard) sideOf(offset float64) option {
	if offset > h.offset {
		return passLeft
	}
	return passRight
}

// A passing is a hazard, and the side that a path takes.
type passing struct {
	*hazard
	side option
}

// nearPoint is a static point within the knots' reach.
type nearPoint struct {
	*obstacle.StaticPoint
	ahead float64
}

// findHazards lists them in the order that they are met, each with the option that it had in the last tick.
func (p *Planner) findHazards() {
	p.hazards, p.before, p.near = p.before[:0], p.hazards, p.near[:0]
	static, dynamic := p.field.StaticPoints(), p.field.DynamicObstacles()
	for i := range static {
		if ahead := p.distanceTo(static[i].Along) - static[i].Before; ahead < p.ahead(knots-1) && ahead+static[i].Before+static[i].Depth > -p.car.Length {
			p.near = append(p.near, nearPoint{StaticPoint: &static[i], ahead: ahead})
		}
	}
	if len(p.near) == 0 && len(dynamic) == 0 && !p.bent {
		return
	}
	p.sampleRoad()
	for i := range dynamic[:min(len(dynamic), maxHazards/2)] {
		p.addDynamic(&dynamic[i])
	}
	for rest := p.near; len(rest) > 0; {
		rest = p.addStatic(rest)
	}
	for i := range p.hazards { // package slices would copy them for each comparison
		for ; i > 0 && p.hazards[i].ahead < p.hazards[i-1].ahead; i-- {
			p.hazards[i], p.hazards[i-1] = p.hazards[i-1], p.hazards[i]
		}
	}
	for i := range p.hazards {
		p.matchPrevious(&p.hazards[i])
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
	h.first, h.last, h.id, h.begun, h.noPass = 0, 0, 0, false, NoRoom
	return h
}

// addStatic makes a hazard of the nearest static point and all that the car cannot pass between, and returns the others.
func (p *Planner) addStatic(static []nearPoint) (rest []nearPoint) {
	nearest := 0
	for i := range static {
		if static[i].ahead < static[nearest].ahead {
			nearest = i
		}
	}
	static[0], static[nearest] = static[nearest], static[0]
	count, link := 1, 1.2*p.car.Width
	if len(p.hazards) == maxHazards-1 { // the last takes all that are left
		count = len(static)
	}
	for i := 0; i < count; i++ {
		for j := count; j < len(static); j++ {
			if dx, dy := static[i].X-static[j].X, static[i].Y-static[j].Y; dx*dx+dy*dy < link*link {
				static[count], static[j] = static[j], static[count]
				count++
			}
		}
	}

	h := p.newHazard()
	h.moving, h.ahead, h.along, h.offset = false, static[0].ahead, static[0].Along, 0
	// It stands far enough back to steer round, should a gap open.
	h.beside, h.stop = h.ahead < p.car.Length/3, h.ahead-2*p.car.Length
	h.recent = true
	for _, m := range static[:count] {
		h.recent = h.recent && p.field.At()-m.Since < newFor
		reach := p.car.Length/2*m.Stretch + p.step/2
		first, last := int(math.Ceil((m.ahead-reach+p.past)/p.step)), int(math.Floor((m.ahead+m.Before+m.Depth+reach+p.past)/p.step))
		for k := max(first, 1); k <= min(last, knots-1); k++ {
			h.cover(k, m.Offset-m.Beside-p.car.Width/2, m.Offset+m.Beside+p.car.Width/2)
		}
		h.offset += m.Offset / float64(count)
	}
	for k := h.first; k < h.last; k++ {
		h.margin[k] = p.car.Margin
	}
	if h.first == h.last {
		p.hazards = p.hazards[:len(p.hazards)-1]
	}
	return static[count:]
}

// matchPrevious finds the hazard among the last tick's. A new one is followed if it moves, and else passed on the side that the detour already has.
func (p *Planner) matchPrevious(h *hazard) {
	least := 1.5 * p.car.Length
	h.fresh = true
	for i := range p.before {
		b := &p.before[i]
		if apart := math.Abs(p.Road.Ahead(b.along, h.along)) + 2*math.Abs(b.offset-h.offset); apart < least && b.id == h.id {
			h.option, h.begun, h.noPass, h.fresh, least = b.option, b.begun, b.noPass, false, apart
		}
	}
	switch {
	case !h.fresh:
	case h.moving && !h.beside:
		h.option = wait
	default:
		h.option = h.sideOf(p.best.offsets[min(max(h.first, 2), knots-1)])
	}
}
