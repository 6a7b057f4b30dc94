package rollout

import (
	"math"
	"slices"

	"dmdmpc/pkg/controller"
)

// Update describes one update of the optimiser, for those who study it.
type Update struct {
	// Costs is NaN for a sample that was ruled out, or not drawn because ticks were slow.
	Costs []float32
	// Weights are |w|/Σ|w|, for the loss's weights w. They are equal where the loss was flat.
	Weights []float32
	// EffectiveSamples is 1/Σw² of Weights.
	EffectiveSamples float64
	// Mean has Dims values for each step of the new plan. Covariance has Dims² for each, and is NaN but for a Gaussian.
	Mean, Covariance []float64
	// Terms sum to the cost of Mean.
	Terms []Term
}

// Read fills all but Terms from c's last update. It returns false if no sample of that was usable.
func (u *Update) Read(c *controller.Controller, samples, horizon int) bool {
	u.Costs, u.Weights = resize(u.Costs, samples), resize(u.Weights, samples)
	for i := copy(u.Costs, c.Costs()); i < samples; i++ {
		u.Costs[i] = float32(math.NaN())
	}
	weights := c.Weights()
	size := func(i int) float64 {
		switch {
		case math.IsNaN(float64(u.Costs[i])):
			return 0
		case weights == nil:
			return 1
		}
		return math.Abs(float64(weights[i]))
	}
	var total, squares float64
	for i := range samples {
		total, squares = total+size(i), squares+size(i)*size(i)
	}
	for i := range samples {
		u.Weights[i] = float32(size(i) / total)
	}
	u.EffectiveSamples = total * total / squares

	u.Mean, u.Covariance = resize(u.Mean, horizon*Dims), resize(u.Covariance, horizon*Dims*Dims)
	for step := range horizon {
		c.Control(step, u.Mean[step*Dims:][:Dims])
		if covariance := u.Covariance[step*Dims*Dims:][:Dims*Dims]; !c.Covariance(step, covariance) {
			for i := range covariance {
				covariance[i] = math.NaN()
			}
		}
	}
	return total > 0
}

func resize[T float32 | float64](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }
