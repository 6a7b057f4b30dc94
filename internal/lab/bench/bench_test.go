package bench

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/sim"
)

func run(tb testing.TB, v params.Values, w pilot.World, ticks int) Result {
	tb.Helper()
	return must.Get(Run(tb.Context(), v, w, must.Get(sim.Start("", w.Track)), ticks, time.Hour))
}

func TestRunReportsWhatItWasAsked(t *testing.T) {
	v := params.Defaults()
	v.Model, v.Costmap, v.Samples, v.Horizon, v.Threads, v.Kernel = "builtin", "builtin:oval", 128, 10, 2, "go"
	r := run(t, v, must.Get(pilot.Load(v)), 40)
	if r.Kernel != "go" || r.Threads != 2 || r.Ticks != 40 || r.AllocsPerTick != 0 || r.TickMsP99 < r.TickMsMedian {
		t.Errorf("%+v", r)
	}
	if ratio := r.NsPerStep * 128 * 10 / 1e6 / r.TickMsMedian; !(ratio > 0.999 && ratio < 1.001) {
		t.Errorf("ns_per_step does not follow from the median tick: %+v", r)
	}
}

func TestARoboRacerCanBeTimed(t *testing.T) {
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/roboracer_race.yaml", params.Offline))
	v.Costmap, v.CarLidar = "builtin:indoor", "true"
	if r := run(t, v, must.Get(pilot.Load(v)), 40); r.Ticks != 40 || r.AffordableSamples == 0 {
		t.Errorf("%+v", r)
	}
}

func autoRallyFiles(b *testing.B) (model, costmap string) {
	b.Helper()
	return shareddata.Path(b, "autorally/autorally_nnet_09_12_2018.npz"), shareddata.Path(b, "autorally/ccrf_costmap.npz")
}

// paperWorkload is paper_real with AutoRally's network and map, on one thread.
func paperWorkload(b *testing.B) (params.Values, pilot.World) {
	b.Helper()
	v := params.Defaults()
	if err := v.LoadFile("../../../config/paper_real.yaml", params.Offline); err != nil {
		b.Fatal(err)
	}
	v.Model, v.Costmap = autoRallyFiles(b)
	v.Threads = 1
	return v, must.Get(pilot.Load(v))
}

// figures collects one value of each metric in each round, and reports the medians.
type figures map[string][]float64

func (f figures) add(unit string, value float64) { f[unit] = append(f[unit], value) }

func (f figures) report(b *testing.B) {
	b.Helper()
	b.ReportMetric(0, "ns/op")
	for unit, values := range f {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], unit)
	}
}

// BenchmarkAgainstC takes turns between a whole tick and the rollouts alone in C.
func BenchmarkAgainstC(b *testing.B) {
	v, w := paperWorkload(b)
	flags := map[string][]string{"avx512": {"-march=native"}, "avx2": {"-mavx2", "-mfma"}}
	for _, k := range kernel.Available() {
		if flags[k.Name] == nil {
			continue
		}
		b.Run(k.Name, func(b *testing.B) {
			program := filepath.Join(b.TempDir(), "rollouts")
			args := append([]string{"-O3", shareddata.Path(b, "../baseline/rollouts.c"), "-o", program, "-lm"}, flags[k.Name]...)
			must.Get(exec.CommandContext(b.Context(), "gcc", args...).Output())
			v.Kernel = k.Name
			f := figures{}
			for b.Loop() {
				var c struct {
					Step  float64 `json:"ns_per_step"`
					Floor float64 `json:"floor_ns_per_step"`
				}
				if err := json.Unmarshal(must.Get(exec.CommandContext(b.Context(), program).Output()), &c); err != nil {
					b.Fatal(err)
				}
				ours := run(b, v, w, 101).NsPerStep
				f.add("ns/step", ours)
				f.add("C-ns/step", c.Step)
				f.add("floor-ns/step", c.Floor)
				f.add("of-C", ours/c.Step)
				f.add("of-floor", ours/c.Floor)
			}
			f.report(b)
		})
	}
}

// BenchmarkScaling gives the time of a sample-step as a multiple of that in the paper's workload.
func BenchmarkScaling(b *testing.B) {
	usual, w := paperWorkload(b)
	for _, setting := range [][2]string{
		{"threads", "2"}, {"samples", "192"}, {"samples", "19200"}, {"horizon", "1000"}, {"kernel", "go"},
	} {
		b.Run(fmt.Sprint(setting[0], "=", setting[1]), func(b *testing.B) {
			changed := usual
			if err := changed.Set(setting[0], setting[1]); err != nil {
				b.Fatal(err)
			}
			ticks := 101
			if changed.Samples*changed.Horizon > usual.Samples*usual.Horizon || changed.Kernel == "go" {
				ticks = 11
			}
			f := figures{}
			for b.Loop() {
				before, after := run(b, usual, w, 101).NsPerStep, run(b, changed, w, ticks).NsPerStep
				f.add("ns/step", after)
				f.add("of-usual", after/before)
			}
			f.report(b)
		})
	}
}
