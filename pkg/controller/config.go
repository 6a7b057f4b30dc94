package controller

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// maxValues bounds each array that a controller holds, at 512 MiB of float32.
const maxValues = 1 << 27

// Config picks one member of the DMD-MPC family.
type Config struct {
	// Samples is the number of control sequences drawn in an update: at least 1.
	// For a Dirac, which draws none, it is 0.
	Samples int
	// Rollouts is how often each sample is run through a stochastic model; see
	// [Batch.ModelSeed]. The default is once.
	Rollouts int
	// Horizon is the number of steps in the plan: at least 1.
	Horizon int
	// StepSize is γ: positive, and free to exceed 1.
	StepSize float64
	// Schedule, if set, multiplies StepSize. Its argument counts the updates since
	// New or Reset, from 0. A product that is not positive and finite keeps the plan.
	Schedule func(round int) float64
	// Loss is what an update minimises.
	Loss Loss
	// Distribution is the form of each step of the plan, and its default.
	Distribution Distribution
	// Divergence keeps an update near the old plan. The default is KLNatural.
	Divergence Divergence
	// Metric is the matrix of the Quadratic divergence: positive definite, with a
	// row for each dimension of each step, a step at a time, and 2048 rows at most.
	Metric mat.Symmetric
	// Rule, if set, revises each step that the divergence proposes, as momentum
	// does. It is not for a Categorical or a Dirac.
	Rule func(*Step)
	// Shift is the rule for the end of a shifted plan. The default is AppendDefault.
	Shift Shift
	// Limits bounds the controls. The default is no bounds.
	Limits Limits
	// Seed fixes every random number.
	Seed uint64
}

// MPPI returns the configuration of model-predictive path integral control: the
// exponential utility, a Gaussian of fixed spread, and a step size of 1.
func MPPI(samples, horizon int, lambda float64, std ...float64) Config {
	return Config{
		Samples: samples, Horizon: horizon, StepSize: 1,
		Loss: ExponentialUtility{Lambda: lambda}, Distribution: Gaussian{Std: std},
	}
}

// CEM returns the configuration of the cross-entropy method: the elite utility,
// a Gaussian that learns its covariance, and a step size of 1.
func CEM(samples, horizon int, eliteFraction float64, std ...float64) Config {
	return Config{
		Samples: samples, Horizon: horizon, StepSize: 1,
		Loss: EliteUtility{Fraction: eliteFraction}, Distribution: Gaussian{Std: std, LearnCovariance: true},
	}
}

// Shift is the paper's Φ: how a plan that has lost its first step gets a last one.
type Shift int

const (
	// AppendDefault appends the distribution's default.
	AppendDefault Shift = iota
	// RepeatLast repeats the last step, which lets the end of the plan wander.
	RepeatLast
)

// Divergence is the paper's Bregman divergence. For a Gaussian of fixed
// covariance, KLNatural, KLExpectation and Fisher take the same step.
type Divergence int

const (
	// KLNatural is KL(old ‖ new), in natural parameters. The step moves the
	// distribution's moments toward those of the weighted samples.
	KLNatural Divergence = iota
	// KLExpectation is KL(new ‖ old), in expectation parameters. For a
	// Categorical the step is the exponentiated gradient.
	KLExpectation
	// Euclidean gives projected gradient descent on [Controller.Parameters].
	Euclidean
	// Fisher gives natural gradient descent on [Controller.Parameters].
	Fisher
	// Quadratic is ½ ΔᵀAΔ, for the change Δ in all the means and A = Config.Metric.
	Quadratic
)

// validate checks all but the distribution and the metric, which newPlan does.
func (c *Config) validate() error {
	switch {
	case c.Horizon < 1:
		return fmt.Errorf("the Horizon is %d; it must be at least 1", c.Horizon)
	case c.Rollouts < 0:
		return fmt.Errorf("the number of Rollouts is %d; it must not be negative", c.Rollouts)
	case !positive(c.StepSize):
		return fmt.Errorf("the StepSize is %g; it must be positive and finite", c.StepSize)
	case c.Loss == nil:
		return errors.New("no Loss is set")
	case c.Distribution == nil:
		return errors.New("no Distribution is set")
	case c.Shift != AppendDefault && c.Shift != RepeatLast:
		return fmt.Errorf("the Shift %d is no known rule", c.Shift)
	case c.Divergence < KLNatural || c.Divergence > Quadratic:
		return fmt.Errorf("the Divergence %d is no known one", c.Divergence)
	case (c.Divergence == Quadratic) != (c.Metric != nil):
		return errors.New("the Quadratic divergence needs a Metric, and no other takes one")
	}
	return errors.Join(validateLoss(c.Loss), c.Distribution.suits(c))
}

// batchSize returns the number of sequences in a batch, if it can be held.
func (c *Config) batchSize(dims int) (int, error) {
	samples := c.Samples
	if samples == 0 {
		samples = probes(min(c.Horizon, maxValues/dims), dims)
	}
	// Even one sample takes a cache line in each row.
	if max(samples, 16) > maxValues/c.Horizon/dims || samples > maxValues/c.Rollouts {
		return 0, fmt.Errorf("%d samples of %d steps × %d controls, rolled out %d times, are past the limit of %d values",
			samples, c.Horizon, dims, c.Rollouts, maxValues)
	}
	return samples, nil
}

func (c *Config) needSamples() error {
	if c.Samples < 1 {
		return fmt.Errorf("the number of Samples is %d; it must be at least 1", c.Samples)
	}
	return nil
}
