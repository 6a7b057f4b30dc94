package controller

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// testSystem has noise in one direction only, so that its covariance is singular.
func testSystem() LinearSystem {
	return LinearSystem{
		A: mat.NewDense(2, 2, []float64{1.05, 0.3, -0.2, 0.9}), B: mat.NewDense(2, 1, []float64{0.1, 0.6}),
		Q: mat.NewSymDense(2, []float64{1, 0.2, 0.2, 0.5}), R: mat.NewDiagDense(1, []float64{0.3}),
		QEnd: mat.NewDiagDense(2, []float64{2, 1}), W: mat.NewSymDense(2, []float64{0.09, 0.15, 0.15, 0.25}),
	}
}

// linearCost works out testSystem's cost from (1, -0.5), for standard normal disturbances.
func linearCost(controls, noise []float64) (cost float64) {
	x, y := 1.0, -0.5
	for i, u := range controls {
		cost += (x*x + 0.4*x*y + 0.5*y*y + 0.3*u*u) / 2
		x, y = 1.05*x+0.3*y+0.1*u+0.3*noise[i], -0.2*x+0.9*y+0.6*u+0.5*noise[i]
	}
	return cost + x*x + y*y/2
}

func TestLQRMatchesTheRiccatiRecursion(t *testing.T) {
	const horizon = 25
	s := testSystem()
	s.B, s.R = mat.NewDense(2, 2, []float64{0.1, 0.2, 0.6, 0}), mat.NewSymDense(2, []float64{0.3, 0.1, 0.1, 2})
	gains, p := make([]mat.Dense, horizon), mat.DenseCopyOf(s.QEnd)
	for step := horizon - 1; step >= 0; step-- {
		var left, right, closed, next mat.Dense
		left.Product(s.B.T(), p, s.B)
		left.Add(&left, s.R)
		right.Product(s.B.T(), p, s.A)
		if err := gains[step].Solve(&left, &right); err != nil {
			t.Fatal(err)
		}
		closed.Mul(s.B, &gains[step])
		closed.Sub(s.A, &closed)
		next.Product(s.A.T(), p, &closed)
		p.Add(&next, s.Q)
	}

	config, problem, err := LQR(s, horizon)
	if err != nil {
		t.Fatal(err)
	}
	c := mustNew(t, config)
	for _, start := range [][]float64{{1, -0.5}, {-3, 2}} { // the second from the plan for the first
		copy(problem.State, start)
		c.Update(problem)
		x := mat.NewVecDense(2, start)
		for step := range horizon {
			var u, push mat.VecDense
			u.MulVec(&gains[step], x)
			u.ScaleVec(-1, &u)
			expectNear(t, "control", c.Parameters(step, nil), u.RawVector().Data, 1e-10)
			push.MulVec(s.B, &u)
			x.MulVec(s.A, x)
			x.AddVec(x, &push)
		}
	}
	if n := testing.AllocsPerRun(3, func() { c.Shift(); c.Update(problem) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestLQRWithLimitsFindsTheConstrainedOptimum(t *testing.T) {
	const bound = 0.15
	config, problem, err := LQR(testSystem(), 3)
	if err != nil {
		t.Fatal(err)
	}
	config.Limits = Limits{Min: []float64{-bound}, Max: []float64{bound}}
	c := mustNew(t, config)
	copy(problem.State, []float64{1, -0.5})
	c.Update(problem)
	within := func(z []float64) []float64 {
		return []float64{bound * math.Sin(z[0]), bound * math.Sin(z[1]), bound * math.Sin(z[2])}
	}
	want := within(minimise(t, func(z []float64) float64 { return linearCost(within(z), make([]float64, 3)) }, make([]float64, 3)))
	expectNear(t, "plan", allParameters(c), want, 1e-6)
	if math.Abs(floats.Norm(want, math.Inf(1))-bound) > 1e-6 {
		t.Errorf("no limit binds %v", want)
	}
}

func TestLEQRMatchesTheIntegratedLoss(t *testing.T) {
	const lambda, nodes = 0.7, 40
	z, w := make([]float64, nodes), make([]float64, nodes)
	quad.Hermite{}.FixedLocations(z, w, math.Inf(-1), math.Inf(1))
	loss := func(controls []float64) float64 {
		utility := 0.0
		for i := range nodes * nodes {
			noise := []float64{math.Sqrt2 * z[i/nodes], math.Sqrt2 * z[i%nodes]}
			utility += w[i/nodes] * w[i%nodes] / math.Pi * math.Exp(-linearCost(controls, noise)/lambda)
		}
		return -math.Log(utility)
	}
	config, problem, err := LEQR(testSystem(), 2, lambda)
	if err != nil {
		t.Fatal(err)
	}
	copy(problem.State, []float64{1, -0.5})
	at, gradient := []float64{0.4, -0.7}, make([]float64, 2)
	problem.Gradient(at, gradient)
	expectNear(t, "gradient", gradient, differences(loss, at), 1e-6)

	c := mustNew(t, config)
	c.Update(problem)
	expectNear(t, "optimum", allParameters(c), minimise(t, loss, at), 1e-6)

	// Rollouts alone, with the gradient hidden, estimate the same loss.
	config.Rollouts, config.Metric, config.Distribution = 20_000, nil, Dirac{Mean: []float64{0.4}}
	at, gradient = estimate(t, config, problemFunc(problem.Costs))
	expectNear(t, "sampled gradient", gradient, differences(loss, at), 0.02)
}

// With Σ = Q = R = λ = 1 the weight on the last state is ½, where the paper prints 1½.
func TestLEQRInOneDimension(t *testing.T) {
	one := mat.NewDiagDense(1, []float64{1})
	config, _, err := LEQR(LinearSystem{A: one, B: one, Q: one, R: one, W: one}, 1, 1)
	if err != nil || math.Abs(config.Metric.At(0, 0)-(1+0.5)) > 1e-12 {
		t.Errorf("metric %v, error %v", config.Metric, err)
	}
}

func TestBadLinearSystemsAreNamed(t *testing.T) {
	negative := mat.NewDiagDense(2, []float64{1, -1})
	for want, spoil := range map[string]func(*LinearSystem){
		"needs A":        func(s *LinearSystem) { s.B = nil },
		"want n × n":     func(s *LinearSystem) { s.A = s.B },
		"Q is not":       func(s *LinearSystem) { s.Q = negative },
		"W is not":       func(s *LinearSystem) { s.W = negative },
		"R has 2 rows":   func(s *LinearSystem) { s.R = s.Q },
		"R is not":       func(s *LinearSystem) { s.R = mat.NewSymDense(1, nil) },
		"not finite":     func(s *LinearSystem) { s.A = mat.NewDiagDense(2, []float64{1, math.NaN()}) },
		"grows too fast": func(s *LinearSystem) { s.A = mat.NewDiagDense(2, slices.Repeat([]float64{1e30}, 2)) },
		"must be 1 to 6": func(s *LinearSystem) { s.A, s.B = mat.NewDense(300, 300, nil), mat.NewDense(300, 1, nil) },
	} {
		s := testSystem()
		spoil(&s)
		_, _, neutral := LQR(s, 10)
		_, _, seeking := LEQR(s, 10, 1)
		for _, err := range []error{neutral, seeking} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}
