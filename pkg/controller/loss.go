package controller

import (
	"fmt"
	"math"
	"slices"
)

// Loss is the paper's per-round loss ℓ: [ExpectedCost], [ThresholdUtility],
// [EliteUtility], [ExponentialUtility] or a type of your own.
type Loss interface {
	// Weigh sets each weight so that -Σ wᵢ ∇log π(uᵢ) estimates the loss's gradient.
	// A cost is finite, or is NaN and gets no weight. least is the lowest one.
	Weigh(weights, costs []float32, least float64)
}

// builtinLoss is what this package knows of its own losses.
type builtinLoss interface {
	validate() error
	// smooth reports whether the loss has a slope where the controls are certain.
	smooth() bool
}

func validateLoss(loss Loss) error {
	if builtin, ok := loss.(builtinLoss); ok {
		return builtin.validate()
	}
	return nil
}

func smooth(loss Loss) bool {
	builtin, ok := loss.(builtinLoss)
	return ok && builtin.smooth()
}

// ExpectedCost is the loss E[C], with the mean cost subtracted from each to
// steady the gradient. Its gradient grows with the costs, so the step size must
// shrink as they grow.
type ExpectedCost struct{}

// Weigh implements [Loss].
func (ExpectedCost) Weigh(weights, costs []float32, least float64) {
	var n, total float64
	for _, cost := range costs {
		if c := float64(cost); finite(c) {
			n, total = n+1, total+c
		}
	}
	for i, cost := range costs {
		weights[i] = 0
		if c := float64(cost); c >= least {
			weights[i] = float32((total/n - c) / n)
		}
	}
}

func (ExpectedCost) validate() error { return nil }
func (ExpectedCost) smooth() bool    { return true }

// ThresholdUtility is the loss -log P(C ≤ MaxCost), for the probability of low
// cost. An update in which no rollout is that cheap, or all are, keeps the plan.
type ThresholdUtility struct {
	// MaxCost is the highest cost that counts as low: finite.
	MaxCost float64
}

// Weigh implements [Loss].
func (u ThresholdUtility) Weigh(weights, costs []float32, _ float64) {
	for i, cost := range costs {
		weights[i] = 0
		if float64(cost) <= u.MaxCost {
			weights[i] = 1
		}
	}
	normalize(weights)
}

func (u ThresholdUtility) validate() error {
	if !finite(u.MaxCost) {
		return fmt.Errorf("the threshold utility's MaxCost is %g; it must be finite", u.MaxCost)
	}
	return nil
}

func (ThresholdUtility) smooth() bool { return false }

// EliteUtility is the [ThresholdUtility] whose threshold is, in each update, the
// highest cost of the best rollouts. CEM minimises it.
type EliteUtility struct {
	// Fraction is the share of the usable rollouts that are elite, rounded up to a
	// whole number of them: between 0 and 1, exclusive.
	Fraction float64
}

// Weigh implements [Loss].
func (u EliteUtility) Weigh(weights, costs []float32, least float64) {
	ranked := weights[:0]
	for _, cost := range costs {
		if finite(float64(cost)) {
			ranked = append(ranked, cost)
		}
	}
	slices.Sort(ranked)
	const slack = 1e-9 // 0.07 × 100 is a hair above 7
	elite := max(int(math.Ceil(u.Fraction*float64(len(ranked))-slack)), 1)
	ThresholdUtility{MaxCost: float64(ranked[elite-1])}.Weigh(weights, costs, least)
}

func (u EliteUtility) validate() error {
	if !(u.Fraction > 0 && u.Fraction < 1) {
		return fmt.Errorf("the elite utility's Fraction is %g; it must be above 0 and below 1", u.Fraction)
	}
	return nil
}

func (EliteUtility) smooth() bool { return false }

// ExponentialUtility is the loss -log E[exp(-C/λ)], which MPPI minimises.
type ExponentialUtility struct {
	// Lambda is the temperature λ, in units of cost: positive.
	Lambda float64
}

// negligible is the exponent beyond which a weight is lost in float32 beside
// the best sample's. Dropping it also keeps slow denormals out of the update.
const negligible = 30

// Weigh implements [Loss].
func (u ExponentialUtility) Weigh(weights, costs []float32, least float64) {
	for i, cost := range costs {
		weights[i] = 0
		if excess := (float64(cost) - least) / u.Lambda; excess < negligible {
			weights[i] = float32(math.Exp(-excess))
		}
	}
	normalize(weights)
}

func (u ExponentialUtility) validate() error {
	if !positive(u.Lambda) {
		return fmt.Errorf("the exponential utility's Lambda is %g; it must be positive and finite", u.Lambda)
	}
	return nil
}

func (ExponentialUtility) smooth() bool { return true }
