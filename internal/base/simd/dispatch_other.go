//go:build !amd64 && !arm64

package simd

func normalGroups(dst []float32, mean, std float32, key uint64) { normalGo(dst, mean, std, key, 0) }

func clampGroups(dst, src []float32, lo, hi float32) { clampGo(dst, src, lo, hi) }

func addScaledGroups(dst, src []float32, scale float32) { addScaledGo(dst, src, scale) }

func deviateGroups(dst, src, weighted, weights []float32, mean float32) {
	deviateGo(dst, src, weighted, weights, mean)
}

func dotGroups(sums *[dotSums]float32, a, b []float32) { dotGo(sums, a, b) }
