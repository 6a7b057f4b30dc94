package controller

import "math/rand/v2"

// Distribution is the form that the plan takes at each step, and its default:
// [Gaussian], [Categorical], [Dirac], or [Custom] for one of your own.
type Distribution interface {
	// suits says what in the rest of a configuration makes no sense with it.
	suits(config *Config) error
	dims() (int, error)
	// newPlan takes a configuration whose limits are filled.
	newPlan(config *Config, dims int) (plan, error)
}

// plan is the paper's θ: the parameters of a distribution for each step.
type plan interface {
	sample(dst *Batch, random *rand.PCG)
	// update takes the proximal step for the gradient -Σ wᵢ ∇log π(uᵢ).
	update(drawn *Batch, weights []float32, stepSize float64)
	shift(rule Shift)
	reset()
	mode(step int, dst []float64)
	draw(step int, dst []float64, random *rand.Rand)
	parameters(step int, dst []float64) []float64
}

// A stripPlan's sample only settles the random numbers. fill then writes the
// samples from one index up to another, and may run on several threads at once.
type stripPlan interface {
	fill(dst *Batch, from, to int)
}

// sequence holds the same number of values for each step of a plan.
type sequence struct {
	values      []float64 // a step at a time
	defaultStep []float64
}

func newSequence(horizon int, defaultStep []float64) sequence {
	return sequence{make([]float64, horizon*len(defaultStep)), defaultStep}
}

func (s *sequence) at(step int) []float64 {
	width := len(s.defaultStep)
	return s.values[step*width : (step+1)*width]
}

func (s *sequence) shift(rule Shift) {
	last := copy(s.values, s.values[len(s.defaultStep):])
	if rule == AppendDefault {
		copy(s.values[last:], s.defaultStep)
	}
}

func (s *sequence) reset() {
	for at := 0; at < len(s.values); {
		at += copy(s.values[at:], s.defaultStep)
	}
}

func (s *sequence) parameters(step int, dst []float64) []float64 { return append(dst, s.at(step)...) }
