package racecar_test

import (
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/racecar"
	"dmdmpc/pkg/racecar/extension"
)

func forEachCar(t *testing.T, test func(t *testing.T, profile string)) {
	t.Helper()
	if testing.Short() {
		t.Skip("drives")
	}
	for profile := range cars {
		t.Run(profile, func(t *testing.T) { test(t, profile) })
	}
}

func TestHooksThatDoNothingAndLookingChangeNoCommand(t *testing.T) {
	forEachCar(t, func(t *testing.T, profile string) {
		t.Helper()
		want := newRig(t, profile, nil).drive(underWay)
		r := newRig(t, profile, nil, hooks(extension.Hooks{
			Cost: func(*extension.Block, []float32) {}, Model: func(*extension.Block, *extension.Motion) {},
			Optimiser: func(c *controller.Config) { c.Rule = func(*controller.Step) {} },
		}))
		for tick := range want {
			if got := r.drive(1)[0]; !reflect.DeepEqual(got, want[tick]) {
				t.Fatalf("tick %d gives %+v, not %+v", tick, got, want[tick])
			}
			r.LastUpdate()
		}
		if r.state.VX < 1 {
			t.Errorf("the car has hardly moved: %+v", r.state)
		}
	})
}

func TestACostHoldsTheCarBackAndFollowsItsParameter(t *testing.T) {
	forEachCar(t, func(t *testing.T, profile string) {
		t.Helper()
		r := newRig(t, profile, settings{"slow.limit": "2"}, speedLimit)
		top := func() (speed float64) {
			for range 2 * underWay {
				r.step()
				speed = max(speed, r.state.VX)
			}
			return speed
		}
		slow := top()
		must.Do(r.Set("slow.limit", "50"))
		if fast := top(); slow < 1.5 || slow > 2.6 || fast < 3.5 {
			t.Errorf("up to %.2f m/s with a limit of 2, and %.2f m/s without", slow, fast)
		}
		if allocations := testing.AllocsPerRun(50, func() { r.step() }); allocations > 0 {
			t.Errorf("%g allocations in a step", allocations)
		}
	})
}

func TestAModelDecidesTheRolloutsAndKeepsItsMemory(t *testing.T) {
	forEachCar(t, func(t *testing.T, profile string) {
		t.Helper()
		var start extension.State
		var calls int
		memory := []float32{0}
		r := newRig(t, profile, settings{"threads": "1"}, hooks(extension.Hooks{
			Start: func(s extension.State) { start, memory[0] = s, 1 }, Memory: memory,
			Model: func(now *extension.Block, next *extension.Motion) {
				for i := range next.VX {
					now.Memory[0][i] += 0.01
					next.VX[i], next.VY[i], next.YawRate[i] = now.Memory[0][i], 0, 0
				}
			},
			Cost: func(b *extension.Block, cost []float32) {
				last, steps := len(cost)-1, float64(b.Step+1)
				x, y := b.Position(last)
				ahead := (x-start.X)*math.Cos(start.Yaw) + (y-start.Y)*math.Sin(start.Yaw)
				// The two planners differ in which end of a step gives its speed.
				if calls++; math.Abs(float64(b.VX[last])-1-0.01*steps) > 1e-4 || math.Abs(ahead-float64(b.Dt)*steps*(1+0.005*steps)) > 0.1 {
					t.Fatalf("after %g steps: %g m/s, and %g m ahead", steps, b.VX[last], ahead)
				}
			},
		}))
		for tick := 0; tick < underWay && calls == 0; tick++ {
			r.step()
		}
		if calls == 0 {
			t.Error("the cost was never called")
		}
	})
}

type spoiledLoss struct{ spoiled *bool }

func (l spoiledLoss) Weigh(weights, costs []float32, least float64) {
	if (controller.ExponentialUtility{Lambda: 10}).Weigh(weights, costs, least); *l.spoiled {
		weights[0] = float32(math.NaN())
	}
}

func TestAFailingExtensionStopsTheCarUntilItIsResumed(t *testing.T) {
	var spoiled bool
	nan := float32(math.NaN())
	when := func(do func()) {
		if spoiled {
			do()
		}
	}
	failures := map[string]extension.Hooks{
		"index out of range": {Cost: func(b *extension.Block, cost []float32) { when(func() { cost[len(b.VX)]++ }) }},
		"cost is NaN":        {Cost: func(_ *extension.Block, cost []float32) { when(func() { cost[0] = nan }) }},
		"predicted NaN":      {Model: func(_ *extension.Block, next *extension.Motion) { when(func() { next.VY[0] = nan }) }},
		"no more":            {Start: func(extension.State) { when(func() { panic("no more") }) }},
		"the loss gave":      {Optimiser: func(c *controller.Config) { c.Loss = spoiledLoss{&spoiled} }},
	}
	forEachCar(t, func(t *testing.T, profile string) {
		t.Helper()
		for cause, h := range failures {
			if profile == "paper_sim" && h.Cost == nil {
				continue // the planners share the rest
			}
			r := newRig(t, profile, nil, hooks(h))
			r.drive(underWay)
			speed := r.state.VX
			spoiled = true
			r.drive(2)
			spoiled = false
			last := r.drive(150)[149]
			if speed < 1 || math.Abs(r.state.VX) > 0.1 || !slices.Contains(last.Faults, "extension_failed") {
				t.Errorf("%s: from %.1f m/s to %.1f, with %+v", cause, speed, r.state.VX, last)
			}
			if len(r.errs) != 1 || !strings.Contains(r.errs[0].Error(), cause) || !strings.Contains(r.errs[0].Error(), "extension mine") {
				t.Errorf("%s: the errors are %v", cause, r.errs)
			}
			if r.Resume(); !slices.ContainsFunc(r.drive(100), func(c racecar.Command) bool { return c.Mode == "driving" }) {
				t.Errorf("%s: the car does not drive on", cause)
			}
		}
	})
}

