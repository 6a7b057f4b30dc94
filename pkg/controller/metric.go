package controller

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// metric is the matrix A of a quadratic divergence.
type metric struct {
	a, factor square
	box       *box
}

func newMetric(a mat.Symmetric, n int) (*metric, error) {
	if rows := a.SymmetricDim(); rows != n || n > maxRows {
		return nil, fmt.Errorf("the Metric has %d rows; it needs one for each of the plan's %d means, and %d at most", rows, n, maxRows)
	}
	m := &metric{squareOf(a), squareOf(a), newBox(n)}
	if !m.factor.factor() {
		return nil, errors.New("the Metric is not positive definite")
	}
	return m, nil
}

// descend moves x to the minimum of -γ downhill·Δ + ½ ΔᵀAΔ within the bounds. It
// overwrites downhill.
func (m *metric) descend(x, downhill []float64, stepSize float64, bounds Limits) {
	m.factor.solve(downhill)
	floats.AddScaledTo(downhill, x, stepSize, downhill)
	m.box.project(x, downhill, m.a, bounds)
}

// box projects into bounds by a quadratic distance, with the primal active-set
// method. Clamping would do only where the distance is diagonal.
type box struct {
	point, offset, slope, move []float64
	held                       []bool // at a bound
	free                       []int
	reduced                    []float64
}

func newBox(n int) *box {
	vector := func() []float64 { return make([]float64, n) }
	return &box{vector(), vector(), vector(), vector(), make([]bool, n), make([]int, n), make([]float64, n*n)}
}

// project sets dst to the point within the bounds, which repeat for each step,
// that is nearest to target by the matrix a. A target out of range leaves dst alone.
func (b *box) project(dst, target []float64, a square, bounds Limits) {
	if !inRange(target...) {
		return
	}
	for i, x := range target {
		b.point[i] = bounds.project(i%len(bounds.Min), x)
		b.held[i] = b.point[i] != x
	}
	// The method ends by itself, but for rounding. Each of its points is feasible.
	for turns := 10 * a.n; turns > 0 && !floats.Equal(b.point, target); turns-- {
		if !b.advance(target, a, bounds) && !b.release(target, a, bounds) {
			break
		}
	}
	if inRange(b.point...) {
		copy(dst, b.point)
	}
}

func (b *box) measureSlope(target []float64, a square) {
	a.apply(b.slope, floats.SubTo(b.offset, b.point, target))
}

// advance heads for the minimum over the free coordinates, and reports whether
// a bound was in the way.
func (b *box) advance(target []float64, a square, bounds Limits) (blocked bool) {
	b.measureSlope(target, a)
	free, move := b.free[:0], b.move[:0]
	for i, held := range b.held {
		if !held {
			free, move = append(free, i), append(move, -b.slope[i])
		}
	}
	reduced := square{len(free), b.reduced[:len(free)*len(free)]}
	for r, i := range free {
		for c, j := range free {
			reduced.row(r)[c] = a.row(i)[j]
		}
	}
	if len(free) == 0 || !reduced.factor() {
		return false
	}
	reduced.solve(move)

	fraction, blocker, stop := 1.0, -1, 0.0
	for r, i := range free {
		whole := b.point[i] + move[r]
		if edge := bounds.project(i%len(bounds.Min), whole); edge != whole {
			if part := (edge - b.point[i]) / move[r]; part < fraction {
				fraction, blocker, stop = part, i, edge
			}
		}
	}
	for r, i := range free {
		b.point[i] = bounds.project(i%len(bounds.Min), b.point[i]+fraction*move[r])
	}
	if blocker >= 0 {
		b.point[blocker], b.held[blocker] = stop, true
	}
	return blocker >= 0
}

// release frees the held coordinate that is pulled inward the hardest, if any is.
func (b *box) release(target []float64, a square, bounds Limits) bool {
	b.measureSlope(target, a)
	hardest, which := 0.0, -1
	for i, slope := range b.slope {
		dim := i % len(bounds.Min)
		inward := slope < 0 && b.point[i] < bounds.Max[dim] || slope > 0 && b.point[i] > bounds.Min[dim]
		if b.held[i] && inward && math.Abs(slope) > hardest {
			hardest, which = math.Abs(slope), i
		}
	}
	if which >= 0 {
		b.held[which] = false
	}
	return which >= 0
}
