package bench

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/sim"
)

// workload is a shipped profile, and then settings as NAME=VALUE, on one thread.
func workload(b *testing.B, kernel, description string) *stopwatch {
	b.Helper()
	words := strings.Fields(description)
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/"+words[0]+".yaml", params.Offline))
	if v.Costmap, v.Threads, v.Kernel = "builtin:indoor", 1, kernel; !v.Ackermann() {
		v.Model, v.Costmap = autoRallyFiles(b)
	}
	for _, setting := range words[1:] {
		name, value, _ := strings.Cut(setting, "=")
		must.Do(v.Set(name, value))
	}
	w := must.Get(pilot.Load(v))
	s := must.Get(newStopwatch(v, w, must.Get(sim.Start("", w.Track))))
	b.Cleanup(s.Close)
	return s
}

// compare lets two workloads drive a second each in turn, on each vector kernel, and reports the first's ticks over the second's.
func compare(b *testing.B, first, second string) {
	b.Helper()
	for _, k := range kernel.Available() {
		if k.Name == "go" {
			continue
		}
		b.Run(k.Name, func(b *testing.B) {
			pair := []*stopwatch{workload(b, k.Name, first), workload(b, k.Name, second)}
			var ms [2][]float64
			for b.Loop() {
				for i, s := range pair {
					for range 50 {
						ms[i] = append(ms[i], must.Get(s.next()))
					}
				}
			}
			slices.Sort(ms[0])
			slices.Sort(ms[1])
			f := figures{}
			for name, q := range map[string]float64{"p50": 0.5, "p99": 0.99} {
				ours, other := stat.Quantile(q, stat.Empirical, ms[0], nil), stat.Quantile(q, stat.Empirical, ms[1], nil)
				f.add(name+"-ms", ours)
				f.add(name+"-ratio", ours/other)
			}
			f.report(b)
		})
	}
}

const amongObstacles = " car.lidar=true car.boxes=4 car.rivals=1"

// BenchmarkProfiles compares each shipped profile with the paper's.
func BenchmarkProfiles(b *testing.B) {
	for _, profile := range []string{"default", "race", "network", "network_race", "roboracer" + amongObstacles, "roboracer_race" + amongObstacles} {
		b.Run(strings.Fields(profile)[0], func(b *testing.B) { compare(b, profile, "paper_real") })
	}
}

// BenchmarkPhysicsAgainstNetwork gives both the paper's samples and steps.
func BenchmarkPhysicsAgainstNetwork(b *testing.B) {
	compare(b, "default samples=1920 horizon=100 time_step=0.02", "network samples=1920 horizon=100 time_step=0.02")
}

func BenchmarkLearnedCovariance(b *testing.B) {
	compare(b, "paper_real learn_covariance=true", "paper_real")
}

// BenchmarkTickAmongObstacles takes ticks with and without a lidar in turn. The slowest 2% are left out, as the scheduler's.
func BenchmarkTickAmongObstacles(b *testing.B) {
	pair := []*stopwatch{workload(b, "auto", "roboracer_race"), workload(b, "auto", "roboracer_race"+amongObstacles)}
	var ms [2][]float64
	for b.Loop() {
		for i, s := range pair {
			ms[i] = append(ms[i], must.Get(s.next()))
		}
	}
	var mean [2]float64
	for i, times := range ms {
		slices.Sort(times)
		mean[i] = 1000 * stat.Mean(times[:len(times)-len(times)/50], nil)
	}
	figures{"µs-without": {mean[0]}, "µs-with": {mean[1]}, "ratio": {mean[1] / mean[0]}}.report(b)
}
