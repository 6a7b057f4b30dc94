package controller

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"dmdmpc/internal/simd"
)

// Gaussian draws each dimension of each step independently around the plan's
// mean. The mean is learned; the spread stays fixed.
type Gaussian struct {
	// Std is the standard deviation of each dimension: positive.
	Std []float64
	// Mean is the default control. Nil stands for zero.
	Mean []float64
}

func (g Gaussian) dims() int { return len(g.Std) }

func (g Gaussian) validate() error {
	switch {
	case len(g.Std) == 0:
		return errors.New("the Gaussian has no Std; give one for each dimension of the control")
	case slices.ContainsFunc(g.Std, func(x float64) bool { return !positive(x) }):
		return fmt.Errorf("the Gaussian's Std is %v; each must be positive and finite", g.Std)
	case g.Mean != nil && len(g.Mean) != len(g.Std):
		return fmt.Errorf("the Gaussian's Mean has %d dimensions and its Std %d", len(g.Mean), len(g.Std))
	case slices.ContainsFunc(g.Mean, func(x float64) bool { return !finite(x) }):
		return fmt.Errorf("the Gaussian's Mean is %v; it must be finite", g.Mean)
	}
	return nil
}

func (g Gaussian) newPlan(horizon int, limits Limits) plan {
	p := &gaussianPlan{
		std:         slices.Clone(g.Std),
		defaultMean: make([]float64, g.dims()),
		means:       make([]float64, horizon*g.dims()),
		limits:      limits,
	}
	copy(p.defaultMean, g.Mean)
	for dim, mean := range p.defaultMean {
		p.defaultMean[dim] = limits.project(dim, mean)
	}
	return p
}

type gaussianPlan struct {
	std, defaultMean []float64
	means            []float64 // a step at a time
	limits           Limits
}

func (p *gaussianPlan) sample(dst *Batch, random *rand.PCG) {
	for i, mean := range p.means {
		step, dim := i/dst.dims, i%dst.dims
		simd.Normal(dst.Row(step, dim), float32(mean), float32(p.std[dim]), random.Uint64())
	}
}

// update is the step under the KL divergence in natural parameters:
// m ← m + γ Σ wᵢ (uᵢ − m).
func (p *gaussianPlan) update(drawn *Batch, weights []float32, stepSize float64) {
	total := 0.0
	for _, w := range weights {
		total += float64(w)
	}
	for i, mean := range p.means {
		step, dim := i/drawn.dims, i%drawn.dims
		pull := simd.Dot(weights, drawn.Row(step, dim)) - total*mean
		p.means[i] = p.limits.project(dim, mean+stepSize*pull)
	}
}

func (p *gaussianPlan) shift(rule Shift) { shiftSteps(p.means, p.defaultMean, rule) }

func (p *gaussianPlan) mode(step int, dst []float64) {
	dims := len(p.std)
	copy(dst, p.means[step*dims:(step+1)*dims])
}
