package controller

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

type problemFunc func(batch *Batch, costs []float32)

func (f problemFunc) Costs(batch *Batch, costs []float32) { f(batch, costs) }

// record is a problem that keeps its last batch, each sequence a step at a time.
type record struct {
	cost      func(controls []float64) float64
	sequences [][]float64
	costs     []float64
}

func (r *record) Costs(batch *Batch, costs []float32) {
	r.sequences, r.costs = nil, nil
	for i := range costs {
		u := make([]float64, batch.horizon*batch.dims)
		for j := range u {
			u[j] = batch.At(i, j/batch.dims, j%batch.dims)
		}
		costs[i] = float32(r.cost(u))
		r.sequences, r.costs = append(r.sequences, u), append(r.costs, float64(costs[i]))
	}
}

// valley is a cost that couples neighbouring controls.
func valley(u []float64) float64 {
	cost := bowl(u[0])
	for i := 1; i < len(u); i++ {
		cost += (u[i] - u[i-1] + 0.3) * (u[i] - u[i-1] + 0.3) / 2
	}
	return cost
}

func allParameters(c *Controller) (all []float64) {
	for step := range c.config.Horizon {
		all = c.Parameters(step, all)
	}
	return all
}

func expectNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= tolerance) {
		t.Errorf("%s:\n got %.6g\nwant %.6g", what, got, want)
	}
}

// eachMember runs test on every combination that can be built, in two dimensions.
func eachMember(t *testing.T, test func(t *testing.T, config Config)) {
	t.Helper()
	std, built := []float64{0.5, 0.3}, 0
	bounds := Limits{Min: []float64{-1, -0.2}, Max: []float64{0.4, 1}}
	for _, distribution := range []Distribution{
		Gaussian{Std: std}, Gaussian{Covariance: correlated()}, Gaussian{Std: std, LearnCovariance: true},
		Categorical{Controls: [][]float64{{0, 0}, {1, 0.7}, {-1, 0.5}}}, Dirac{Mean: []float64{0, 0}},
	} {
		for _, loss := range []Loss{ExpectedCost{}, ThresholdUtility{1.2}, EliteUtility{0.2}, ExponentialUtility{1}} {
			for divergence := range Quadratic + 1 {
				for i, limits := range []Limits{{}, bounds, {Min: bounds.Min, Max: bounds.Max, Squash: true}} {
					config := Config{
						Samples: 40, Horizon: 2, StepSize: 0.5, Seed: 3,
						Loss: loss, Distribution: distribution, Divergence: divergence, Limits: limits,
					}
					if _, ok := distribution.(Dirac); ok {
						config.Samples = 0
					}
					if divergence == Quadratic {
						config.Metric = coupling(4)
					}
					if _, err := New(config); err == nil {
						built++
						t.Run(fmt.Sprintf("%T/%T/divergence %d/limits %d", distribution, loss, divergence, i),
							func(t *testing.T) { test(t, config) })
					}
				}
			}
		}
	}
	if want := 2*4*5*3 + 4*4*3 + 4*4 + 2*2*2; built != want {
		t.Errorf("%d combinations can be built, want %d", built, want)
	}
}

func correlated() *mat.SymDense { return mat.NewSymDense(2, []float64{0.3, 0.12, 0.12, 0.2}) }

// coupling returns a positive definite matrix that is far from diagonal.
func coupling(n int) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range n {
			a.SetSym(i, j, 3*math.Pow(-0.8, math.Abs(float64(i-j))))
		}
	}
	return a
}

func TestEveryMemberAllocatesNothingAndRepeatsItself(t *testing.T) {
	eachMember(t, func(t *testing.T, config Config) {
		t.Helper()
		a, b, u := mustNew(t, config), mustNew(t, config), make([]float64, 2)
		const runs = 5
		if n := testing.AllocsPerRun(runs, func() { a.Shift(); a.Update(costOf(bowl)); a.Control(0, u); a.Sample(0, u) }); n != 0 {
			t.Errorf("%g allocations", n)
		}
		for range runs + 1 { // without Sample, which must not disturb the updates
			b.Shift()
			b.Update(costOf(bowl))
		}
		expectNear(t, "the same seed", allParameters(a), allParameters(b), 0)
	})
}

