package controller

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dmdmpc/internal/base/simd"
)

// Gaussian draws each step around the plan's mean, which is learned.
type Gaussian struct {
	// Std is the standard deviation of each dimension: from 1e-15 to 1e15.
	Std []float64
	// Covariance takes the place of Std where the dimensions are correlated. It is
	// positive definite, with 2048 rows at most.
	Covariance mat.Symmetric
	// Mean is the default control. Nil stands for zero.
	Mean []float64
	// LearnCovariance makes updates learn a full covariance for each step. Std or
	// Covariance is then its default.
	LearnCovariance bool
	// MinStd and MaxStd bound a learned standard deviation in every direction, and
	// so keep the covariance positive definite. By default they are a thousandth of
	// the least at the start, and a thousand times the greatest.
	MinStd, MaxStd float64
	// Correlation is that between a sample's noise at one step and at the next:
	// from 0, the default, to below 1. It needs a fixed Std, and a KL or the Fisher
	// divergence. Correlated noise explores sustained changes of control.
	Correlation float64
	// Smooth passes the means through a five-point Savitzky-Golay filter after
	// each update, and only then projects them into the limits.
	Smooth bool
}

func (g Gaussian) suits(config *Config) error {
	switch {
	case g.LearnCovariance && config.Divergence == Quadratic:
		return errors.New("the Quadratic divergence measures only means, so it cannot learn a covariance")
	case !g.LearnCovariance && (g.MinStd != 0 || g.MaxStd != 0):
		return errors.New("the Gaussian's MinStd and MaxStd apply only with LearnCovariance")
	case !(g.Correlation >= 0 && g.Correlation < 1):
		return fmt.Errorf("the Gaussian's Correlation is %g; it must be from 0 to below 1", g.Correlation)
	case g.Correlation > 0 && (g.LearnCovariance || g.Covariance != nil || config.Divergence.plainGradient()):
		return errors.New("the Gaussian's Correlation needs a fixed Std, and a KL or the Fisher divergence")
	case g.Smooth && config.Divergence == Quadratic:
		return errors.New("the Gaussian's Smooth would undo the step that the Quadratic divergence finds")
	}
	return config.needSamples()
}

func (g Gaussian) dims() (int, error) {
	dims := len(g.Std)
	if g.Covariance != nil {
		dims = g.Covariance.SymmetricDim()
	}
	switch {
	case dims == 0:
		return 0, errors.New("the Gaussian has no Std; give one for each dimension of the control")
	case g.Covariance != nil && g.Std != nil:
		return 0, errors.New("the Gaussian has both a Std and a Covariance; give one")
	case slices.ContainsFunc(g.Std, func(x float64) bool { return !usableStd(x) }):
		return 0, fmt.Errorf("the Gaussian's Std is %v; each must be from 1e-15 to 1e15", g.Std)
	}
	return dims, nil
}

func usableStd(x float64) bool { return x >= 1e-15 && x <= 1e15 }

func (g Gaussian) newPlan(config *Config, dims int) (plan, error) {
	m, err := newMeans(config, g.Mean, dims)
	if err != nil {
		return nil, err
	}
	m.smooth = g.Smooth
	if g.Covariance != nil || g.LearnCovariance {
		return newCovariancePlan(g, config, m)
	}
	return &gaussianPlan{m, slices.Clone(g.Std), g.Correlation, config.Divergence.plainGradient(), make([]uint64, len(m.values))}, nil
}

func (d Divergence) plainGradient() bool { return d == Euclidean || d == Quadratic }

// gaussianPlan has a fixed, diagonal covariance.
type gaussianPlan struct {
	means
	std           []float64
	correlation   float64
	plainGradient bool
	keys          []uint64 // of the noise, one for each mean
}

func (p *gaussianPlan) sample(_ *Batch, random *rand.PCG) {
	for i := range p.keys {
		p.keys[i] = random.Uint64()
	}
}

// fill draws uₜ = mₜ + ρ(uₜ₋₁ − mₜ₋₁) + σ√(1−ρ²) ε, whose spread is σ at every step.
func (p *gaussianPlan) fill(dst *Batch, from, to int) {
	rho := p.correlation
	for i, mean := range p.values {
		step, dim := i/dst.dims, i%dst.dims
		row, key := dst.Row(step, dim)[from:to], simd.Skip(p.keys[i], from)
		if step == 0 || rho == 0 {
			simd.Normal(row, float32(mean), float32(p.std[dim]), key)
			continue
		}
		simd.Normal(row, float32(mean-rho*p.values[i-dst.dims]), float32(p.std[dim]*math.Sqrt(1-rho*rho)), key)
		simd.AddScaled(row, dst.Row(step-1, dim)[from:to], float32(rho))
	}
}

// update is m ← m + γ Σ wᵢ (uᵢ − m) under the KL and Fisher divergences. The
// plain gradient has a further factor Σ⁻¹.
func (p *gaussianPlan) update(drawn *Batch, weights []float32, stepSize float64) {
	total := sum(weights)
	for i, mean := range p.values {
		step, dim := i/drawn.dims, i%drawn.dims
		p.downhill[i] = simd.Dot(weights, drawn.Row(step, dim)) - total*mean
		if p.plainGradient {
			p.downhill[i] /= p.std[dim] * p.std[dim]
		}
	}
	p.descend(stepSize)
}

func (p *gaussianPlan) draw(step int, dst []float64, random *rand.Rand) {
	for dim, mean := range p.at(step) {
		dst[dim] = mean + p.std[dim]*random.NormFloat64()
	}
}
