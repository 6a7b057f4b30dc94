package detour

import (
	"math"
	"slices"
)

// evaluate limits the path's speed beside the hazards that it passes, and adds its time and its troubles to its cost.
func (p *Planner) evaluate(t *path, c *corridor, passed []passing) {
	const tolerated = 0.25 // m/s
	for _, h := range passed {
		p.pass(t, c, h)
	}
	p.limitTowardEdge(t)
	var curvatures, squares row
	square := p.emptyRoad.speed[knots-1] * p.emptyRoad.speed[knots-1]
	for k, o := knots-2, &t.offsets; k >= 1; k-- {
		at := p.station(k)
		curvatures[k], t.length[k] = p.shifted(at, o[k], (o[k+1]-o[k-1])/(2*p.step), (o[k-1]-2*o[k]+o[k+1])/(p.step*p.step))
		t.added[k] = curvatures[k] - p.Road.Stations[at].Curvature
		square = min(p.emptyRoad.limits[k].BrakingStep(square, curvatures[k], t.length[k]*p.step), t.limit[k]*t.limit[k])
		squares[k] = square
	}
	p.steer(t, &curvatures, passed)
	allowed := math.Sqrt(min(squares[2], 2*p.Limits.Braking*max(t.Stop+p.car.Length, 0)))
	over := max(min(p.VX, p.emptyRoad.speed[2])-allowed-tolerated, 0)
	t.penalty += overspeedCost * over * over
	t.cost += t.penalty

	square = p.VX * p.VX
	for k := 2; k < knots-1; k++ {
		square = min(square+2*t.length[k]*p.step*p.Limits.Drive, squares[k])
		t.cost += t.length[k] * p.step / math.Sqrt(square)
	}
}

// pass slows the car beside a hazard, the more the less room it has there.
func (p *Planner) pass(t *path, c *corridor, h passing) {
	const (
		minSpeed                = 0.8   // m/s with no room, above the hazard's own speed
		staticGain, dynamicGain = 28, 6 // m/s for each m of room
		nearMiss                = 0.03  // m
	)
	tightest := p.car.Margin
	for k := max(h.first, 2); k < min(h.last, knots-1); k++ {
		offset := (t.offsets[k-1] + 4*t.offsets[k] + t.offsets[k+1]) / 6
		apart := h.apart(k, offset, h.side)
		if math.IsInf(apart, 1) {
			continue
		}
		if tightest = min(tightest, apart); p.soon(k) {
			p.limitTowardHazard(t, h, k, offset)
		}
		slack := max(apart-h.margin[k], 0)
		switch room := min(apart, offset-c.least[k], c.most[k]-offset); {
		case slack > h.margin[k]:
		case h.committed: // a gap that closes is best left soon
			t.limit[k] = min(t.limit[k], h.speed[k]+max(closing, minSpeed+dynamicGain*(room+slack)))
		case h.moving:
			t.limit[k] = min(t.limit[k], minSpeed+max(h.speed[k]+dynamicGain*(room+slack), 0))
		default:
			t.limit[k] = min(t.limit[k], minSpeed+staticGain*max(room, 0))
		}
	}
	t.cost += narrownessCost * (p.car.Margin - tightest)
	t.penalty += touchCost * max(nearMiss-tightest, 0)
}

// steer charges for bends that are tighter than the line's, and than the car can or should take.
func (p *Planner) steer(t *path, curvatures *row, passed []passing) {
	const easy = 0.55 // of the nominal lock; a real car's is often far less, and no pass is worth finding out
	var tight, impossible row
	for k := 2; k < knots-1 && p.ahead(k) < t.Stop+p.car.Length; k++ {
		curvature, own := math.Abs(curvatures[k]), 1.1*p.emptyRoad.curvature[k]
		tight[k], impossible[k] = max(curvature-max(easy*p.Lock, own), 0), max(curvature-max(p.Lock, own), 0)
	}
	t.cost += tightCost * slices.Max(tight[:])
	for _, h := range passed {
		// Waiting or backing up helps only with a swerve that lies just ahead, and before the hazard.
		if h.ahead < 4*p.car.Length && !h.beside {
			t.penalty += lockCost * slices.Max(impossible[:min(h.first+2, knots)])
		}
		if from := h.first + held; h.moving && !h.beside && from < h.last { // past the pulling out
			bends := &tight
			if h.late { // a tight bend is then better than a swerve to the other side
				bends = &impossible
			}
			t.penalty += lockCost * slices.Max(bends[from:h.last])
		}
	}
}
