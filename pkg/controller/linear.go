package controller

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LinearSystem is x ← Ax + Bu + w with w ~ N(0, W). A step costs ½xᵀQx + ½uᵀRu,
// and the last state ½xᵀ QEnd x.
type LinearSystem struct {
	A, B mat.Matrix
	// R is positive definite, and the others semidefinite. A nil QEnd stands for Q,
	// and a nil W for no noise.
	Q, R, QEnd, W mat.Symmetric
}

// LinearProblem is a [LinearSystem] as a [Differentiable] problem. Its loss is
// ½θᵀHθ + θᵀCx + const, for the controls θ and the state x.
type LinearProblem struct {
	// State is x. Set its elements before each update.
	State []float64

	a, b, coupling         *mat.Dense
	q, r, qEnd             square
	noiseRoot, hessian     square
	x, next, u, z, scratch []float64
}

// LQR returns the linear-quadratic regulator: a Dirac with the expected cost,
// whose Metric is that loss's Hessian, so that one update reaches the optimum.
// That holds with Limits too. The horizon times the length of the state, or of
// the control, is 2048 at most.
func LQR(system LinearSystem, horizon int) (Config, *LinearProblem, error) {
	return regulator(system, horizon, ExpectedCost{})
}

// LEQR is like [LQR] with the exponential utility, which seeks risk the more, the
// smaller lambda is.
func LEQR(system LinearSystem, horizon int, lambda float64) (Config, *LinearProblem, error) {
	return regulator(system, horizon, ExponentialUtility{Lambda: lambda})
}

func regulator(s LinearSystem, horizon int, loss Loss) (Config, *LinearProblem, error) {
	if s.QEnd == nil {
		s.QEnd = s.Q
	}
	if err := errors.Join(validateLoss(loss), s.validate(horizon)); err != nil {
		return Config{}, nil, own(err)
	}
	n, m := s.B.Dims()
	if s.W == nil {
		s.W = mat.NewSymDense(n, nil)
	}
	hessian, coupling, err := s.condense(horizon, loss)
	if err != nil {
		return Config{}, nil, own(err)
	}
	vector := func(size int) []float64 { return make([]float64, size) }
	p := &LinearProblem{
		State: vector(n), a: mat.DenseCopyOf(s.A), b: mat.DenseCopyOf(s.B), coupling: coupling,
		q: squareOf(s.Q), r: squareOf(s.R), qEnd: squareOf(s.QEnd), noiseRoot: newSquare(n), hessian: squareOf(hessian),
		x: vector(n), next: vector(n), u: vector(m), z: vector(n), scratch: vector(max(n, m)),
	}
	noise := newEigen(n)
	noise.decompose(squareOf(s.W))
	noise.compose(p.noiseRoot, func(x float64) float64 { return math.Sqrt(max(x, 0)) })
	return Config{
		Horizon: horizon, StepSize: 1, Loss: loss,
		Distribution: Dirac{Mean: vector(m)}, Divergence: Quadratic, Metric: hessian,
	}, p, nil
}

func (s LinearSystem) validate(horizon int) error {
	if s.A == nil || s.B == nil || s.Q == nil || s.R == nil {
		return errors.New("a LinearSystem needs A, B, Q and R")
	}
	n, m := s.B.Dims()
	if rows, columns := s.A.Dims(); rows != n || columns != n || n == 0 || m == 0 {
		return fmt.Errorf("the system's A is %d × %d and its B %d × %d; want n × n and n × m", rows, columns, n, m)
	}
	if longest := maxRows / max(n, m); horizon < 1 || horizon > longest {
		return fmt.Errorf("the horizon is %d; for this system it must be 1 to %d", horizon, longest)
	}
	err := errors.Join(semidefinite("Q", s.Q, n), semidefinite("QEnd", s.QEnd, n), semidefinite("W", s.W, n), semidefinite("R", s.R, m))
	if err == nil && !squareOf(s.R).factor() {
		return errors.New("the system's R is not positive definite")
	}
	return err
}

func semidefinite(name string, s mat.Symmetric, n int) error {
	if s == nil {
		return nil
	}
	if rows := s.SymmetricDim(); rows != n {
		return fmt.Errorf("the system's %s has %d rows; want %d", name, rows, n)
	}
	const rounding = 1e-12
	if e := newEigen(n); !e.decompose(squareOf(s)) || e.values[0] < -rounding*e.values[n-1] {
		return fmt.Errorf("the system's %s is not positive semidefinite", name)
	}
	return nil
}

