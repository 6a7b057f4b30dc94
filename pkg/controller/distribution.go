package controller

import "math/rand/v2"

// Distribution is the form that the plan takes at each step, and its default.
type Distribution interface {
	dims() int
	validate() error
	newPlan(horizon int, limits Limits) plan
}

// plan is the paper's θ: the parameters of a distribution for each step.
type plan interface {
	sample(dst *Batch, random *rand.PCG)
	// update takes the proximal step for the gradient -Σ wᵢ ∇log π(uᵢ).
	update(drawn *Batch, weights []float32, stepSize float64)
	shift(rule Shift)
	mode(step int, dst []float64)
}

// shiftSteps applies a shift rule to parameters that are stored a step at a time.
func shiftSteps(steps, defaultStep []float64, rule Shift) {
	last := copy(steps, steps[len(defaultStep):])
	if rule == AppendDefault {
		copy(steps[last:], defaultStep)
	}
}
