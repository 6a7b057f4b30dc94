//go:build amd64 || arm64

package simd

import "golang.org/x/sys/cpu"

// The assembly is AVX2 on the one architecture, and NEON on the other.
var hasVectors = cpu.X86.HasAVX2 || cpu.ARM64.HasASIMD

func normalGroups(dst []float32, mean, std float32, key uint64) {
	if hasVectors {
		normalVector(dst, mean, std, key)
	} else {
		normalGo(dst, mean, std, key, 0)
	}
}

func clampGroups(dst, src []float32, lo, hi float32) {
	if hasVectors {
		clampVector(dst, src, lo, hi)
	} else {
		clampGo(dst, src, lo, hi)
	}
}

func addScaledGroups(dst, src []float32, scale float32) {
	if hasVectors {
		addScaledVector(dst, src, scale)
	} else {
		addScaledGo(dst, src, scale)
	}
}

func deviateGroups(dst, src, weighted, weights []float32, mean float32) {
	if hasVectors {
		deviateVector(dst, src, weighted, weights, mean)
	} else {
		deviateGo(dst, src, weighted, weights, mean)
	}
}

func dotGroups(sums *[dotSums]float32, a, b []float32) {
	if hasVectors {
		dotVector(sums, a, b)
	} else {
		dotGo(sums, a, b)
	}
}

// normalVector equals normalGo from index 0.
//
//go:noescape
func normalVector(dst []float32, mean, std float32, key uint64)

// clampVector equals clampGo, for whole groups.
//
//go:noescape
func clampVector(dst, src []float32, lo, hi float32)

// addScaledVector equals addScaledGo, for whole groups.
//
//go:noescape
func addScaledVector(dst, src []float32, scale float32)

// deviateVector equals deviateGo, for whole groups.
//
//go:noescape
func deviateVector(dst, src, weighted, weights []float32, mean float32)

// dotVector equals dotGo, for a multiple of dotSums values.
//
//go:noescape
func dotVector(sums *[dotSums]float32, a, b []float32)
