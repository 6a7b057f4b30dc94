package line

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

const (
	span = 4          // neighbouring unknowns that a term may involve
	band = 2*span - 1 // of the folded matrix, with its diagonal
)

// term is value + slope·x, over the unknowns from first on, round the loop.
type term struct {
	first         int
	slope         [span]float64
	value, weight float64
}

// program is a quadratic program round a loop: it minimises the weighted
// squares of some terms, and of the positive part of others. Its limits are
// soft, so it always has a solution, and those that conflict meet half way.
type program struct {
	// place is where each unknown is kept, with the first few repeated at the
	// end. Taking them from either end in turn makes the cyclic matrix a banded one.
	place            []int
	matrix, gradient []float64 // of the squares
	limits           []limit
}

// limit is a term with its variables in the interior-point method.
type limit struct {
	term
	slack, force         float64
	slackStep, forceStep float64
	stiffness, pull      float64
}

func newProgram(n int) *program {
	p := &program{place: make([]int, n+span), matrix: make([]float64, n*band), gradient: make([]float64, n)}
	for i := range p.place {
		p.place[i] = min(2*(i%n), 2*(n-i%n)-1)
	}
	return p
}

func (p *program) reset() {
	clear(p.matrix)
	clear(p.gradient)
	p.limits = p.limits[:0]
}

// square adds weight·t²/2.
func (p *program) square(t term) { p.add(p.matrix, p.gradient, &t, t.weight, t.weight*t.value) }

// linear adds weight·t.
func (p *program) linear(t term) { p.add(p.matrix, p.gradient, &t, 0, t.weight) }

// limit adds weight·max(t, 0)²/2.
func (p *program) limit(t term) { p.limits = append(p.limits, limit{term: t}) }

func (p *program) add(matrix, gradient []float64, t *term, stiffness, force float64) {
	at := p.place[t.first:][:span]
	for j, a := range t.slope {
		if a == 0 {
			continue
		}
		gradient[at[j]] += force * a
		for k := j; k < span; k++ {
			low, high := min(at[j], at[k]), max(at[j], at[k])
			matrix[low*band+high-low] += stiffness * a * t.slope[k]
		}
	}
}

func (p *program) change(t *term, x []float64) float64 {
	at := p.place[t.first:][:span]
	return t.slope[0]*x[at[0]] + t.slope[1]*x[at[1]] + t.slope[2]*x[at[2]] + t.slope[3]*x[at[3]]
}

// start gives every limit the same product of force and slack, and returns it.
// It is large where limits are broken, or the method would creep along them.
func (p *program) start() (gap float64) {
	gap = 1e-3
	for i := range p.limits {
		if l := &p.limits[i]; l.value > 0 {
			gap += l.weight * l.value * l.value / float64(len(p.limits))
		}
	}
	for i := range p.limits {
		l := &p.limits[i]
		larger := (math.Abs(l.value) + math.Sqrt(l.value*l.value+4*gap/l.weight)) / 2
		if l.value > 0 {
			l.force, l.slack = l.weight*larger, gap/(l.weight*larger)
		} else {
			l.force, l.slack = gap/larger, larger
		}
	}
	return gap
}

// solve returns the unknowns, by a primal-dual interior-point method. A limit's
// force is weight times its excess, so its slack is force/weight − t.
func (p *program) solve() []float64 {
	const (
		maxRounds = 60
		finalGap  = 1e-10
		inside    = 0.99 // of the way to a bound
	)
	n := len(p.gradient)
	x, move, factor := make([]float64, n), make([]float64, n), make([]float64, n*band)
	squares := blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: band - 1, Stride: band, Data: p.matrix}
	target := p.start()
	for range maxRounds {
		copy(factor, p.matrix)
		copy(move, p.gradient)
		blas64.Sbmv(1, squares, blas64.Vector{N: n, Inc: 1, Data: x}, 1, blas64.Vector{N: n, Inc: 1, Data: move})
		for i := range p.limits {
			l := &p.limits[i]
			l.stiffness = l.force * l.weight / (l.slack*l.weight + l.force)
			l.pull = l.stiffness * (l.value + p.change(&l.term, x) + target/l.force - l.force/l.weight)
			p.add(factor, move, &l.term, l.stiffness, l.force+l.pull)
		}
		system := squares
		system.Data = factor
		triangle, ok := lapack64.Pbtrf(system)
		if !ok {
			break
		}
		lapack64.Pbtrs(triangle, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: move})
		share := 1 / inside
		for i := range p.limits {
			l := &p.limits[i]
			l.forceStep = l.pull - l.stiffness*p.change(&l.term, move)
			l.slackStep = (target-l.slack*l.forceStep)/l.force - l.slack
			if l.force+share*l.forceStep < 0 {
				share = -l.force / l.forceStep
			}
			if l.slack+share*l.slackStep < 0 {
				share = -l.slack / l.slackStep
			}
		}
		share *= inside
		for i := range x {
			x[i] -= share * move[i]
		}
		gap := 0.0
		for i := range p.limits {
			l := &p.limits[i]
			l.force, l.slack = l.force+share*l.forceStep, l.slack+share*l.slackStep
			gap += l.force * l.slack / float64(len(p.limits))
		}
		if gap < finalGap {
			break
		}
		target = gap * max(0.05, 0.5*(1-share)*(1-share))
	}
	for i := range move {
		move[i] = x[p.place[i]]
	}
	return move
}
