package controller

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Dirac makes the plan a single control sequence. Its gradient comes from the
// problem, if that is [Differentiable], and otherwise from central differences
// over a batch of two sequences for each dimension of each step.
type Dirac struct {
	// Mean is the default control, with an element for each dimension.
	Mean []float64
	// Probe is the distance of the differences, which must show in float32 controls
	// and costs. The default is 0.01.
	Probe float64
}

// Differentiable is a problem that gives a [Dirac] its gradient, in place of
// rollouts and Config.Loss. Other distributions use its Costs.
type Differentiable interface {
	Problem
	// Gradient sets dst to the gradient of the loss at those controls, which it must
	// not change. Both hold a step at a time.
	Gradient(controls, dst []float64)
}

func (Dirac) suits(config *Config) error {
	switch {
	case config.Divergence != Euclidean && config.Divergence != Quadratic:
		return errors.New("a Dirac has no density, so no KL or Fisher divergence; choose Euclidean or Quadratic")
	case !smooth(config.Loss):
		return errors.New("this loss has no slope at a Dirac; choose ExpectedCost or ExponentialUtility")
	case config.Limits.Squash:
		return errors.New("a squashed Dirac could never leave a bound; turn Squash off")
	case config.Samples != 0:
		return fmt.Errorf("a Dirac draws no samples, but Samples is %d; leave it 0", config.Samples)
	}
	return nil
}

func (d Dirac) dims() (int, error) {
	if len(d.Mean) == 0 {
		return 0, errors.New("the Dirac has no Mean; give a default for each dimension of the control")
	}
	return len(d.Mean), nil
}

func (d Dirac) newPlan(config *Config, dims int) (plan, error) {
	probe := cmp.Or(d.Probe, 0.01)
	if !usableStd(probe) {
		return nil, fmt.Errorf("the Dirac's Probe is %g; it must be from 1e-15 to 1e15", probe)
	}
	m, err := newMeans(config, d.Mean, dims)
	return &diracPlan{m, probe}, err
}

func probes(horizon, dims int) int { return 2 * horizon * dims }

type diracPlan struct {
	means
	probe float64
}

// sample raises the ith mean in sequence 2i, and lowers it in the next.
func (p *diracPlan) sample(dst *Batch, _ *rand.PCG) {
	for i, mean := range p.values {
		row := dst.Row(i/dst.dims, i%dst.dims)
		fill(row, float32(mean))
		row[2*i], row[2*i+1] = float32(mean+p.probe), float32(mean-p.probe)
	}
}

// update uses that, for either smooth loss, n·wᵢ falls as fast as the loss rises.
func (p *diracPlan) update(drawn *Batch, weights []float32, stepSize float64) {
	for i := range p.values {
		p.downhill[i] = float64(drawn.samples) * float64(weights[2*i]-weights[2*i+1]) / (2 * p.probe)
	}
	p.descend(stepSize)
}

func (p *diracPlan) follow(problem Differentiable, stepSize float64) {
	problem.Gradient(p.values, p.downhill)
	if positive(stepSize) && allFinite(p.downhill) {
		floats.Scale(-1, p.downhill)
		p.descend(stepSize)
	}
}

func (p *diracPlan) draw(step int, dst []float64, _ *rand.Rand) { p.mode(step, dst) }
