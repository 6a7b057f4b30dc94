package detour

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"dmdmpc/internal/world/obstacle"
)

// negligible is an offset that does not count, in m.
const negligible = 0.004

// path is one way past the hazards.
type path struct {
	Way
	offsets     row           // m; the spline's control points
	limit       row           // m/s
	curvature   row           // 1/m
	allowed     row           // m²/s², the squared speed that its bends and limits allow
	speed, time row           // m/s and s, as the car is expected to drive it
	following   row           // m/s, at most, behind the cars that it follows
	reached     int           // the knot before which the car comes to rest
	staticStop  float64       // Stop, were it not for what moves
	followed    *hazard       // that sets Stop, if one does
	added       row           // 1/m of curvature, beyond the line's
	length      row           // m for each m of the line
	deviation   obstacle.Span // m by which the car may leave it now, and keep half its margin
	cost        float64       // s
	penalty     float64       // the part of that which is for asking more than the car can do
}

func (t *path) open() {
	t.Way, t.cost, t.penalty = Way{Stop: math.Inf(1)}, 0, 0
	t.deviation = obstacle.Span{Low: math.Inf(-1), High: math.Inf(1)}
	t.followed, t.staticStop = nil, math.Inf(1)
	t.unlimit()
}

func (t *path) unlimit() {
	for k := range t.limit {
		t.limit[k] = math.Inf(1)
	}
}

func (t *path) bends() bool {
	return slices.ContainsFunc(t.offsets[:], func(offset float64) bool { return math.Abs(offset) > negligible })
}

// optimise minimises the squares of the added curvature, of the offset, and of any excess over the corridor.
// It also charges for curvature that would slow the car. Each round is a Newton step.
func (p *Planner) optimise(t *path, c *corridor) {
	const (
		rounds = 12
		// This much of a margin is worth this sideways acceleration, so that noise does not shake a fast car.
		give, swerve, slowest = 0.04, 4, 1.8 // m, m/s², m/s
		// The detour dies away over this many car lengths, or seconds if that is longer.
		lengths, seconds = 2.5, 0.4
		// Curvature that slows the car counts this many times more than other curvature.
		slowing = 12
		// The least room is then held this many times harder than the rest of the margin.
		firmer, spare = 60, 0.03 // m are added to it
	)
	var least, most, restoring row
	var q quadratic
	o, road, square := &t.offsets, &p.emptyRoad, p.step*p.step
	speed := max(p.VX, slowest)
	stiffness := swerve / (speed * speed * give) * square
	stiffness *= stiffness
	for k := held; k < knots; k++ {
		least[k], most[k] = p.keepOffEdge(k, c)
		reach := max(lengths*p.car.Length, seconds*road.speed[k])
		restoring[k] = square * square / (reach * reach * reach * reach)
	}
	p.ease(&least, &most, c)
	for round := range rounds {
		before := q
		for k := held; k < knots; k++ {
			q.pull[k], q.target[k] = restoring[k], 0
			if bound := min(max(o[k], least[k]), most[k]); bound != o[k] {
				q.pull[k], q.target[k] = restoring[k]+stiffness, stiffness*bound
			}
			if bound := min(max(o[k], min(least[k], c.least[k]+p.leastRoom(k)+spare)), max(most[k], c.most[k]-p.leastRoom(k)-spare)); bound != o[k] {
				q.pull[k], q.target[k] = q.pull[k]+firmer*stiffness, q.target[k]+firmer*stiffness*bound
			}
		}
		for k := held - 1; k < knots-1; k++ {
			// An offset changes the curvature by its second derivative, and by the line's curvature squared times itself.
			line := p.Road.Stations[p.station(k)].Curvature
			limit := max(min(road.limits[k].Lateral/(road.speed[k]*road.speed[k]), easyLock*p.Lock), road.curvature[k])
			q.own[k], q.weight[k], q.bend[k] = line*line*square, 0, 0
			if curvature := line + (o[k-1]+(q.own[k]-2)*o[k]+o[k+1])/square; math.Abs(curvature) > limit {
				q.weight[k], q.bend[k] = slowing, (math.Copysign(limit, curvature)-line)*square
			}
		}
		if round > 0 && q == before {
			return
		}
		p.solver.solve(o, &q)
	}
}

// quadratic is the sum, over the knots that have two neighbours, of
//
//	d[k]² + weight[k]·(d[k] + own[k]·x[k] − bend[k])², where d[k] = x[k-1] − 2x[k] + x[k+1],
//
// and over all knots of pull[k]·x[k]² − 2·target[k]·x[k].
type quadratic struct{ weight, own, bend, pull, target row }

// bandSolver has the storage of the banded system, so that a solve allocates nothing.
type bandSolver struct {
	matrix [3 * (knots - held)]float64
	right  [knots - held]float64
}

// add adds weight·(x[k-1] + middle·x[k] + x[k+1] − value)² to the system.
func (b *bandSolver) add(x *row, k int, middle, value, weight float64) {
	factors, first := [3]float64{1, middle, 1}, max(held-(k-1), 0)
	for i := range first {
		value -= factors[i] * x[k-1+i]
	}
	for i := first; i < len(factors); i++ {
		at := k - 1 + i - held
		b.right[at] += weight * factors[i] * value
		for j := i; j < len(factors); j++ {
			b.matrix[3*at+j-i] += weight * factors[i] * factors[j]
		}
	}
}

// solve minimises q over the knots that are not held, by a banded Cholesky factorisation.
func (b *bandSolver) solve(x *row, q *quadratic) {
	const free = knots - held
	for i := range free {
		b.matrix[3*i], b.matrix[3*i+1], b.matrix[3*i+2], b.right[i] = q.pull[held+i], 0, 0, q.target[held+i]
	}
	for k := held - 1; k < knots-1; k++ {
		if b.add(x, k, -2, 0, 1); q.weight[k] > 0 {
			b.add(x, k, q.own[k]-2, q.bend[k], q.weight[k])
		}
	}
	if factor, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: free, K: 2, Stride: 3, Data: b.matrix[:]}); ok {
		lapack64.Pbtrs(factor, blas64.General{Rows: free, Cols: 1, Stride: 1, Data: b.right[:]})
		copy(x[held:], b.right[:])
	}
}