func TestEveryMemberKeepsItsPlanWhenItShould(t *testing.T) {
	eachMember(t, func(t *testing.T, config Config) {
		t.Helper()
		config.Rollouts = 2
		c := mustNew(t, config)
		first := allParameters(c)
		c.Update(&record{cost: valley})
		before := allParameters(c)
		if slices.Equal(first, before) {
			t.Fatal("an update did nothing")
		}
		c.SetSamples(17)
		if c.SetLoss(ExponentialUtility{2}) != nil || c.SetLoss(config.Loss) != nil || c.SetStepSize(3) != nil || c.SetStepSize(0) == nil {
			t.Error("a change was judged wrongly")
		}
		c.Update(costOf(func(float64) float64 { return math.NaN() }))
		c.Update(problemFunc(func(batch *Batch, costs []float32) { fill(costs, float32(batch.ModelSeed()%1000)/500) }))
		expectNear(t, "after changes and useless costs", allParameters(c), before, 0)
		c.Reset()
		expectNear(t, "after Reset", allParameters(c), first, 0)
	})
}

func TestEveryMemberSurvivesWildCostsAndSteps(t *testing.T) {
	wild := []float64{0, 1, -1, 1e-38, 1e4, 1e20, 3e38, -3e38, math.NaN(), math.Inf(1), math.Inf(-1)}
	steps := []float64{1e-9, 1, 2, 50, 1e12, 1e300, 1e308, math.NaN(), -1}
	eachMember(t, func(t *testing.T, config Config) {
		t.Helper()
		random := rand.New(rand.NewPCG(1, 2))
		config.Schedule = func(int) float64 { return steps[random.IntN(len(steps))] }
		c, limits := mustNew(t, config), config.Limits.filled(2)
		check := func(u []float64, slack float64) {
			for i, x := range u {
				if !finite(x) || x < limits.Min[i%2]-slack || x > limits.Max[i%2]+slack {
					t.Fatalf("the control %v breaks its limits", u)
				}
			}
		}
		for round := range 60 {
			c.Update(&record{cost: func(u []float64) float64 { check(u, 1e-7); return wild[random.IntN(2+round%(len(wild)-1))] }})
			u := make([]float64, 4)
			c.Control(0, u[:2])
			c.Sample(1, u[2:])
			check(u, 0)
			switch p := c.Parameters(0, nil); {
			case !allFinite(p):
				t.Fatalf("parameters %v", p)
			case len(p) == 3 && (math.Abs(floats.Sum(p)-1) > 1e-6 || floats.Min(p) < 1e-6):
				t.Fatalf("probabilities %v", p)
			case len(p) == 6 && !(p[3] == p[4] && p[2] > 0 && p[2]*p[5] > p[3]*p[4]):
				t.Fatalf("the covariance %v is not positive definite", p[2:])
			}
			c.Shift()
		}
	})
}

func TestMPPIIsTheTextbookUpdate(t *testing.T) {
	const lambda = 0.7
	c, problem := mustNew(t, MPPI(300, 3, lambda, 0.5, 0.2)), &record{cost: valley}
	for range 3 {
		c.Update(problem)
		want, total := make([]float64, 6), 0.0
		for i, u := range problem.sequences {
			floats.AddScaled(want, math.Exp(-problem.costs[i]/lambda), u)
			total += math.Exp(-problem.costs[i] / lambda)
		}
		floats.Scale(1/total, want)
		expectNear(t, "weighted mean", allParameters(c), want, 1e-6)
	}
}

