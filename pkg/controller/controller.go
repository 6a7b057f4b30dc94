// Package controller implements DMD-MPC, from Wagener, Cheng, Sacks and Boots,
// "An Online Learning Approach to Model Predictive Control" (RSS 2019).
//
// The plan is a probability distribution over control sequences. In each round
// [Controller.Update] improves it by one step of mirror descent, the caller
// applies [Controller.Control] for step 0, and [Controller.Shift] moves it on.
//
// A [Config] joins a [Loss], a [Distribution] and a [Divergence]. [MPPI], [CEM],
// [LQR] and [LEQR] return well-known ones.
package controller

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Problem is the system to control, in its present state.
type Problem interface {
	// Costs sets costs[i] to the cost of the batch's ith control sequence. A
	// cost that is not finite rules its sequence out.
	Costs(batch *Batch, costs []float32)
}

// Threaded is a Problem that lends its threads to the controller, which prepares
// each batch on them. The results are the same, to the bit.
type Threaded interface {
	Problem
	// Share calls do once for each job from 0 to jobs-1, in any order or at the
	// same time, and returns when all are done.
	Share(jobs int, do func(job int))
}

// Stats describes the rollouts of one update. It is zero if there were none.
type Stats struct {
	// Usable counts the samples whose cost was finite. With none, the plan is kept.
	Usable int
	// LeastCost is the lowest cost of those samples, or +Inf.
	LeastCost float64
	// EffectiveSamples is (Σ|w|)²/Σw² over the samples' weights: near 1 when one
	// sample decides the update, and Usable when the loss tells none from another.
	EffectiveSamples float64
	// Err says that a Loss, a Density or a Rule gave a value that is not finite. The plan is then kept.
	Err error
}

// Controller holds a plan and improves it. Its methods are not safe for
// concurrent use. A round allocates nothing, unless it has to factor a matrix
// of more than 64 rows.
type Controller struct {
	config Config
	plan   plan
	round  int
	// Separate streams, so that the use of one leaves the others as they were.
	sampling, model *rand.PCG
	acting          *rand.Rand

	drawn          *Batch    // as sampled
	limited        *Batch    // as rolled out
	costs, weights []float32 // a rollout at a time
	weighed        []float32 // the last update's weights; nil if the loss was flat
	rule           *rule     // nil without Config.Rule

	stripJob func(strip int) // prepareStrip, bound once so that a round allocates nothing
}

// New returns a controller whose plan is the default one, or says what is wrong
// with the configuration.
func New(config Config) (*Controller, error) {
	c, err := build(config)
	return c, own(err)
}

func build(config Config) (*Controller, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	dims, err := config.Distribution.dims()
	if err != nil {
		return nil, err
	}
	if err := config.Limits.validate(dims); err != nil {
		return nil, err
	}
	config.Limits, config.Rollouts = config.Limits.filled(dims), max(config.Rollouts, 1)
	samples, err := config.batchSize(dims)
	if err != nil {
		return nil, err
	}
	plan, err := config.Distribution.newPlan(&config, dims)
	if err != nil {
		return nil, err
	}
	c := &Controller{
		config:   config,
		plan:     plan,
		sampling: rand.NewPCG(config.Seed, 0),
		model:    rand.NewPCG(config.Seed, 1),
		acting:   rand.New(rand.NewPCG(config.Seed, 2)),
		drawn:    newBatch(samples, config.Horizon, dims),
		costs:    make([]float32, samples*config.Rollouts),
		weights:  make([]float32, samples*config.Rollouts),
	}
	if c.rule, err = newRule(config.Rule, plan); err != nil {
		return nil, err
	}
	c.limited, c.stripJob = c.drawn, c.prepareStrip
	if config.Limits.Squash || !config.Limits.ProblemClamps {
		c.limited = newBatch(samples, config.Horizon, dims)
	}
	c.Reset()
	return c, nil
}

// Update takes one step of mirror descent on the problem's loss. The plan stays
// finite whatever the costs are.
func (c *Controller) Update(problem Problem) Stats {
	stepSize := c.config.StepSize
	if c.config.Schedule != nil {
		stepSize *= c.config.Schedule(c.round)
	}
	c.round++

	if point, ok := c.plan.(*diracPlan); ok {
		if smooth, ok := problem.(Differentiable); ok {
			point.follow(smooth, stepSize)
			return Stats{}
		}
	}
	c.prepare(problem)
	var stats Stats
	c.weighed, stats = c.weigh(c.rollOut(problem))
	if c.weighed != nil && positive(stepSize) {
		stats.Err = c.step(stepSize)
	}
	if custom, ok := c.plan.(*customPlan); ok && custom.failure != nil {
		stats.Err = custom.failure
	}
	return stats
}

