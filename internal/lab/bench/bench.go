// Package bench times whole ticks of the pilot while it drives.
package bench

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/plan/kernel"
)

// warmUp is the number of ticks that fill the caches before any is timed.
const warmUp = 10

// affordableShare is the part of the period that a slow tick may take. The
// rest is for the messages, and for a computer busier than during the benchmark.
const affordableShare = 0.7

// Result holds the figures of one run.
type Result struct {
	Kernel  string `json:"kernel"`
	Threads int    `json:"threads"`
	Samples int    `json:"samples"`
	Horizon int    `json:"horizon"`
	Ticks   int    `json:"ticks"`

	NsPerStep     float64 `json:"ns_per_step"` // the median tick ÷ samples ÷ horizon
	TickMsMedian  float64 `json:"tick_ms_median"`
	TickMsP99     float64 `json:"tick_ms_p99"`
	AllocsPerTick float64 `json:"allocs_per_tick"`
	// AffordableSamples is the count at which nine ticks in ten would take affordableShare of the period.
	AffordableSamples int `json:"affordable_samples"`
}

// Run drives from start, and times that many of the ticks that plan, with their messages,
// or as many as fit in limit. The count of allocations covers the whole loop.
func Run(ctx context.Context, v params.Values, w pilot.World, start vehicle.State, ticks int, limit time.Duration) (Result, error) {
	p, err := newStopwatch(v, w, start)
	if err != nil {
		return Result{}, err
	}
	defer p.Close()

	ms := make([]float64, 0, ticks)
	runtime.GC()
	began := time.Now()
	for i := 0; i < warmUp && time.Since(began) < limit/10; i++ {
		p.loop.Step()
	}
	before := allocations()
	for len(ms) < ticks && (len(ms) == 0 || time.Since(began) < limit) {
		took, err := p.next()
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return Result{}, err
		}
		ms = append(ms, took)
	}
	allocated := allocations() - before

	slices.Sort(ms)
	quantile := func(q float64) float64 { return stat.Quantile(q, stat.Empirical, ms, nil) }
	affordable := int(float64(v.Samples) * affordableShare * pilot.Period.Seconds() * 1000 / quantile(0.9))
	return Result{
		Kernel: p.Kernel(), Threads: p.Threads(), Samples: v.Samples, Horizon: v.Horizon, Ticks: len(ms),
		NsPerStep:    quantile(0.5) * 1e6 / float64(v.Samples*v.Horizon),
		TickMsMedian: quantile(0.5), TickMsP99: quantile(0.99),
		AllocsPerTick:     float64(allocated / uint64(len(ms))),
		AffordableSamples: affordable / kernel.Lanes * kernel.Lanes,
	}, nil
}

// allocations counts the whole process's. Like Go's own benchmarks, Run rounds
// the share of a tick down, since the runtime makes a few when it starts a thread.
func allocations() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs
}
