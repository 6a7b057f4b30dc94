package controller

import (
	"fmt"
	"math"
	"slices"

	"dmdmpc/internal/base/simd"
)

// Limits bounds each dimension of the control. A sample is limited for its
// rollout but enters the update as it was drawn, since limited samples would
// push the plan away from the bounds. The plan is then projected into them.
type Limits struct {
	// Min and Max each have one bound for each dimension, or are nil for none.
	Min, Max []float64
	// Squash bends a Gaussian's controls into the bounds, which must be finite,
	// instead of clamping them. The curve is the rational form of tanh,
	// x(27+x²)/(27+9x²): its slope is 1 midway, and it meets the bounds at x = ±3.
	Squash bool
	// ProblemClamps says that the Problem clamps each control to Min and Max
	// itself. It then gets the samples as they were drawn, which saves a copy of the
	// batch. It has no effect with Squash.
	ProblemClamps bool
}

// squashReach is where squash goes flat.
const squashReach = 3

func squash(x float64) float64 {
	x = min(max(x, -squashReach), squashReach)
	return x * (27 + x*x) / (27 + 9*x*x)
}

// unsquash inverts squash, by (1+y)/(1-y) = ((3+x)/(3-x))³.
func unsquash(y float64) float64 {
	above, below := math.Cbrt(1+y), math.Cbrt(1-y)
	return squashReach * (above - below) / (above + below)
}

func (l Limits) validate(dims int) error {
	for _, bounds := range [][]float64{l.Min, l.Max} {
		if bounds != nil && len(bounds) != dims {
			return fmt.Errorf("the limits have %d bounds for a control of %d dimensions", len(bounds), dims)
		}
	}
	l = l.filled(dims)
	for dim, lo := range l.Min {
		switch hi := l.Max[dim]; {
		case !(lo <= hi) || !inRange(l.project(dim, 0)):
			return fmt.Errorf("the limits of dimension %d, [%g, %g], admit no control", dim, lo, hi)
		case l.Squash && !(inRange(lo, hi) && hi-lo > 1e-30):
			return fmt.Errorf("the limits of dimension %d are [%g, %g]; Squash needs them finite and apart", dim, lo, hi)
		}
	}
	return nil
}

// filled returns a copy with infinite bounds in place of missing ones.
func (l Limits) filled(dims int) Limits {
	full := l
	full.Min, full.Max = slices.Repeat([]float64{math.Inf(-1)}, dims), slices.Repeat([]float64{math.Inf(1)}, dims)
	copy(full.Min, l.Min)
	copy(full.Max, l.Max)
	return full
}

func (l Limits) project(dim int, x float64) float64 { return min(max(x, l.Min[dim]), l.Max[dim]) }

func (l Limits) span(dim int) (middle, half float64) {
	return (l.Min[dim] + l.Max[dim]) / 2, (l.Max[dim] - l.Min[dim]) / 2
}

// ofPlan returns the bounds of the plan's means.
func (l Limits) ofPlan() Limits {
	bounds := l.filled(len(l.Min))
	for dim := 0; l.Squash && dim < len(l.Min); dim++ {
		middle, half := l.span(dim)
		bounds.Min[dim], bounds.Max[dim] = middle-squashReach*half, middle+squashReach*half
	}
	return bounds
}

// planned returns the mean that yields the nearest control to u.
func (l Limits) planned(dim int, u float64) float64 {
	u = l.project(dim, u)
	if !l.Squash {
		return u
	}
	middle, half := l.span(dim)
	return middle + half*unsquash(min(max((u-middle)/half, -1), 1))
}

// limit turns one step of a plan into a control.
func (l Limits) limit(control []float64) {
	for dim, u := range control {
		if l.Squash {
			middle, half := l.span(dim)
			u = middle + half*squash((u-middle)/half)
		}
		control[dim] = l.project(dim, u)
	}
}

// apply does as limit does, for the samples of a batch from one index up to another.
func (l Limits) apply(dst, src *Batch, from, to int) {
	for step := range src.horizon {
		for dim := range src.dims {
			limited, drawn := dst.Row(step, dim)[from:to], src.Row(step, dim)[from:to]
			if l.Squash {
				middle, half := l.span(dim)
				for i, u := range drawn {
					limited[i] = float32(middle + half*squash((float64(u)-middle)*(1/half)))
				}
				drawn = limited
			}
			simd.Clamp(limited, drawn, float32(l.Min[dim]), float32(l.Max[dim]))
		}
	}
}
