package detour

import (
	"math"

	"dmdmpc/internal/world/obstacle"
)

const (
	// predictionTime is how far ahead a dynamic obstacle is predicted, in s.
	predictionTime = 3
	// A dynamic obstacle's margin grows by these for each second ahead: m along the track, and m across it.
	alongGrowth, acrossGrowth = 0.2, 0.06
	// closing is how much faster than a dynamic obstacle the car expects to pass it, in m/s.
	closing = 2
	// rivalBraking is the least that a dynamic obstacle is taken to be capable of, in m/s².
	rivalBraking = 6
	// cutIn is how much longer the car keeps its distance after it has passed, in s. The path-tracking controller steers early.
	cutIn = 0.12
)

// addDynamic makes a hazard of the knots at which the car would be beside it, if the car drove on freely.
func (p *Planner) addDynamic(m *obstacle.Dynamic) {
	const reaction, hardBraking = 0.15, 1.5 // s; times the planned braking
	middle := p.distanceTo(m.Along + m.Speed*p.age())
	if middle > p.ahead(knots-1) || middle < -3*p.car.Length {
		return
	}
	h, lane := p.newHazard(), m.Lane(p.Road, m.Along)
	h.moving, h.ahead, h.along, h.offset = true, middle-m.Length/2, m.Along, (lane.Low+lane.High)/2
	h.beside, h.recent = h.ahead < 0.6*p.car.Length, false
	faster := max(p.VX-m.Speed, 0)
	h.late = faster*(reaction+faster/(2*p.Limits.Braking)) > h.ahead-p.car.Length
	pulledOut := math.Abs(p.offset-h.offset) > (lane.High-lane.Low+p.car.Width)/2
	h.committed = pulledOut && m.Speed > 0 && faster*(reaction+faster/(2*hardBraking*p.Limits.Braking)) > middle
	// The car must be able to stop behind it, should it brake harder than the car can. One that is hidden may have begun to.
	slowest := m.Speed - math.Abs(m.Speed)*min(m.Unseen/2, 1)
	h.stop = h.ahead - 1.8*p.car.Length + slowest*math.Abs(slowest)/(2*max(hardBraking*p.Limits.Braking, rivalBraking)) - (m.Speed-slowest)*m.Unseen/2
	if slowest < 0 {
		h.stop += slowest * max(p.VX, 0) / p.Limits.Braking
	}

	h.noPass = NoRoom
	p.predictPass(h, m, middle, passLeft)
	p.predictPass(h, m, middle, passRight)
	if h.first == h.last && middle < 0 {
		p.hazards = p.hazards[:len(p.hazards)-1]
	} else if h.first == h.last { // it is not caught up with, so it is followed
		h.first, h.last = knots, knots
	}
}

// predictPass covers the knots of a pass on one side, of a dynamic obstacle whose middle is that far ahead.
// Each side has its own, since the outside of a bend is longer and the inside slower.
func (p *Planner) predictPass(h *hazard, m *obstacle.Dynamic, middle float64, side option) {
	r, g := p.Road, &p.emptyRoad
	where := obstacle.Span{Low: middle - math.Abs(m.Speed)*m.Unseen/4, High: middle}
	speed, elapsed := max(p.VX, 0.5), 0.0
	h.unmet[side] = true
	for k := 1; k < knots && elapsed < predictionTime; k++ {
		speeds := obstacle.Span{Low: m.SpeedsAt(r, p.along+where.Low).Low, High: m.SpeedsAt(r, p.along+where.High).High}
		at, length := p.ahead(k), 1.0
		right, left := math.Inf(1), math.Inf(-1)
		if at > where.Low-4*p.car.Length { // it has pulled out
			lane, offset := m.Lane(r, p.along+at), 0.0
			if side == passLeft {
				left = lane.High + p.car.Width/2
				offset = max(offset, min(left+p.car.Margin, g.walls.most[k]))
			} else {
				right = lane.Low - p.car.Width/2
				offset = min(offset, max(right-p.car.Margin, g.walls.least[k]))
			}
			length = 1 / r.Stretch(p.along+at, offset)
		}
		if way := length * min(at, p.step); way > 0 {
			most := min(g.speed[k]*math.Sqrt(min(length, 1)), max(max(speeds.Low, 0)+closing, math.Sqrt(max(speed*speed-2*way*p.Limits.Braking, 0))))
			speed = max(min(math.Sqrt(speed*speed+way*p.Limits.Drive), most), 0.5)
			dt := way / speed
			elapsed, where.Low, where.High = elapsed+dt, where.Low+dt*speeds.Low, where.High+dt*speeds.High
		}
		reach := (m.Length+p.car.Length)/2 + p.step + alongGrowth*elapsed
		if at > where.Low-reach && at < where.High+reach+cutIn*speed {
			h.cover(k, right, left)
			h.unmet[side] = false
		}
		h.margin[k], h.speed[k] = p.car.Margin+acrossGrowth*(1+elapsed+m.Unseen), max(speeds.Low, 0)
	}
}
