package controller

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// maxRows bounds a matrix that must be factored, which takes cubic time.
const maxRows = 2048

// square is an n × n matrix, a row at a time. Unlike mat's types, it and its
// decompositions work in memory that is allocated once.
type square struct {
	n      int
	values []float64
}

func newSquare(n int) square { return square{n, make([]float64, n*n)} }

func squareOf(m mat.Symmetric) square {
	s := newSquare(m.SymmetricDim())
	for i := range s.values {
		s.values[i] = m.At(i/s.n, i%s.n)
	}
	return s
}

func (s square) row(i int) []float64 { return s.values[i*s.n : (i+1)*s.n] }

// apply sets dst to s·x.
func (s square) apply(dst, x []float64) {
	for i := range s.n {
		dst[i] = floats.Dot(s.row(i), x)
	}
}

// product sets s to a·b.
func (s square) product(a, b square) {
	clear(s.values)
	for i := range s.n {
		for k, x := range a.row(i) {
			floats.AddScaled(s.row(i), x, b.row(k))
		}
	}
}

// factor replaces s by its Cholesky factor, if it is positive definite.
func (s square) factor() bool {
	return allFinite(s.values) && gonum.Implementation{}.Dpotrf(blas.Upper, s.n, s.values, s.n)
}

// solve replaces x by A⁻¹x, where s is A's factor.
func (s square) solve(x []float64) {
	gonum.Implementation{}.Dpotrs(blas.Upper, s.n, 1, s.values, s.n, x, 1)
}

// eigen is the decomposition of a symmetric matrix.
type eigen struct {
	values  []float64 // ascending
	vectors square    // in columns
	work    []float64
}

func newEigen(n int) *eigen { return &eigen{make([]float64, n), newSquare(n), make([]float64, 3*n)} }

func (e *eigen) decompose(s square) bool {
	copy(e.vectors.values, s.values)
	return allFinite(s.values) &&
		gonum.Implementation{}.Dsyev(lapack.EVCompute, blas.Upper, s.n, e.vectors.values, s.n, e.values, e.work, len(e.work))
}

// compose sets dst to the matrix that has f of each eigenvalue.
func (e *eigen) compose(dst square, f func(float64) float64) {
	clear(dst.values)
	for k, value := range e.values {
		scale := f(value)
		for i := range dst.n {
			for j := range dst.n {
				dst.row(i)[j] += scale * (e.vectors.row(i)[k] * e.vectors.row(j)[k])
			}
		}
	}
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !finite(x) })
}
