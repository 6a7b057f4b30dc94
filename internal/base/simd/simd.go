// Package simd holds the bulk arithmetic of sampling. Every function gives the
// same bits on every CPU: the assembly and its Go twin round after each
// operation, in the same order. The float32 conversions in the twins stop the
// compiler from fusing a multiply with an add.
package simd

import "math"

// Normal fills dst with independent draws from N(mean, std²). The draw at an
// index depends on that index and on key alone.
func Normal(dst []float32, mean, std float32, key uint64) {
	whole := len(dst) &^ (group - 1)
	normalGroups(dst[:whole], mean, std, key)
	if whole < len(dst) {
		var last [group]float32
		normalGo(last[:], mean, std, key, whole)
		copy(dst[whole:], last[:])
	}
}

// Skip returns the key whose draws are those of key from index n on. n is a
// multiple of 16.
func Skip(key uint64, n int) uint64 {
	return key&^math.MaxUint32 | uint64(uint32(key)+uint32(n/2)*hashStep)
}

// Clamp sets dst[i] to src[i] brought into [lo, hi].
func Clamp(dst, src []float32, lo, hi float32) {
	src = src[:len(dst)]
	whole := len(dst) &^ (group - 1)
	clampGroups(dst[:whole], src, lo, hi)
	clampGo(dst[whole:], src[whole:], lo, hi)
}

// AddScaled adds scale*src[i] to dst[i].
func AddScaled(dst, src []float32, scale float32) {
	src = src[:len(dst)]
	whole := len(dst) &^ (group - 1)
	addScaledGroups(dst[:whole], src, scale)
	addScaledGo(dst[whole:], src[whole:], scale)
}

// Deviate sets dst[i] to src[i] − mean, and weighted[i] to weights[i] times that.
func Deviate(dst, src, weighted, weights []float32, mean float32) {
	src, weighted, weights = src[:len(dst)], weighted[:len(dst)], weights[:len(dst)]
	whole := len(dst) &^ (group - 1)
	deviateGroups(dst[:whole], src, weighted, weights, mean)
	deviateGo(dst[whole:], src[whole:], weighted[whole:], weights[whole:], mean)
}

// Dot returns the sum of a[i]*b[i].
func Dot(a, b []float32) float64 {
	b = b[:len(a)]
	whole := len(a) &^ (dotSums - 1)
	var sums [dotSums]float32
	dotGroups(&sums, a[:whole], b)
	dotGo(&sums, a[whole:], b[whole:])
	total := 0.0
	for _, sum := range sums {
		total += float64(sum)
	}
	return total
}

// normalGo is the Box-Muller transform over whole groups, the first of which
// starts at index first. Each hash yields one value in each half of its group.
func normalGo(dst []float32, mean, std float32, key uint64, first int) {
	const half = group / 2
	for at := 0; at < len(dst); at += group {
		for lane := range half {
			h := hash(uint32((first+at)/2+lane), key)
			radius := float32(gaussianRadius(h>>(32-radiusBits)) * std)
			if h>>angleBits&1 != 0 {
				radius = -radius
			}
			sin, cos := halfTurn(h & (1<<angleBits - 1))
			dst[at+lane] = float32(radius*cos) + mean
			dst[at+half+lane] = float32(radius*sin) + mean
		}
	}
}

func hash(counter uint32, key uint64) uint32 {
	h := (counter*hashStep + uint32(key)) ^ uint32(key>>32)
	h = (h ^ h>>16) * hashFirst
	h = (h ^ h>>15) * hashSecond
	return h ^ h>>15
}

// gaussianRadius returns √(-2 ln u) for u = (n + ½) / 2^radiusBits.
func gaussianRadius(n uint32) float32 {
	bits := math.Float32bits(float32(n)+0.5) - rootHalfBits
	octaves := float32(radiusBits - int32(bits)>>23)
	f := math.Float32frombits(bits&(1<<23-1)+rootHalfBits) - 1
	series := float32(float32(cubic(f, log2, log3, log4, log5)*f)+log1) * f
	square := float32((float32(series)+log0)*f) + float32(octaves*twoLn2)
	return float32(math.Sqrt(float64(square)))
}

// halfTurn returns the sine and cosine of the nth of 2^angleBits angles that
// are spread evenly over (-π/2, π/2).
func halfTurn(n uint32) (sin, cos float32) {
	const steps = 1 << angleBits
	t := float32((float32(n) - (steps-1)/2.0) * (1.0 / steps))
	s := t * t
	return cubic(s, sin0, sin1, sin2, sin3) * t, cubic(s, cos0, cos1, cos2, cos3)
}

func cubic(x, c0, c1, c2, c3 float32) float32 {
	return float32((float32((float32(c3*x)+c2)*x)+c1)*x) + c0
}

func clampGo(dst, src []float32, lo, hi float32) {
	for i := range dst {
		dst[i] = min(max(src[i], lo), hi)
	}
}

func addScaledGo(dst, src []float32, scale float32) {
	for i := range dst {
		dst[i] += float32(scale * src[i])
	}
}

func deviateGo(dst, src, weighted, weights []float32, mean float32) {
	for i := range dst {
		dst[i] = src[i] - mean
		weighted[i] = weights[i] * dst[i]
	}
}

func dotGo(sums *[dotSums]float32, a, b []float32) {
	for i, x := range a {
		sums[i%dotSums] += float32(x * b[i])
	}
}
