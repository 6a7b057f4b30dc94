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
	offsets   row           // m; the spline's control points
	limit     row           // m/s
	added     row           // 1/m of curvature, beyond the line's
	length    row           // m for each m of the line
	deviation obstacle.Span // m by which the car may leave it now, and keep half its margin
	cost      float64       // s
	penalty   float64       // the part of that which is for asking more than the car can do
}

func (t *path) open() {
	t.Way, t.cost, t.penalty = Way{Stop: math.Inf(1)}, 0, 0
	t.deviation = obstacle.Span{Low: math.Inf(-1), High: math.Inf(1)}
	for k := range t.limit {
		t.limit[k] = math.Inf(1)
	}
}

func (t *path) bends() bool {
	return slices.ContainsFunc(t.offsets[:], func(offset float64) bool { return math.Abs(offset) > negligible })
}

// optimise minimises the squares of the added curvature, of the offset, and of any
// excess over the corridor. Each round is a Newton step, with the knots that are
// outside pulled to the corridor's edge.
func (p *Planner) optimise(offsets *row, c *corridor) {
	const (
		rounds = 10
		// This much of a margin is worth this sideways acceleration, so that noise does not shake a fast car.
		give, swerve, slowest = 0.04, 4, 1.8 // m, m/s², m/s
		// The detour dies away over this many car lengths, or seconds if that is longer.
		lengths, seconds = 2.5, 0.4
	)
	var least, most, restoring, pull, target row
	fourth := p.step * p.step * p.step * p.step
	speed := max(p.VX, slowest)
	stiffness := swerve / (speed * speed * give)
	stiffness *= stiffness
	for k := held; k < knots; k++ {
		least[k], most[k] = p.keepOffEdge(k, c)
		reach := max(lengths*p.car.Length, seconds*p.emptyRoad.speed[k])
		restoring[k] = fourth / (reach * reach * reach * reach)
	}
	p.ease(&least, &most, c)
	for round := range rounds {
		changed := round == 0
		for k := held; k < knots; k++ {
			weight, to := restoring[k], 0.0
			if offsets[k] < least[k] {
				weight, to = weight+stiffness*fourth, stiffness*fourth*least[k]
			} else if offsets[k] > most[k] {
				weight, to = weight+stiffness*fourth, stiffness*fourth*most[k]
			}
			changed = changed || weight != pull[k] || to != target[k]
			pull[k], target[k] = weight, to
		}
		if !changed {
			return
		}
		p.solver.solve(offsets, &pull, &target)
	}
}

// bandSolver has the storage of the banded system, so that a solve allocates nothing.
type bandSolver struct {
	matrix [3 * (knots - held)]float64
	right  [knots - held]float64
}

// solve minimises Σ (x[k-1] − 2x[k] + x[k+1])² + pull[k]·x[k]² − 2·target[k]·x[k]
// over the knots that are not held, by a banded Cholesky factorisation.
func (b *bandSolver) solve(x, pull, target *row) {
	const free = knots - held
	for i := range free {
		diagonal, next := 6.0, -4.0
		switch i {
		case free - 2:
			diagonal, next = 5, -2
		case free - 1:
			diagonal = 1
		}
		b.matrix[3*i], b.matrix[3*i+1], b.matrix[3*i+2], b.right[i] = diagonal+pull[held+i], next, 1, target[held+i]
	}
	b.right[0] += 4*x[held-1] - x[held-2]
	b.right[1] -= x[held-1]
	if factor, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: free, K: 2, Stride: 3, Data: b.matrix[:]}); ok {
		lapack64.Pbtrs(factor, blas64.General{Rows: free, Cols: 1, Stride: 1, Data: b.right[:]})
		copy(x[held:], b.right[:])
	}
}