func TestCEMIsTheTextbookUpdate(t *testing.T) {
	const elites = 21 // 0.07 × 300, which is above 21 in floating point
	c, problem := mustNew(t, CEM(300, 2, 0.07, 0.5, 0.2)), &record{cost: valley}
	for range 3 {
		c.Update(problem)
		order := make([]int, len(problem.costs))
		floats.Argsort(problem.costs, order)
		for step := range 2 {
			best := mat.NewDense(elites, 2, nil)
			for row, i := range order[:elites] {
				best.SetRow(row, problem.sequences[i][2*step:2*step+2])
			}
			var s mat.SymDense
			stat.CovarianceMatrix(&s, best, nil)
			s.ScaleSym((elites-1.0)/elites, &s)
			want := append([]float64{stat.Mean(mat.Col(nil, 0, best), nil), stat.Mean(mat.Col(nil, 1, best), nil)}, squareOf(&s).values...)
			expectNear(t, "the elites' mean and covariance", c.Parameters(step, nil), want, 1e-6)
		}
	}
}

func TestSamplesHaveThePlansMoments(t *testing.T) {
	const n = 40_000
	for name, test := range map[string]struct {
		distribution Distribution
		want         []float64 // means, then the covariance
	}{
		"diagonal":   {Gaussian{Std: []float64{0.5, 0.3}, Mean: []float64{1, 2}}, []float64{1, 2, 0.25, 0, 0.09}},
		"correlated": {Gaussian{Covariance: correlated(), Mean: []float64{1, 2}}, []float64{1, 2, 0.3, 0.12, 0.2}},
		"categorical": {
			Categorical{Controls: [][]float64{{0, 0}, {1, 0}, {0, 1}}, Probabilities: []float64{0.5, 0.2, 0.3}},
			[]float64{0.2, 0.3, 0.16, -0.06, 0.21},
		},
	} {
		c := mustNew(t, Config{Samples: n, Horizon: 1, StepSize: 1, Loss: ExpectedCost{}, Distribution: test.distribution})
		problem := &record{cost: func([]float64) float64 { return 0 }}
		c.Update(problem)
		for _, source := range []string{"batch", "Sample"} {
			var x, y []float64
			for _, u := range problem.sequences {
				if source == "Sample" {
					c.Sample(0, u)
				}
				x, y = append(x, u[0]), append(y, u[1])
			}
			got := []float64{stat.Mean(x, nil), stat.Mean(y, nil), stat.Variance(x, nil), stat.Covariance(x, y, nil), stat.Variance(y, nil)}
			expectNear(t, name+" "+source, got, test.want, 0.01)
		}
	}
}

func TestScheduleScalesTheStepAndRestarts(t *testing.T) {
	config := testConfig()
	byHand := mustNew(t, config)
	config.StepSize, config.Schedule = 2, func(round int) float64 { return 1 / float64(round+1) }
	scheduled := mustNew(t, config)
	for range 2 {
		for _, stepSize := range []float64{2, 1, 2.0 / 3} {
			if err := byHand.SetStepSize(stepSize); err != nil {
				t.Fatal(err)
			}
			byHand.Update(costOf(bowl))
			scheduled.Update(costOf(bowl))
			expectNear(t, "plan", allParameters(scheduled), allParameters(byHand), 0)
		}
		byHand.Reset()
		scheduled.Reset()
	}
}

// With w ~ N(1, 1), E[exp(-(u-w)²/2)] ∝ exp(-(u-1)²/4), which tilts N(0, 1) to the
// mean 1/3. Averaging the costs before the utility would give 1/2.
func TestRolloutsAverageTheUtilityOverTheModel(t *testing.T) {
	config := MPPI(2000, 1, 1, 1)
	config.Rollouts = 1000
	c, seeds := mustNew(t, config), map[uint64]bool{}
	c.Update(problemFunc(func(batch *Batch, costs []float32) {
		seeds[batch.ModelSeed()] = true
		w := rand.New(rand.NewPCG(batch.ModelSeed(), 0)).NormFloat64()
		costOf(func(u float64) float64 { return bowl(u - w) }).Costs(batch, costs)
	}))
	if got := controlAt(c, 0); math.Abs(got-1.0/3) > 0.06 || len(seeds) != config.Rollouts {
		t.Errorf("mean %g from %d model seeds", got, len(seeds))
	}
}

