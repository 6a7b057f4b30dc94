package controller_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/pkg/controller"
)

type lossFunc func(weights, costs []float32, least float64)

func (f lossFunc) Weigh(weights, costs []float32, least float64) { f(weights, costs, least) }

// unitNormal is N(m, 1), with MPPI's update. A fault spoils one of its methods.
type unitNormal struct{ sampleFault, updateFault, controlFault float64 }

func (n unitNormal) Sample(m []float64, controls [][]float32, random *rand.Rand) {
	for i := range controls[0] {
		controls[0][i] = float32(m[0] + random.NormFloat64() + n.sampleFault)
	}
}

func (n unitNormal) Update(m []float64, controls [][]float32, weights []float32, stepSize float64) {
	pull := n.updateFault
	for i, w := range weights {
		pull += float64(w) * (float64(controls[0][i]) - m[0])
	}
	m[0] += stepSize * pull
}

func (n unitNormal) Control(m, control []float64) { control[0] = m[0] + n.controlFault }

// wantThree costs (u − 3)²/2 at step 0.
type wantThree struct{}

func (wantThree) Costs(batch *controller.Batch, costs []float32) {
	for i, u := range batch.Row(0, 0) {
		costs[i] = (u - 3) * (u - 3) / 2
	}
}

func firstControl(c *controller.Controller) float64 {
	u := []float64{0}
	c.Control(0, u)
	return u[0]
}

func TestOwnDensityReachesTheProductOfTwoGaussians(t *testing.T) {
	config := controller.MPPI(20_000, 2, 1)
	config.Distribution = controller.Custom{Dims: 1, Default: []float64{0}, Density: unitNormal{}}
	c := must.Get(controller.New(config))
	// N(0, 1) × N(3, 1) has its mean at 1.5.
	if stats := c.Update(wantThree{}); stats.Err != nil || math.Abs(firstControl(c)-1.5) > 0.05 {
		t.Errorf("the mean is %g, with %+v", firstControl(c), stats)
	}
	if allocations := testing.AllocsPerRun(2, func() { c.Update(wantThree{}); c.Shift() }); allocations > 0 {
		t.Errorf("%g allocations in a round", allocations)
	}
}

func TestOwnLossDecidesTheUpdate(t *testing.T) {
	config := controller.MPPI(64, 2, 1, 1)
	config.Loss = lossFunc(func(weights, costs []float32, least float64) {
		clear(weights)
		weights[slices.Index(costs, float32(least))] = 1
	})
	c, best := must.Get(controller.New(config)), []float64{0}
	stats := c.Update(wantThree{})
	c.Drawn(slices.Index(c.Costs(), slices.Min(c.Costs())), 0, best)
	if firstControl(c) != best[0] || stats.EffectiveSamples != 1 {
		t.Errorf("the plan is %g and the best sample %g, with %+v", firstControl(c), best[0], stats)
	}
}

func TestARulesMemoryMovesWithThePlan(t *testing.T) {
	var seen []float64
	config := controller.MPPI(16, 3, 1, 1)
	config.Limits.Max = []float64{2}
	config.Rule = func(s *controller.Step) {
		seen = slices.Clone(s.Memory[1])
		copy(s.Memory[1], []float64{1, 2, 3})
		copy(s.After, []float64{9, 1, 0})
	}
	c := must.Get(controller.New(config))
	c.Update(wantThree{})
	if mean := c.Parameters(0, nil)[0]; mean != 2 {
		t.Errorf("the rule's 9 became %g, not the limit", mean)
	}
	c.Shift()
	if c.Update(wantThree{}); !slices.Equal(seen, []float64{2, 3, 0}) {
		t.Errorf("after a shift the memory is %v", seen)
	}
	c.Reset()
	if c.Update(wantThree{}); !slices.Equal(seen, []float64{0, 0, 0}) {
		t.Errorf("after a reset the memory is %v", seen)
	}
}

func TestOwnCodeThatGivesNaNKeepsThePlan(t *testing.T) {
	nan := math.NaN()
	density := func(n unitNormal) func(*controller.Config) {
		return func(c *controller.Config) {
			c.Distribution = controller.Custom{Dims: 1, Default: []float64{0}, Density: n}
		}
	}
	for i, test := range []struct {
		cause string
		spoil func(*controller.Config)
	}{
		{"loss", func(c *controller.Config) {
			c.Loss = lossFunc(func(weights, _ []float32, _ float64) { weights[3] = float32(nan) })
		}},
		{"rule", func(c *controller.Config) { c.Rule = func(s *controller.Step) { s.After[1] = nan } }},
		{"distribution", density(unitNormal{sampleFault: nan})},
		{"distribution", density(unitNormal{updateFault: nan})},
		{"distribution", density(unitNormal{controlFault: nan})},
	} {
		config := controller.MPPI(16, 2, 1, 1)
		test.spoil(&config)
		c := must.Get(controller.New(config))
		if err := c.Update(wantThree{}).Err; err == nil || !strings.Contains(err.Error(), test.cause) || firstControl(c) != 0 {
			t.Errorf("case %d: the control is %g, and the error %v", i, firstControl(c), err)
		}
	}
}
