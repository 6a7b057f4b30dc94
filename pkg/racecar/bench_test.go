package racecar_test

import (
	"slices"
	"testing"
	"time"
)

// BenchmarkCostHook gives the median step with the manual's cost over that without. The limit is
// such that the two cars drive alike, and their steps take turns, so that both meet the same noise.
func BenchmarkCostHook(b *testing.B) {
	for profile, samples := range map[string]string{"roboracer_race": "256", "paper_sim": "1920"} {
		b.Run(profile, func(b *testing.B) {
			full := settings{"threads": "1", "samples": samples}
			if profile == "paper_sim" {
				full["horizon"], full["target_speed"] = "100", "11"
			}
			plain := newRig(b, profile, full)
			full["slow.limit"] = "50"
			rigs, took := [2]*rig{plain, newRig(b, profile, full, speedLimit)}, [2][]time.Duration{}
			for _, r := range rigs {
				r.drive(underWay)
			}
			for b.Loop() {
				for i, r := range rigs {
					in, began := r.sense(), time.Now()
					c, err := r.Step(r.now, in)
					took[i] = append(took[i], time.Since(began))
					r.obey(c, err)
				}
			}
			median := func(d []time.Duration) float64 { slices.Sort(d); return d[len(d)/2].Seconds() }
			b.ReportMetric(1e6*median(took[0]), "µs/tick")
			b.ReportMetric(median(took[1])/median(took[0]), "ratio")
		})
	}
}