func TestOneBadRolloutRulesItsSampleOut(t *testing.T) {
	config := testConfig()
	config.Samples, config.Rollouts, config.Horizon = 2, 2, 1
	c, calls, survivor := mustNew(t, config), 0, 0.0
	stats := c.Update(problemFunc(func(batch *Batch, costs []float32) {
		costs[0], costs[1] = []float32{-100, float32(math.Inf(1))}[calls], 5
		calls, survivor = calls+1, batch.At(1, 0, 0)
	}))
	if got := controlAt(c, 0); got != survivor || stats != (Stats{Usable: 1, LeastCost: 5, EffectiveSamples: 1}) {
		t.Errorf("plan %g, want %g; %+v", got, survivor, stats)
	}
}

func TestSquashFollowsTanhAndKeepsTheDefault(t *testing.T) {
	config := MPPI(500, 1, 1, 3)
	plain, free := mustNew(t, config), &record{cost: valley}
	config.Limits = Limits{Min: []float64{-2}, Max: []float64{2}, Squash: true}
	squashed, bent := mustNew(t, config), &record{cost: valley}
	plain.Update(free)
	squashed.Update(bent)
	for i, u := range free.sequences {
		expectNear(t, "rollout", bent.sequences[i], []float64{2 * math.Tanh(u[0]/2)}, 2*0.024)
	}
	for _, mean := range []float64{-2, -0.3, 0, 1.9, 2} {
		config.Distribution = Gaussian{Std: []float64{1}, Mean: []float64{mean}}
		expectNear(t, "default", []float64{controlAt(mustNew(t, config), 0)}, []float64{mean}, 1e-12)
	}
}

func TestShiftMovesCovariancesAndProbabilities(t *testing.T) {
	for _, distribution := range []Distribution{
		Gaussian{Std: []float64{1}, LearnCovariance: true}, Categorical{Controls: [][]float64{{0}, {1}}},
	} {
		for _, rule := range []Shift{AppendDefault, RepeatLast} {
			config := testConfig()
			config.Distribution, config.Shift = distribution, rule
			c := mustNew(t, config)
			last := c.Parameters(0, nil)
			c.Update(&record{cost: valley})
			if rule == RepeatLast {
				last = c.Parameters(2, nil)
			}
			want := slices.Concat(c.Parameters(1, nil), c.Parameters(2, nil), last)
			c.Shift()
			expectNear(t, "shifted", allParameters(c), want, 0)
		}
	}
}

// Each round's loss is ½|θ − (r(t), …, r(t+H−1))|², plus a constant for the Gaussian,
// so the optimum is that window of r.
func TestTheShiftLowersDynamicRegret(t *testing.T) {
	const horizon, rounds = 10, 200
	reference := func(at int) float64 { return math.Sin(0.7 * float64(at)) }
	regret := func(config Config, shift bool) (total float64) {
		c := mustNew(t, config)
		for now := range rounds {
			gap := func(u []float64) (cost float64) {
				for step, x := range u {
					cost += (x - reference(now+step)) * (x - reference(now+step)) / 2
				}
				return cost
			}
			total += gap(allParameters(c))
			c.Update(&record{cost: gap})
			if shift {
				c.Shift()
			}
		}
		return total
	}
	descent := Config{Horizon: horizon, StepSize: 0.5, Loss: ExpectedCost{}, Distribution: Dirac{Mean: []float64{0}}, Divergence: Euclidean}
	for _, config := range []Config{descent, MPPI(200, horizon, 0.5, 0.5)} {
		with, without := regret(config, true), regret(config, false)
		t.Logf("%T: regret %.1f with the shift, %.1f without", config.Distribution, with, without)
		if with > without/2 {
			t.Errorf("%T: the shift does not halve the regret", config.Distribution)
		}
	}
}
