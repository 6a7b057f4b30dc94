package controller

import (
	"fmt"
	"math"
	"slices"

	"dmdmpc/internal/simd"
)

// Limits bounds each dimension of the control. A sample is clamped for its
// rollout but enters the update as it was drawn, since clamped samples would
// push the plan away from the bounds. The plan is then projected into them.
type Limits struct {
	// Min and Max each have one bound for each dimension, or are nil for none.
	Min, Max []float64
}

func (l Limits) validate(dims int) error {
	for _, bounds := range [][]float64{l.Min, l.Max} {
		if bounds != nil && len(bounds) != dims {
			return fmt.Errorf("the limits have %d bounds for a control of %d dimensions", len(bounds), dims)
		}
	}
	l = l.filled(dims)
	for dim, lo := range l.Min {
		if hi := l.Max[dim]; !(lo <= hi) || math.IsInf(lo, 1) || math.IsInf(hi, -1) {
			return fmt.Errorf("the limits of dimension %d, [%g, %g], admit no control", dim, lo, hi)
		}
	}
	return nil
}

// filled returns a copy with infinite bounds in place of missing ones.
func (l Limits) filled(dims int) Limits {
	full := Limits{slices.Repeat([]float64{math.Inf(-1)}, dims), slices.Repeat([]float64{math.Inf(1)}, dims)}
	copy(full.Min, l.Min)
	copy(full.Max, l.Max)
	return full
}

func (l Limits) project(dim int, x float64) float64 { return min(max(x, l.Min[dim]), l.Max[dim]) }

func (l Limits) apply(dst, src *Batch) {
	for step := range src.horizon {
		for dim := range src.dims {
			simd.Clamp(dst.Row(step, dim), src.Row(step, dim), float32(l.Min[dim]), float32(l.Max[dim]))
		}
	}
}
