package controller

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// estimate reads the gradient off one short Euclidean step.
func estimate(t *testing.T, config Config, problem Problem) (at, gradient []float64) {
	t.Helper()
	config.Divergence, config.StepSize = Euclidean, 1e-4
	c := mustNew(t, config)
	at = allParameters(c)
	c.Update(problem)
	gradient = floats.SubTo(make([]float64, len(at)), at, allParameters(c))
	floats.Scale(1/config.StepSize, gradient)
	return at, gradient
}

func differences(loss func([]float64) float64, at []float64) []float64 {
	return fd.Gradient(nil, loss, at, &fd.Settings{Formula: fd.Central})
}

// Each loss of the cost (u−1)²/2 under N(m, v) has a closed form.
func TestGaussianGradientsMatchClosedForms(t *testing.T) {
	const lambda, reach = 0.8, 0.7
	near := func(p []float64) float64 {
		normal := distuv.Normal{Mu: p[0], Sigma: math.Sqrt(p[1])}
		return -math.Log(normal.CDF(1+reach) - normal.CDF(1-reach))
	}
	start := []float64{0.2, 0.64}
	for loss, exact := range map[Loss]func(p []float64) float64{
		ExpectedCost{}:                       func(p []float64) float64 { return bowl(p[0]) + p[1]/2 },
		ThresholdUtility{reach * reach / 2}:  near,
		EliteUtility{math.Exp(-near(start))}: near,
		ExponentialUtility{lambda}:           func(p []float64) float64 { return bowl(p[0])/(lambda+p[1]) + math.Log(1+p[1]/lambda)/2 },
	} {
		for _, learn := range []bool{false, true} {
			gaussian := Gaussian{Mean: start[:1], Std: []float64{math.Sqrt(start[1])}, LearnCovariance: learn}
			at, got := estimate(t, Config{Samples: 300_000, Horizon: 1, Loss: loss, Distribution: gaussian}, costOf(bowl))
			expectNear(t, fmt.Sprintf("%T", loss), got, differences(exact, start)[:len(at)], 0.015)
		}
	}
}

// Two steps of three choices are few enough to sum over.
func TestCategoricalGradientsMatchEnumeration(t *testing.T) {
	const lambda, threshold = 0.8, 0.6
	categorical := Categorical{Controls: [][]float64{{-1}, {0}, {1}}, Probabilities: []float64{0.2, 0.5, 0.3}}
	expect := func(p []float64, f func(cost float64) float64) (total float64) {
		for i, first := range categorical.Controls {
			for j, second := range categorical.Controls {
				total += p[i] * p[3+j] * f(valley(slices.Concat(first, second)))
			}
		}
		return total
	}
	low := func(p []float64) float64 {
		return -math.Log(expect(p, func(cost float64) float64 { return max(math.Copysign(1, threshold-cost), 0) }))
	}
	for loss, exact := range map[Loss]func(p []float64) float64{
		ExpectedCost{}:              func(p []float64) float64 { return expect(p, func(cost float64) float64 { return cost }) },
		ThresholdUtility{threshold}: low,
		EliteUtility{0.4}:           low, // falls among the ties at the cost 0.545, which all count
		ExponentialUtility{lambda}: func(p []float64) float64 {
			return -math.Log(expect(p, func(cost float64) float64 { return math.Exp(-cost / lambda) }))
		},
	} {
		at, got := estimate(t, Config{Samples: 200_000, Horizon: 2, Loss: loss, Distribution: categorical}, &record{cost: valley})
		want := differences(exact, at)
		for step := range slices.Chunk(want, 3) { // the part along the simplex
			floats.AddConst(-floats.Sum(step)/3, step)
		}
		expectNear(t, fmt.Sprintf("%T", loss), got, want, 0.02)
	}
}

func TestDiracGradientsMatchTheDerivative(t *testing.T) {
	for loss, scale := range map[Loss]float64{ExpectedCost{}: 1, ExponentialUtility{4}: 0.25} {
		at, got := estimate(t, Config{Horizon: 2, Loss: loss, Distribution: Dirac{Mean: []float64{0.3, -0.4}}}, &record{cost: valley})
		want := differences(valley, at)
		floats.Scale(scale, want)
		expectNear(t, fmt.Sprintf("%T", loss), got, want, 1e-4)
	}
}
