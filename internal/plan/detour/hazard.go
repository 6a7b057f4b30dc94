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
	fresh  bool // whether it is new in this tick
	moving bool
	beside bool // whether the car is level with it
	late   bool // whether it moves, and the car can no longer brake to stay behind it
	// committed is whether the car has pulled out, and braking would only hold it level with the mover.
	committed bool
	unmet     [wait]bool // the sides on which the car would not catch up with it

	ahead, offset float64 // m from the car to its near end, and from the line to its middle
	along         float64 // m, of that end
	stop          float64 // m that the car may go on while it waits
	recent        bool    // whether it stands still, and was first met a moment ago

	// At the knots from first to before last, the car touches it between the offsets right and left.
	// Either is infinite where a pass on that side would not be beside it.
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

// A passing is a hazard, and the side that a path takes.
type passing struct {
	*hazard
	side option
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
	h.first, h.last, h.late, h.committed, h.unmet = 0, 0, false, false, [wait]bool{}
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
		reach := p.car.Length/2*m.Stretch + p.step/2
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
