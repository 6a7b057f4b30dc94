package detour

import (
	"math"
	"slices"

	"dmdmpc/internal/world/obstacle"
)

// slight is an offset that does not count, in m.
const slight = 0.004

// path is one way past the hazards.
type path struct {
	Way
	offsets row           // m; the spline's control points
	limit   row           // m/s
	added   row           // 1/m of curvature, beyond the line's
	length  row           // m for each m of the line
	leeway  obstacle.Span // m by which the car may leave it now, and keep half its margin
	cost    float64       // s
	strain  float64       // the part of that which is for asking more than the car can do
}

func (t *path) open() {
	t.Way, t.cost, t.strain = Way{Stop: math.Inf(1)}, 0, 0
	t.leeway = obstacle.Span{Low: math.Inf(-1), High: math.Inf(1)}
	for k := range t.limit {
		t.limit[k] = math.Inf(1)
	}
}

func (t *path) bends() bool {
	return slices.ContainsFunc(t.offsets[:], func(offset float64) bool { return math.Abs(offset) > slight })
}

// relax minimises the squares of the added curvature, of the offset, and of any
// excess over the corridor. Each round is a Newton step, with the knots that are
// outside pulled to the corridor's edge.
func (p *Planner) relax(offsets *row, c *corridor) {
	const (
		rounds = 10
		// This much of a margin is worth this sideways acceleration, so that noise does not shake a fast car.
		give, swerve, slowest = 0.04, 4, 1.8 // m, m/s², m/s
		// The detour dies away over this many car lengths, or seconds if that is longer.
		lengths, seconds = 2.5, 0.4
	)
	var least, most, home, pull, target row
	fourth := p.step * p.step * p.step * p.step
	speed := max(p.VX, slowest)
	firm := swerve / (speed * speed * give)
	firm *= firm
	for k := held; k < knots; k++ {
		least[k], most[k] = p.spare(k, c)
		reach := max(lengths*p.car.Length, seconds*p.ground.speed[k])
		home[k] = fourth / (reach * reach * reach * reach)
	}
	p.ease(&least, &most, c)
	for round := range rounds {
		changed := round == 0
		for k := held; k < knots; k++ {
			weight, to := home[k], 0.0
			if offsets[k] < least[k] {
				weight, to = weight+firm*fourth, firm*fourth*least[k]
			} else if offsets[k] > most[k] {
				weight, to = weight+firm*fourth, firm*fourth*most[k]
			}
			changed = changed || weight != pull[k] || to != target[k]
			pull[k], target[k] = weight, to
		}
		if !changed {
			return
		}
		solve(offsets, &pull, &target)
	}
}

// solve minimises Σ (x[k-1] − 2x[k] + x[k+1])² + pull[k]·x[k]² − 2·target[k]·x[k]
// over the knots that are not held, by elimination in the five diagonals.
func solve(x, pull, target *row) {
	// Each x[k] = base[k] + next[k]·x[k+1] + second[k]·x[k+2].
	var base, next, second row
	base[held-2], base[held-1] = x[held-2], x[held-1]
	for k := held; k < knots; k++ {
		before, self, after, far := -4.0, 6.0, -4.0, 1.0
		switch k {
		case knots - 2:
			self, after, far = 5, -2, 0
		case knots - 1:
			before, self, after, far = -2, 1, 0, 0
		}
		before += next[k-2]
		per := 1 / (self + pull[k] + second[k-2] + before*next[k-1])
		base[k], next[k], second[k] = per*(target[k]-base[k-2]-before*base[k-1]), -per*(after+before*second[k-1]), -per*far
	}
	var one, two float64
	for k := knots - 1; k >= held; k-- {
		x[k] = base[k] + next[k]*one + second[k]*two
		one, two = x[k], one
	}
}
