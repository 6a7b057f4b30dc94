package controller

import (
	"fmt"
	"math"
)

// Loss is the paper's per-round loss ℓ.
type Loss interface {
	// weigh sets weights so that -Σ wᵢ ∇log π(uᵢ) estimates the loss's gradient.
	// least is the lowest finite cost; a cost that is not finite gets no weight.
	weigh(weights, costs []float32, least float64)
	validate() error
}

// ExponentialUtility is the loss -log E[exp(-C/λ)], which MPPI minimises.
type ExponentialUtility struct {
	// Lambda is the temperature λ, in units of cost: positive.
	Lambda float64
}

// negligible is the exponent beyond which a weight is lost in float32 beside
// the best sample's. Dropping it also keeps slow denormals out of the update.
const negligible = 30

func (u ExponentialUtility) weigh(weights, costs []float32, least float64) {
	total := 0.0
	for i, cost := range costs {
		weights[i] = 0
		if excess := (float64(cost) - least) / u.Lambda; excess >= 0 && excess < negligible {
			weights[i] = float32(math.Exp(-excess))
			total += float64(weights[i])
		}
	}
	for i := range weights {
		weights[i] *= float32(1 / total)
	}
}

func (u ExponentialUtility) validate() error {
	if !positive(u.Lambda) {
		return fmt.Errorf("the exponential utility's Lambda is %g; it must be positive and finite", u.Lambda)
	}
	return nil
}