func TestASlowExtensionIsAnOverrun(t *testing.T) {
	if testing.Short() {
		t.Skip("drives")
	}
	r := newRig(t, "roboracer_race", nil)
	r.Pilot = must.Get(racecar.New(racecar.Config{
		Profile: "roboracer_race", Settings: cars["roboracer_race"], RealTime: true,
		Extensions: []extension.Extension{hooks(extension.Hooks{Start: func(extension.State) { time.Sleep(racecar.Period + time.Millisecond) }})},
	}))
	defer r.Close()
	if !slices.ContainsFunc(r.drive(underWay), func(c racecar.Command) bool { return slices.Contains(c.Faults, "overrun") && c.Mode != "driving" }) {
		t.Error("there was no overrun")
	}
}

func TestARecordNamesItsExtensionsAndReplaysToTheBit(t *testing.T) {
	forEachCar(t, func(t *testing.T, profile string) {
		t.Helper()
		r := newRig(t, profile, settings{"record": filepath.Join(t.TempDir(), "drive.mcap"), "slow.limit": "1"}, speedLimit)
		r.drive(underWay)
		must.Do(r.Set("slow.limit", "2"))
		r.drive(25)
		must.Do(r.Set("clearance", "0.2"))
		r.drive(25)
		must.Do(r.Close())
		play := func(with ...extension.Extension) (differing int, warned bool) {
			must.Do(extend.Install(with))
			result := must.Get(replay.Run(t.Context(), must.Get(bag.Open(t.Context(), r.Record())), replay.Options{Settings: (*params.Values).Validate}))
			return result.DifferingTicks, strings.Contains(strings.Join(result.Warnings, "\n"), `extensions ["slow"]`)
		}
		if differing, warned := play(speedLimit); differing > 0 || warned {
			t.Errorf("with the extension, %d ticks differ; warned: %t", differing, warned)
		}
		if differing, warned := play(); differing == 0 || !warned {
			t.Errorf("without it, %d ticks differ; warned: %t", differing, warned)
		}
	})
}

// still draws the plan itself as every sample, and never moves it.
type still struct{}

func (still) Update([]float64, [][]float32, []float32, float64) {}
func (still) Control(plan, control []float64)                   { copy(control, plan) }

func (still) Sample(plan []float64, controls [][]float32, _ *rand.Rand) {
	for dim, row := range controls {
		for i := range row {
			row[i] = float32(plan[dim])
		}
	}
}

func fixedPlan(c *controller.Config) {
	c.Distribution = controller.Custom{Dims: 2, Default: []float64{0.05, 0.2}, Density: still{}}
}

func TestThePlansTermsSumToItsCost(t *testing.T) {
	forEachCar(t, func(t *testing.T, profile string) {
		t.Helper()
		r := newRig(t, profile, settings{"steering_weight": "2", "throttle_weight": "3"}, hooks(extension.Hooks{Optimiser: fixedPlan, BatchCost: func(cost []float32) { cost[0] += 7 }}))
		var u racecar.Update
		for tick, ok := 0, false; tick < underWay && !ok; tick++ {
			r.step()
			u, ok = r.LastUpdate()
		}
		total := 0.0
		for _, cost := range u.Terms {
			total += cost
		}
		if math.Abs(total-float64(u.Costs[0])) > 1e-3 || math.Abs(u.Terms["extension"]-7) > 0.01 || u.Terms["other"] != 0 {
			t.Errorf("the plan costs %g, and its terms are %v", u.Costs[0], u.Terms)
		}
	})
}

func TestBadExtensionsAreRefused(t *testing.T) {
	model := hooks(extension.Hooks{Model: func(*extension.Block, *extension.Motion) {}})
	other := model
	other.Name = "other"
	for want, extensions := range map[string][]extension.Extension{
		"its name":          {{Name: "No good", New: model.New}},
		"given twice":       {model, model},
		"a Model already":   {model, other},
		"outside its range": {{Name: "x", New: model.New, Parameters: []extension.Parameter{{Name: "y", Default: 2, Max: 1}}}},
		"declared twice":    {{Name: "car", New: model.New, Parameters: []extension.Parameter{{Name: "grip"}}}},
		"may not change":    {hooks(extension.Hooks{Optimiser: func(c *controller.Config) { c.Limits.Max[1] = 9 }})},
		"not today":         {{Name: "x", New: func(extension.Parameters) extension.Hooks { panic("not today") }}},
	} {
		if _, err := racecar.New(racecar.Config{Profile: "paper_sim", Settings: cars["paper_sim"], Extensions: extensions}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestNeitherTheNodeNorPythonLinksTheTrainer(t *testing.T) {
	if testing.Short() {
		t.Skip("runs go list")
	}
	packages := string(must.Get(exec.CommandContext(t.Context(), "go", "list", "-deps", "dmdmpc/cmd/dmdmpc_node", "dmdmpc/python/capi").Output()))
	if strings.Contains(packages, "gorgonia") || !strings.Contains(packages, "dmdmpc/pkg/racecar\n") {
		t.Errorf("they link:\n%s", packages)
	}
}