// condense returns the loss's H and C. The states after the present one are
// Fx + Gθ + Lw, and their mean bears the weight Q, or for the exponential utility
// Q′(I + ΣQ′)⁻¹ with Q′ = Q/λ and Σ = LWLᵀ. The paper's appendix has a sign wrong
// there, and inverts a Σ that may be singular.
func (s LinearSystem) condense(horizon int, loss Loss) (hessian *mat.SymDense, coupling *mat.Dense, err error) {
	n, m := s.B.Dims()
	identity := func(size int) mat.Matrix { return diagonal(size, mat.NewDense(1, 1, []float64{1})) }
	l, g := s.response(horizon, identity(n)), s.response(horizon, s.B)
	var f mat.Dense
	f.Mul(l.Slice(0, horizon*n, 0, n), s.A)
	q, r := diagonal(horizon, s.Q), diagonal(horizon, s.R)
	block(q, horizon-1, horizon-1, n, n).Copy(s.QEnd)

	if utility, ok := loss.(ExponentialUtility); ok {
		q.Scale(1/utility.Lambda, q)
		r.Scale(1/utility.Lambda, r)
		var divisor, weight mat.Dense // Q′(I + ΣQ′)⁻¹ = (I + Q′Σ)⁻¹Q′
		divisor.Product(q, l, diagonal(horizon, s.W), l.T())
		divisor.Add(&divisor, identity(horizon*n))
		err, q = weight.Solve(&divisor, q), &weight
	}
	var h, c mat.Dense
	if err == nil {
		h.Product(g.T(), q, g)
		h.Add(&h, r)
		c.Product(g.T(), q, &f)
		hessian = mat.NewSymDense(horizon*m, h.RawMatrix().Data)
	}
	if err != nil || !squareOf(hessian).factor() {
		return nil, nil, fmt.Errorf("the system is not finite, or grows too fast to be planned over %d steps in float64", horizon)
	}
	return hessian, &c, nil
}

// response returns the matrix from an input at each step to the state after each:
// its block (i, j) is Aⁱ⁻ʲ·input.
func (s LinearSystem) response(horizon int, input mat.Matrix) *mat.Dense {
	n, m := input.Dims()
	all, effect := mat.NewDense(horizon*n, horizon*m, nil), mat.DenseCopyOf(input)
	for lag := range horizon {
		for j := range horizon - lag {
			block(all, j+lag, j, n, m).Copy(effect)
		}
		effect.Mul(s.A, effect)
	}
	return all
}

func diagonal(count int, m mat.Matrix) *mat.Dense {
	n, _ := m.Dims()
	all := mat.NewDense(count*n, count*n, nil)
	for i := range count {
		block(all, i, i, n, n).Copy(m)
	}
	return all
}

func block(m *mat.Dense, i, j, rows, columns int) *mat.Dense {
	return m.Slice(i*rows, (i+1)*rows, j*columns, (j+1)*columns).(*mat.Dense)
}

// Gradient implements [Differentiable], for the horizon and the loss that the
// problem was made with.
func (p *LinearProblem) Gradient(controls, dst []float64) {
	p.hessian.apply(dst, controls)
	for i := range dst {
		dst[i] += floats.Dot(p.coupling.RawRowView(i), p.State)
	}
}

// Costs implements [Problem], so that a sampling controller can take on the same system.
func (p *LinearProblem) Costs(batch *Batch, costs []float32) {
	var source rand.PCG
	random := rand.New(&source)
	for sample := range costs {
		source.Seed(batch.ModelSeed(), 0)
		copy(p.x, p.State)
		cost := 0.0
		for step := range batch.Horizon() {
			for dim := range p.u {
				p.u[dim] = batch.At(sample, step, dim)
			}
			cost += p.halfSquare(p.q, p.x) + p.halfSquare(p.r, p.u)
			p.advance(random)
		}
		costs[sample] = float32(cost + p.halfSquare(p.qEnd, p.x))
	}
}

func (p *LinearProblem) advance(random *rand.Rand) {
	for i := range p.z {
		p.z[i] = random.NormFloat64()
	}
	p.noiseRoot.apply(p.next, p.z)
	for i := range p.next {
		p.next[i] += floats.Dot(p.a.RawRowView(i), p.x) + floats.Dot(p.b.RawRowView(i), p.u)
	}
	p.x, p.next = p.next, p.x
}

func (p *LinearProblem) halfSquare(weight square, x []float64) float64 {
	weight.apply(p.scratch, x)
	return floats.Dot(p.scratch[:len(x)], x) / 2
}
