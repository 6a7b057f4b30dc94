package controller

import "errors"

var (
	errWeight = errors.New("the loss gave a weight that is not finite")
	errRule   = errors.New("the update rule gave a parameter that is not finite")
)

// Step is one update of the plan, as Config.Rule sees it. Before, After and
// Memory hold a step of the plan at a time: a Gaussian's means, or a [Density]'s parameters.
type Step struct {
	// Before is the old plan. It must not be changed.
	Before []float64
	// After is the plan that the divergence proposes. The rule overwrites it.
	// A Gaussian's means are then projected into the limits.
	After []float64
	// Memory is the rule's own, such as Adam's two moments. It starts at zero,
	// and is shifted and reset with the plan.
	Memory [2][]float64
	// Samples are the sequences as they were drawn, before any limit.
	Samples *Batch
	// Weights has one weight for each sample.
	Weights []float32
	// Size is the step size γ.
	Size float64
}

// An adjustablePlan has parameters that a rule may overwrite.
type adjustablePlan interface {
	adjustable() *sequence
	// confine brings them back into their bounds.
	confine()
}

// rule applies Config.Rule to a plan.
type rule struct {
	apply  func(*Step)
	plan   adjustablePlan
	before []float64
	memory [2]sequence
	step   Step
}

func newRule(apply func(*Step), p plan) (*rule, error) {
	if apply == nil {
		return nil, nil
	}
	adjustable, ok := p.(adjustablePlan)
	if _, dirac := p.(*diracPlan); !ok || dirac {
		return nil, errors.New("a Rule needs a Gaussian or a Custom distribution")
	}
	own := adjustable.adjustable()
	r := &rule{apply: apply, plan: adjustable, before: make([]float64, len(own.values))}
	for i := range r.memory {
		r.memory[i] = sequence{make([]float64, len(own.values)), make([]float64, len(own.defaultStep))}
	}
	return r, nil
}

func (r *rule) remember() { copy(r.before, r.plan.adjustable().values) }

func (r *rule) revise(drawn *Batch, weights []float32, stepSize float64) error {
	values := r.plan.adjustable().values
	r.step = Step{r.before, values, [2][]float64{r.memory[0].values, r.memory[1].values}, drawn, weights, stepSize}
	r.apply(&r.step)
	copy(values, r.step.After) // in case the rule replaced the slice
	if !inRange(values...) {
		copy(values, r.before)
		r.reset()
		return errRule
	}
	r.plan.confine()
	return nil
}

func (r *rule) shift() {
	for i := range r.memory {
		r.memory[i].shift(AppendDefault)
	}
}

func (r *rule) reset() {
	for i := range r.memory {
		r.memory[i].reset()
	}
}
