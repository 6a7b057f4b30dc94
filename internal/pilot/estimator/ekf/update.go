package ekf

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/num"
)

const (
	// huberLimit is the normalised innovation beyond which a measurement's pull stops growing.
	huberLimit = 3
	// The model is far from linear in its parameters. They take only this share of each update
	// (a partial-update Schmidt-Kalman filter), and a positive one changes by at most largestStep of itself.
	partialShare, largestStep = 0.6, 0.02
)

// project returns H·P·Hᵀ for the Jacobian h of one measured number, and leaves P·Hᵀ in scratch[0].
func (f *Filter) project(h *vector) float64 {
	n, ph := f.active, &f.scratch[0]
	*ph = vector{}
	for k, slope := range h[:n] {
		if slope != 0 {
			floats.AddScaled(ph[:n], slope, f.covariance[k][:n])
		}
	}
	return max(dot(h, ph), 0)
}

// update is the measurement update for one number of that noise variance, which counts as 1/redundancy
// of an independent one. Several numbers that were predicted together share one correction, which
// sums the changes so far. It returns the normalised innovation, and the noise's share of its variance.
func (f *Filter) update(innovation, noise, redundancy float64, h, correction *vector) (normalised, noiseShare float64) {
	variance := f.project(h) + noise
	innovation -= dot(h, correction)
	if math.IsNaN(innovation + variance) {
		return 0, 0
	}
	normalised, noiseShare = innovation/math.Sqrt(variance), noise/variance
	variance = (variance + (redundancy-1)*noise) * max(1, math.Abs(normalised)/huberLimit)
	n, ph := f.active, &f.scratch[0]
	for i, g := range ph[:n] {
		if g == 0 {
			continue
		}
		v, row, gain := &f.variable[i], &f.covariance[i], g/variance
		step := gain * innovation
		if i < lasting {
			floats.AddScaled(row[:n], -gain, ph[:n])
		} else {
			floats.AddScaled(row[:lasting], -gain, ph[:lasting])
			floats.AddScaled(row[lasting:], -partialShare*(2-partialShare)*gain, ph[lasting:])
			if step *= partialShare; v.lo > 0 {
				step = num.Limit(step, largestStep**v.value)
			}
		}
		next := num.Clamp(*v.value+step, v.lo, v.hi)
		correction[i], *v.value = correction[i]+next-*v.value, next
	}
	return normalised, noiseShare
}

// fuse is update for a channel whose noise is learned. It returns the normalised innovation.
func (f *Filter) fuse(c channel, innovation float64, h, correction *vector) float64 {
	n := &f.noise[c]
	normalised, share := f.update(innovation, n.variance, n.redundancy(c), h, correction)
	n.observe(c, normalised, share)
	return normalised
}

// fuseAndRecord is fuse for a sensor that is not gated.
func (f *Filter) fuseAndRecord(c channel, to *Innovation, innovation float64, h, correction *vector) {
	to.record(f.at, innovation, f.fuse(c, innovation, h, correction), f.noise[c].variance)
}

func dot(a, b *vector) float64 {
	sum := 0.0
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