func (c *Controller) step(stepSize float64) error {
	if c.rule == nil {
		c.plan.update(c.drawn, c.weighed, stepSize)
		return nil
	}
	c.rule.remember()
	c.plan.update(c.drawn, c.weighed, stepSize)
	return c.rule.revise(c.drawn, c.weighed, stepSize)
}

// stripWidth is the number of samples that are prepared in one job: whole cache
// lines, and few enough to be limited while they are still in the cache.
const stripWidth = 320

// prepare draws a batch and limits it.
func (c *Controller) prepare(problem Problem) {
	c.plan.sample(c.drawn, c.sampling)
	strips := (c.drawn.samples + stripWidth - 1) / stripWidth
	if threaded, ok := problem.(Threaded); ok {
		threaded.Share(strips, c.stripJob)
		return
	}
	for strip := range strips {
		c.prepareStrip(strip)
	}
}

func (c *Controller) prepareStrip(strip int) {
	from := strip * stripWidth
	to := min(from+stripWidth, c.drawn.samples)
	if plan, ok := c.plan.(stripPlan); ok {
		plan.fill(c.drawn, from, to)
	}
	if c.limited != c.drawn {
		c.config.Limits.apply(c.limited, c.drawn, from, to)
	}
}

func (c *Controller) rollOut(problem Problem) (costs []float32) {
	n := c.limited.samples
	for k := range c.config.Rollouts {
		c.limited.modelSeed = c.model.Uint64()
		problem.Costs(c.limited, c.costs[k*n:(k+1)*n:(k+1)*n])
	}
	return c.costs[:n*c.config.Rollouts]
}

// weigh returns each sample's weight, or nil if the loss is flat: it then has no
// gradient, and any step would be sampling noise.
func (c *Controller) weigh(costs []float32) ([]float32, Stats) {
	n := c.drawn.samples
	usable, least, flat := survey(costs, n)
	stats := Stats{Usable: usable, LeastCost: least, EffectiveSamples: float64(usable)}
	if usable == 0 || usable == n && flat {
		return nil, stats
	}
	c.config.Loss.Weigh(c.weights[:len(costs)], costs, least)
	for i := 0; usable < n && i < len(costs); i++ {
		if !finite(float64(costs[i])) {
			c.weights[i] = 0
		}
	}
	weights := c.weights[:n]
	for rest := c.weights[n:len(costs)]; len(rest) > 0; rest = rest[n:] {
		for i := range weights {
			weights[i] += rest[i]
		}
	}
	if allEqual(weights) && finite(float64(weights[0])) {
		return nil, stats
	}
	effective := effectiveSamples(weights)
	if !finite(effective) {
		stats.Err = errWeight
		return nil, stats
	}
	stats.EffectiveSamples = effective
	return weights, stats
}

// Control writes the plan's most likely control at that step into dst, which
// has one element for each dimension of the control.
func (c *Controller) Control(step int, dst []float64) {
	c.plan.mode(step, dst)
	c.config.Limits.limit(dst)
}

// Sample is like Control, but draws the control from the plan.
func (c *Controller) Sample(step int, dst []float64) {
	c.plan.draw(step, dst, c.acting)
	c.config.Limits.limit(dst)
}

// Parameters appends the plan's parameters at that step to dst: a Categorical's
// probabilities, or else the mean (before any squashing), followed by the
// covariance, a row at a time, if that is learned.
func (c *Controller) Parameters(step int, dst []float64) []float64 {
	return c.plan.parameters(step, dst)
}

// Shift drops the plan's first step and appends one by the configured rule.
func (c *Controller) Shift() {
	c.plan.shift(c.config.Shift)
	if c.rule != nil {
		c.rule.shift()
	}
}

// Reset returns to the default plan and to the start of the schedule. The random
// sequence carries on.
func (c *Controller) Reset() {
	c.round = 0
	c.plan.reset()
	if c.rule != nil {
		c.rule.reset()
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
		return own(err)
	}
	c.config = next
	return nil
}

// SetSamples makes updates draw n samples, brought into [1, Config.Samples]. It
// does nothing to a Dirac.
func (c *Controller) SetSamples(n int) {
	if c.config.Samples > 0 {
		n = min(max(n, 1), c.config.Samples)
		c.drawn.samples, c.limited.samples = n, n
	}
}

func own(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("controller: %w", err)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func positive(x float64) bool { return x > 0 && finite(x) }

// inRange reports whether each value leaves room to be sampled around in float32.
func inRange(values ...float64) bool {
	for _, x := range values {
		if !(math.Abs(x) <= 1e30) {
			return false
		}
	}
	return true
}
