// Package controller implements DMD-MPC, from Wagener, Cheng, Sacks and Boots,
// "An Online Learning Approach to Model Predictive Control" (RSS 2019).
//
// The plan is a probability distribution over control sequences. In each round
// [Controller.Update] improves it by one step of mirror descent, the caller
// applies [Controller.Control] for step 0, and [Controller.Shift] moves it on.
package controller

import (
	"math"
	"math/rand/v2"
)

// Problem is the system to control, in its present state.
type Problem interface {
	// Costs sets costs[i] to the cost of the batch's ith control sequence. A
	// cost that is not finite rules its sequence out.
	Costs(batch *Batch, costs []float32)
}

// Stats describes one update.
type Stats struct {
	// Usable counts the samples whose cost was finite. With none, the plan is kept.
	Usable int
	// LeastCost is the lowest finite cost, or +Inf.
	LeastCost float64
	// EffectiveSamples is (Σ|w|)²/Σw² over the samples' weights: near 1 when one
	// sample decides the update, and Usable when all count alike.
	EffectiveSamples float64
}

// Controller holds a plan and improves it. Its methods allocate nothing, and
// are not safe for concurrent use.
type Controller struct {
	config  Config
	plan    plan
	random  *rand.PCG
	drawn   *Batch // as sampled
	limited *Batch // as rolled out
	costs   []float32
	weights []float32
}

// New returns a controller whose plan is the default one, or says what is wrong
// with the configuration.
func New(config Config) (*Controller, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	dims := config.Distribution.dims()
	config.Limits = config.Limits.filled(dims)
	c := &Controller{
		config:  config,
		plan:    config.Distribution.newPlan(config.Horizon, config.Limits),
		random:  rand.NewPCG(config.Seed, 0),
		drawn:   newBatch(config.Samples, config.Horizon, dims),
		limited: newBatch(config.Samples, config.Horizon, dims),
		costs:   make([]float32, config.Samples),
		weights: make([]float32, config.Samples),
	}
	c.Reset()
	return c, nil
}

// Update takes one step of mirror descent on the problem's loss.
func (c *Controller) Update(problem Problem) Stats {
	costs, weights := c.costs[:c.drawn.samples], c.weights[:c.drawn.samples]

	c.plan.sample(c.drawn, c.random)
	c.config.Limits.apply(c.limited, c.drawn)
	problem.Costs(c.limited, costs)

	usable, least, greatest := survey(costs)
	stats := Stats{Usable: usable, LeastCost: least, EffectiveSamples: float64(usable)}
	if usable == 0 || usable == len(costs) && least == greatest {
		// A flat loss has no gradient: any step would be sampling noise.
		return stats
	}
	c.config.Loss.weigh(weights, costs, least)
	c.plan.update(c.drawn, weights, c.config.StepSize)
	stats.EffectiveSamples = effectiveSamples(weights)
	return stats
}

// Control writes the plan's most likely control at that step into dst, which
// has one element for each dimension of the control.
func (c *Controller) Control(step int, dst []float64) { c.plan.mode(step, dst) }

// Shift drops the plan's first step and appends one by the configured rule.
func (c *Controller) Shift() { c.plan.shift(c.config.Shift) }

// Reset returns to the default plan. The random sequence carries on.
func (c *Controller) Reset() {
	for range c.config.Horizon {
		c.plan.shift(AppendDefault)
	}
}

// SetLoss changes the loss, and keeps the plan.
func (c *Controller) SetLoss(loss Loss) error {
	next := c.config
	next.Loss = loss
	return c.reconfigure(next)
}

// SetStepSize changes γ, and keeps the plan.
func (c *Controller) SetStepSize(stepSize float64) error {
	next := c.config
	next.StepSize = stepSize
	return c.reconfigure(next)
}

func (c *Controller) reconfigure(next Config) error {
	if err := next.validate(); err != nil {
		return err
	}
	c.config = next
	return nil
}

// SetSamples makes updates draw n samples, brought into [1, Config.Samples].
func (c *Controller) SetSamples(n int) {
	n = min(max(n, 1), c.config.Samples)
	c.drawn.samples, c.limited.samples = n, n
}

// survey returns the number and the range of the finite costs.
func survey(costs []float32) (usable int, least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, cost := range costs {
		if c := float64(cost); finite(c) {
			usable++
			least, greatest = min(least, c), max(greatest, c)
		}
	}
	return usable, least, greatest
}

func effectiveSamples(weights []float32) float64 {
	var sum, squares float64
	for _, w := range weights {
		sum += math.Abs(float64(w))
		squares += float64(w) * float64(w)
	}
	return sum * sum / squares
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func positive(x float64) bool { return x > 0 && finite(x) }
