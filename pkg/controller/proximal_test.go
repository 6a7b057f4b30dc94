package controller

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

// These tests minimise γ g·θ + D(θ ‖ old) numerically, with gonum's densities and
// divergences, and with g differentiated numerically from the recorded batch.

func minimise(t *testing.T, f func([]float64) float64, x []float64) []float64 {
	t.Helper()
	for range 3 { // a fresh simplex guards against an early collapse
		result, err := optimize.Minimize(optimize.Problem{Func: f}, x,
			&optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-14, Iterations: 60}}, &optimize.NelderMead{})
		if err != nil {
			t.Fatal(err)
		}
		x = result.X
	}
	return x
}

// surrogate returns -Σ wᵢ log π(uᵢ), with the weights of ExpectedCost or of ExponentialUtility{1}.
func (r *record) surrogate(loss Loss, logProb func(u []float64) float64) (total float64) {
	for i, u := range r.sequences {
		w := (stat.Mean(r.costs, nil) - r.costs[i]) / float64(len(r.costs))
		if loss != (ExpectedCost{}) {
			w = 0
			for _, cost := range r.costs {
				w += math.Exp(r.costs[i] - cost)
			}
			w = 1 / w
		}
		total -= w * logProb(u)
	}
	return total
}

func halfForm(a mat.Matrix, x, y []float64) float64 {
	d := mat.NewVecDense(len(x), floats.SubTo(make([]float64, len(x)), x, y))
	return mat.Inner(d, a, d) / 2
}

func fisherOf(kl func([]float64) float64, at []float64) *mat.SymDense {
	var hessian mat.SymDense
	fd.Hessian(&hessian, kl, at, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	return &hessian
}

// chart writes a Gaussian of two dimensions as a vector and a symmetric matrix: five
// numbers. An off-diagonal entry counts twice in a norm, hence the √2.
type chart struct {
	to, from func(v *mat.VecDense, m *mat.SymDense)
}

func (c chart) coordinates(mean []float64, covariance *mat.SymDense) []float64 {
	v, m := mat.NewVecDense(2, slices.Clone(mean)), mat.NewSymDense(2, squareOf(covariance).values)
	c.to(v, m)
	return []float64{v.AtVec(0), v.AtVec(1), m.At(0, 0), math.Sqrt2 * m.At(0, 1), m.At(1, 1)}
}

func (c chart) normal(x []float64) (*distmv.Normal, bool) {
	v, m := mat.NewVecDense(2, []float64{x[0], x[1]}), mat.NewSymDense(2, []float64{x[2], x[3] / math.Sqrt2, 0, x[4]})
	c.from(v, m)
	return distmv.NewNormal(v.RawVector().Data, m, nil)
}

func chartFor(divergence Divergence) chart {
	invert := func(m *mat.SymDense, scale float64) {
		scale /= m.At(0, 0)*m.At(1, 1) - m.At(0, 1)*m.At(0, 1)
		m.CopySym(mat.NewSymDense(2, []float64{scale * m.At(1, 1), -scale * m.At(0, 1), 0, scale * m.At(0, 0)}))
	}
	switch divergence {
	case KLNatural: // Σ⁻¹m and -Σ⁻¹/2
		return chart{
			func(v *mat.VecDense, m *mat.SymDense) { invert(m, 1); v.MulVec(m, v); m.ScaleSym(-0.5, m) },
			func(v *mat.VecDense, m *mat.SymDense) { invert(m, -0.5); v.MulVec(m, v) },
		}
	case KLExpectation: // m and Σ + mmᵀ
		return chart{
			func(v *mat.VecDense, m *mat.SymDense) { m.SymRankOne(m, 1, v) },
			func(v *mat.VecDense, m *mat.SymDense) { m.SymRankOne(m, -1, v) },
		}
	default:
		same := func(*mat.VecDense, *mat.SymDense) {}
		return chart{same, same}
	}
}

// distance returns D(x ‖ old), given the KL divergence between two points.
func distance(divergence Divergence, old []float64, kl func(p, q []float64) float64) func([]float64) float64 {
	fromOld := func(x []float64) float64 { return kl(old, x) }
	switch divergence {
	case KLNatural:
		return fromOld
	case KLExpectation:
		return func(x []float64) float64 { return kl(x, old) }
	case Fisher:
		fisher := fisherOf(fromOld, old)
		return func(x []float64) float64 { return halfForm(fisher, x, old) }
	default:
		return func(x []float64) float64 { return math.Pow(floats.Distance(x, old, 2), 2) / 2 }
	}
}

func TestLearnedGaussianStepsAreProximal(t *testing.T) {
	mean := []float64{0.2, -0.1}
	for divergence := range Quadratic {
		for loss, stepSize := range map[Loss]float64{ExpectedCost{}: 0.3, ExponentialUtility{1}: 1.2} {
			if divergence == Euclidean {
				stepSize /= 30 // to stay positive definite
			}
			c, problem := mustNew(t, Config{
				Samples: 30, Horizon: 1, StepSize: stepSize, Loss: loss, Divergence: divergence,
				Distribution: Gaussian{Mean: mean, Covariance: correlated(), LearnCovariance: true},
			}), &record{cost: valley}
			c.Update(problem)

			chart := chartFor(divergence)
			old := chart.coordinates(mean, correlated())
			g := differences(func(x []float64) float64 {
				normal, _ := chart.normal(x)
				return problem.surrogate(loss, normal.LogProb)
			}, old)
			d := distance(divergence, old, func(p, q []float64) float64 {
				l, okL := chart.normal(p)
				r, okR := chart.normal(q)
				if !okL || !okR {
					return math.MaxFloat64
				}
				return distmv.KullbackLeibler{}.DistNormal(l, r)
			})
			best, ok := chart.normal(minimise(t, func(x []float64) float64 { return stepSize*floats.Dot(g, x) + d(x) }, old))
			if !ok {
				t.Fatalf("divergence %d, %T: the step leaves the Gaussians, and was projected to %v", divergence, loss, c.Parameters(0, nil))
			}
			var covariance mat.SymDense
			best.CovarianceMatrix(&covariance)
			expectNear(t, fmt.Sprintf("divergence %d, %T", divergence, loss),
				c.Parameters(0, nil), append(best.Mean(nil), squareOf(&covariance).values...), 2e-5)
		}
	}
}

func TestFixedGaussianStepsAreProximalWithinLimits(t *testing.T) {
	const stepSize = 1.5
	old, loss := []float64{0, 0}, ExponentialUtility{1}
	for _, gaussian := range []Gaussian{{Std: []float64{0.5, 0.3}}, {Covariance: correlated()}} {
		covariance := mat.NewSymDense(2, []float64{0.25, 0, 0, 0.09})
		if gaussian.Std == nil {
			covariance = correlated()
		}
		normal := func(mean []float64) *distmv.Normal { n, _ := distmv.NewNormal(mean, covariance, nil); return n }
		for divergence := range Quadratic + 1 {
			for _, ceiling := range []float64{math.Inf(1), 0.05} {
				config := Config{Samples: 30, Horizon: 1, StepSize: stepSize, Loss: loss, Divergence: divergence, Distribution: gaussian}
				d := distance(divergence, old, func(p, q []float64) float64 { return distmv.KullbackLeibler{}.DistNormal(normal(p), normal(q)) })
				if divergence == Quadratic {
					config.Metric, d = coupling(2), func(x []float64) float64 { return halfForm(coupling(2), x, old) }
				}
				// The same seed without limits shows the samples as they were drawn.
				problem := &record{cost: func(u []float64) float64 {
					return valley([]float64{min(u[0], ceiling), u[1]}) + bowl(min(u[0], ceiling))
				}}
				mustNew(t, config).Update(problem)
				g := differences(func(x []float64) float64 { return problem.surrogate(loss, normal(x).LogProb) }, old)
				config.Limits.Max = []float64{ceiling, math.Inf(1)}
				c := mustNew(t, config)
				c.Update(problem)

				within := func(z []float64) []float64 {
					if finite(ceiling) {
						return []float64{ceiling - z[0]*z[0], z[1]}
					}
					return z
				}
				want := within(minimise(t, func(z []float64) float64 { return stepSize*floats.Dot(g, within(z)) + d(within(z)) }, old))
				if finite(ceiling) && math.Abs(want[0]-ceiling) > 1e-6 {
					t.Errorf("divergence %d: the limit was not reached", divergence)
				}
				expectNear(t, fmt.Sprintf("divergence %d below %g", divergence, ceiling), c.Parameters(0, nil), want, 2e-5)
			}
		}
	}
}

func TestCategoricalStepsAreProximal(t *testing.T) {
	const floor = 0.02
	old := []float64{0.2, 0.5, 0.3}
	// Any three numbers name a point of the simplex that is above the floor.
	feasible := func(z []float64) []float64 {
		p := floats.MulTo(make([]float64, 3), z, z)
		floats.Scale((1-3*floor)/floats.Sum(p), p)
		floats.AddConst(floor, p)
		return p
	}
	for divergence := range Quadratic {
		for _, loss := range []Loss{ExpectedCost{}, ExponentialUtility{1}} {
			for _, stepSize := range []float64{0.1, 1.5, 6} { // the longer ones meet the floor
				c, problem := mustNew(t, Config{
					Samples: 30, Horizon: 1, StepSize: stepSize, Loss: loss, Divergence: divergence,
					Distribution: Categorical{Controls: [][]float64{{0}, {1}, {2}}, Probabilities: old, MinProbability: floor},
				}), &record{cost: func(u []float64) float64 { return []float64{2, 0.4, 0}[int(u[0])] }}
				c.Update(problem)

				// The natural parameters are the logarithms, and are normalised as a whole.
				chart, logProb := slices.Clone[[]float64], func(x []float64, i int) float64 { return math.Log(x[i]) }
				if divergence == KLNatural {
					chart = func(p []float64) []float64 { return []float64{math.Log(p[0]), math.Log(p[1]), math.Log(p[2])} }
					logProb = func(x []float64, i int) float64 { return x[i] - floats.LogSumExp(x) }
				}
				g := differences(func(x []float64) float64 {
					return problem.surrogate(loss, func(u []float64) float64 { return logProb(x, int(u[0])) })
				}, chart(old))
				d := distance(divergence, old, stat.KullbackLeibler)
				want := minimise(t, func(z []float64) float64 { return stepSize*floats.Dot(g, chart(feasible(z))) + d(feasible(z)) }, []float64{1, 1, 1})
				expectNear(t, fmt.Sprintf("divergence %d, %T, γ %g", divergence, loss, stepSize), c.Parameters(0, nil), feasible(want), 2e-5)
			}
		}
	}
}

// Coordinate descent is slow, but sure to reach the minimum of a convex problem in a box.
func TestBoxProjectionMatchesCoordinateDescent(t *testing.T) {
	const n = 8
	random, a := rand.New(rand.NewPCG(1, 1)), squareOf(coupling(n))
	bounds, b := Limits{Min: []float64{-1, 0}, Max: []float64{0.5, math.Inf(1)}}, newBox(n)
	for range 200 {
		target, got, want := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range target {
			target[i] = 2 * random.NormFloat64()
		}
		b.project(got, target, a, bounds)
		for turn := range 1000 * n {
			i := turn % n
			want[i] = bounds.project(i%2, want[i]-(floats.Dot(a.row(i), want)-floats.Dot(a.row(i), target))/a.row(i)[i])
		}
		expectNear(t, "projection", got, want, 1e-9)
	}
}

func TestLearnedSpreadStopsAtItsBounds(t *testing.T) {
	for divergence := range Quadratic {
		for cost, want := range map[float64]float64{1: 0.1 * 0.1, -1: 2 * 2} {
			if divergence == KLNatural && cost < 0 {
				continue // its long step also subtracts γ²ddᵀ
			}
			c := mustNew(t, Config{
				Samples: 1000, Horizon: 1, StepSize: 500, Loss: ExpectedCost{}, Divergence: divergence,
				Distribution: Gaussian{Std: []float64{1}, LearnCovariance: true, MinStd: 0.1, MaxStd: 2},
			})
			c.Update(costOf(func(u float64) float64 { return cost * u * u }))
			expectNear(t, fmt.Sprint("divergence ", divergence), c.Parameters(0, nil)[1:], []float64{want}, 1e-12)
		}
	}
}
