package controller

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestBadConfigurationsAreNamed(t *testing.T) {
	one, eye := []float64{1}, mat.NewDiagDense(3, []float64{1, 1, 1})
	choices := [][]float64{{0}, {1}}
	dirac := func(c *Config) { c.Distribution, c.Samples, c.Divergence = Dirac{Mean: one}, 0, Euclidean }
	for want, spoil := range map[string]func(*Config){
		"Samples":          func(c *Config) { c.Samples = 0 },
		"Rollouts":         func(c *Config) { c.Rollouts = -1 },
		"Horizon":          func(c *Config) { c.Horizon = -1 },
		"StepSize":         func(c *Config) { c.StepSize = math.NaN() },
		"no Loss":          func(c *Config) { c.Loss = nil },
		"no Distribution":  func(c *Config) { c.Distribution = nil },
		"Lambda":           func(c *Config) { c.Loss = ExponentialUtility{} },
		"Fraction":         func(c *Config) { c.Loss = EliteUtility{Fraction: 1} },
		"MaxCost":          func(c *Config) { c.Loss = ThresholdUtility{MaxCost: math.NaN()} },
		"no Std":           func(c *Config) { c.Distribution = Gaussian{} },
		"Std is":           func(c *Config) { c.Distribution = Gaussian{Std: []float64{0}} },
		"both":             func(c *Config) { c.Distribution = Gaussian{Std: one, Covariance: eye} },
		"Covariance is no": func(c *Config) { c.Distribution = Gaussian{Covariance: mat.NewSymDense(2, []float64{1, 2, 2, 1})} },
		"apply only":       func(c *Config) { c.Distribution = Gaussian{Std: one, MinStd: 0.1} },
		"enclose":          func(c *Config) { c.Distribution = Gaussian{Std: one, LearnCovariance: true, MinStd: 2} },
		"Mean has":         func(c *Config) { c.Distribution = Gaussian{Std: one, Mean: []float64{0, 0}} },
		"Mean is":          func(c *Config) { c.Distribution = Gaussian{Std: one, Mean: []float64{math.Inf(1)}} },
		"admit no":         func(c *Config) { c.Limits = Limits{Min: one, Max: []float64{0}} },
		"2 bounds":         func(c *Config) { c.Limits = Limits{Min: []float64{0, 0}} },
		"Squash needs":     func(c *Config) { c.Limits = Limits{Min: one, Squash: true} },
		"past the":         func(c *Config) { c.Samples = math.MaxInt },
		"are past":         func(c *Config) { c.Rollouts = math.MaxInt },
		"past the limit":   func(c *Config) { dirac(c); c.Horizon = math.MaxInt },
		"known rule":       func(c *Config) { c.Shift = 9 },
		"known one":        func(c *Config) { c.Divergence = 9 },
		"needs a Metric":   func(c *Config) { c.Divergence = Quadratic },
		"no other takes":   func(c *Config) { c.Metric = eye },
		"has 3 rows":       func(c *Config) { c.Divergence, c.Metric, c.Horizon = Quadratic, eye, 2 },
		"Metric is not":    func(c *Config) { c.Divergence, c.Metric = Quadratic, mat.NewSymDense(3, nil) },
		"cannot learn":     func(c *Config) { *c = CEM(9, 3, 0.1, 1); c.Divergence, c.Metric = Quadratic, eye },
		"has none":         func(c *Config) { c.Distribution, c.Divergence, c.Metric = Categorical{}, Quadratic, eye },
		"needs 2":          func(c *Config) { c.Distribution = Categorical{Controls: choices[:1]} },
		"one length":       func(c *Config) { c.Distribution = Categorical{Controls: [][]float64{{0}, {1, 2}}} },
		"sum to 1":         func(c *Config) { c.Distribution = Categorical{Controls: choices, Probabilities: []float64{1, 1}} },
		"MinProbability":   func(c *Config) { c.Distribution = Categorical{Controls: choices, MinProbability: 0.5} },
		"no Limits":        func(c *Config) { c.Distribution, c.Limits.Max = Categorical{Controls: choices}, one },
		"no density":       func(c *Config) { dirac(c); c.Divergence = Fisher },
		"no slope":         func(c *Config) { dirac(c); c.Loss = EliteUtility{Fraction: 0.1} },
		"squashed Dirac":   func(c *Config) { dirac(c); c.Limits.Squash = true },
		"draws no samples": func(c *Config) { dirac(c); c.Samples = 5 },
		"no Mean":          func(c *Config) { dirac(c); c.Distribution = Dirac{} },
		"Probe":            func(c *Config) { dirac(c); c.Distribution = Dirac{Mean: one, Probe: -1} },
	} {
		config := testConfig()
		spoil(&config)
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
