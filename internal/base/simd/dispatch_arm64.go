package simd

import "golang.org/x/sys/cpu"

func normalGroups(dst []float32, mean, std float32, key uint64) {
	if cpu.ARM64.HasASIMD {
		normalNEON(dst, mean, std, key)
	} else {
		normalGo(dst, mean, std, key, 0)
	}
}

func clampGroups(dst, src []float32, lo, hi float32) {
	if cpu.ARM64.HasASIMD {
		clampNEON(dst, src, lo, hi)
	} else {
		clampGo(dst, src, lo, hi)
	}
}

func addScaledGroups(dst, src []float32, scale float32) {
	if cpu.ARM64.HasASIMD {
		addScaledNEON(dst, src, scale)
	} else {
		addScaledGo(dst, src, scale)
	}
}

func deviateGroups(dst, src, weighted, weights []float32, mean float32) {
	if cpu.ARM64.HasASIMD {
		deviateNEON(dst, src, weighted, weights, mean)
	} else {
		deviateGo(dst, src, weighted, weights, mean)
	}
}

func dotGroups(sums *[dotSums]float32, a, b []float32) {
	if cpu.ARM64.HasASIMD {
		dotNEON(sums, a, b)
	} else {
		dotGo(sums, a, b)
	}
}

// normalNEON equals normalGo from index 0.
//
//go:noescape
func normalNEON(dst []float32, mean, std float32, key uint64)

// clampNEON equals clampGo, for whole groups.
//
//go:noescape
func clampNEON(dst, src []float32, lo, hi float32)

// addScaledNEON equals addScaledGo, for whole groups.
//
//go:noescape
func addScaledNEON(dst, src []float32, scale float32)

// deviateNEON equals deviateGo, for whole groups.
//
//go:noescape
func deviateNEON(dst, src, weighted, weights []float32, mean float32)

// dotNEON equals dotGo, for a multiple of dotSums values.
//
//go:noescape
func dotNEON(sums *[dotSums]float32, a, b []float32)
