package controller

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dmdmpc/internal/base/simd"
)

// costOf is a problem in one dimension whose cost is the sum of a function of
// each control.
type costOf func(u float64) float64

func (f costOf) Costs(batch *Batch, costs []float32) {
	for i := range costs {
		costs[i] = 0
		for step := range batch.Horizon() {
			costs[i] += float32(f(batch.At(i, step, 0)))
		}
	}
}

func bowl(u float64) float64 { return (u - 1) * (u - 1) / 2 }

func testConfig() Config {
	return Config{
		Samples: 100, Horizon: 3, StepSize: 1,
		Loss: ExponentialUtility{Lambda: 1}, Distribution: Gaussian{Std: []float64{0.5}},
	}
}

func mustNew(t *testing.T, config Config) *Controller {
	t.Helper()
	c, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func controlAt(c *Controller, step int) float64 {
	var u [1]float64
	c.Control(step, u[:])
	return u[0]
}

// N(0, σ²) tilted by exp(-(u-1)²/2λ) has the mean σ²/(σ²+λ).
func TestUpdateMatchesTheClosedForm(t *testing.T) {
	for _, stepSize := range []float64{0.6, 1, 2} {
		config := testConfig()
		config.Samples, config.StepSize = 200_000, stepSize
		c := mustNew(t, config)
		c.Update(costOf(bowl))
		for step := range config.Horizon {
			if got, want := controlAt(c, step), stepSize*0.25/1.25; math.Abs(got-want) > 0.004*stepSize {
				t.Errorf("γ %g, step %d: %g, want %g", stepSize, step, got, want)
			}
		}
	}
}

// Where the cost ignores a control, averaging clamped samples would pull a plan
// that lies on its bound inward by σ/√2π, which is 0.2 here.
func TestLimitsClampRolloutsButNotTheAverage(t *testing.T) {
	config := testConfig()
	config.Samples, config.Limits = 100_000, Limits{Max: []float64{0}}
	c := mustNew(t, config)
	c.Update(costOf(func(u float64) float64 {
		if u > 0 {
			t.Fatalf("a rollout got %g", u)
		}
		return 1e-3 * u
	}))
	if got := controlAt(c, 0); got > 0 || got < -0.01 {
		t.Errorf("plan at %g, want just below 0", got)
	}
}

func TestFlatOrUnusableCostsKeepThePlan(t *testing.T) {
	for _, cost := range []float64{7, math.NaN(), math.Inf(1), math.Inf(-1)} {
		c := mustNew(t, testConfig())
		c.Update(costOf(bowl))
		before := controlAt(c, 0)
		stats := c.Update(costOf(func(float64) float64 { return cost }))
		if after := controlAt(c, 0); after != before || (stats.Usable > 0) != finite(cost) {
			t.Errorf("cost %g: plan went from %g to %g, %+v", cost, before, after, stats)
		}
	}
}

// The positive half of N(0, σ²) has the mean σ√(2/π).
func TestNonFiniteCostsGetNoWeight(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		config := testConfig()
		config.Samples, config.Horizon = 100_000, 1
		c := mustNew(t, config)
		c.Update(costOf(func(u float64) float64 {
			if u < 0 {
				return bad
			}
			return 1e6
		}))
		if got, want := controlAt(c, 0), 0.5*math.Sqrt(2/math.Pi); !(math.Abs(got-want) < 0.005) {
			t.Errorf("with %g: %g, want %g", bad, got, want)
		}
	}
}

func TestShiftRules(t *testing.T) {
	for _, rule := range []Shift{AppendDefault, RepeatLast} {
		config := testConfig()
		config.Shift, config.Distribution = rule, Gaussian{Std: []float64{0.5}, Mean: []float64{-0.25}}
		c := mustNew(t, config)
		c.Update(costOf(bowl))
		want := []float64{controlAt(c, 1), controlAt(c, 2), -0.25}
		if rule == RepeatLast {
			want[2] = want[1]
		}
		c.Shift()
		for step := range want {
			if got := controlAt(c, step); got != want[step] {
				t.Errorf("rule %d, step %d: %g, want %g", rule, step, got, want[step])
			}
		}
	}
}

// backward is a Threaded problem that keeps its batch, and does its jobs last to first.
type backward struct {
	jobs int
	rows [][]float32
}

func (p *backward) Share(jobs int, do func(job int)) {
	for p.jobs = jobs; jobs > 0; jobs-- {
		do(jobs - 1)
	}
}

func (p *backward) Costs(batch *Batch, _ []float32) {
	for step := range batch.Horizon() {
		p.rows = append(p.rows, slices.Clone(batch.Row(step, 0)))
	}
}

func TestStripsMakeUpWholeRows(t *testing.T) {
	const samples, std, rho, bound = 2*stripWidth + 37, 2, 0.6, 1.5
	config := MPPI(samples, 2, 1)
	config.Distribution = Gaussian{Std: []float64{std}, Correlation: rho}
	config.Limits = Limits{Min: []float64{-bound}, Max: []float64{bound}}

	keys := rand.NewPCG(0, 0)
	first, second := make([]float32, samples), make([]float32, samples)
	simd.Normal(first, 0, std, keys.Uint64())
	simd.Normal(second, 0, std*0.8, keys.Uint64())
	simd.AddScaled(second, first, rho)
	simd.Clamp(first, first, -bound, bound)
	simd.Clamp(second, second, -bound, bound)

	for _, lends := range []bool{true, false} {
		p := new(backward)
		c, err := New(config)
		if err != nil {
			t.Fatal(err)
		}
		if lends {
			c.Update(p)
		} else {
			c.Update(struct{ Problem }{p})
		}
		if (p.jobs == 3) != lends || !slices.Equal(p.rows[0], first) || !slices.Equal(p.rows[1], second) {
			t.Errorf("lends threads %t: %d jobs, or rows that differ from those drawn whole", lends, p.jobs)
		}
	}
}

func TestAProblemThatClampsEndsWithTheSamePlan(t *testing.T) {
	const bound = 0.5
	plan := func(problemClamps bool) (means []float64, largest float64) {
		config := MPPI(100, 3, 0.1, 1)
		config.Limits = Limits{Min: []float64{-bound}, Max: []float64{bound}, ProblemClamps: problemClamps}
		c, err := New(config)
		if err != nil {
			t.Fatal(err)
		}
		c.Update(costOf(func(u float64) float64 {
			largest = max(largest, u)
			return math.Abs(min(max(u, -bound), bound) - 0.2)
		}))
		return c.Parameters(0, c.Parameters(2, nil)), largest
	}
	want, limited := plan(false)
	got, drawn := plan(true)
	if !slices.Equal(got, want) || limited != bound || drawn <= bound {
		t.Errorf("plan %v from controls up to %g; want %v, which came from controls up to %g", got, drawn, want, limited)
	}
}
