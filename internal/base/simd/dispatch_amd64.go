package simd

import "golang.org/x/sys/cpu"

func normalGroups(dst []float32, mean, std float32, key uint64) {
	if cpu.X86.HasAVX2 {
		normalAVX2(dst, mean, std, key)
	} else {
		normalGo(dst, mean, std, key, 0)
	}
}

func clampGroups(dst, src []float32, lo, hi float32) {
	if cpu.X86.HasAVX2 {
		clampAVX2(dst, src, lo, hi)
	} else {
		clampGo(dst, src, lo, hi)
	}
}

func addScaledGroups(dst, src []float32, scale float32) {
	if cpu.X86.HasAVX2 {
		addScaledAVX2(dst, src, scale)
	} else {
		addScaledGo(dst, src, scale)
	}
}

func deviateGroups(dst, src, weighted, weights []float32, mean float32) {
	if cpu.X86.HasAVX2 {
		deviateAVX2(dst, src, weighted, weights, mean)
	} else {
		deviateGo(dst, src, weighted, weights, mean)
	}
}

func dotGroups(sums *[dotSums]float32, a, b []float32) {
	if cpu.X86.HasAVX2 {
		dotAVX2(sums, a, b)
	} else {
		dotGo(sums, a, b)
	}
}

// normalAVX2 equals normalGo from index 0.
//
//go:noescape
func normalAVX2(dst []float32, mean, std float32, key uint64)

// clampAVX2 equals clampGo, for whole groups.
//
//go:noescape
func clampAVX2(dst, src []float32, lo, hi float32)

// addScaledAVX2 equals addScaledGo, for whole groups.
//
//go:noescape
func addScaledAVX2(dst, src []float32, scale float32)

// deviateAVX2 equals deviateGo, for whole groups.
//
//go:noescape
func deviateAVX2(dst, src, weighted, weights []float32, mean float32)

// dotAVX2 equals dotGo, for a multiple of dotSums values.
//
//go:noescape
func dotAVX2(sums *[dotSums]float32, a, b []float32)
