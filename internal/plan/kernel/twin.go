package kernel

import "math"

// outputGo sets dst to W·src + b, with words from packFloat.
func outputGo(dst, src []Vector, words []uint32) {
	float := math.Float32frombits
	for ; len(dst) > 0; dst = dst[tileNarrow:] {
		bias := (*[tileNarrow]uint32)(words)
		tile := words[tileNarrow : tileNarrow*(1+len(src))]
		for lane := range Lanes {
			a, b, c, d := float(bias[0]), float(bias[1]), float(bias[2]), float(bias[3])
			for i := range src {
				x, w := src[i][lane], (*[tileNarrow]uint32)(tile[tileNarrow*i:])
				a += float(w[0]) * x
				b += float(w[1]) * x
				c += float(w[2]) * x
				d += float(w[3]) * x
			}
			dst[0][lane], dst[1][lane], dst[2][lane], dst[3][lane] = a, b, c, d
		}
		words = words[tileNarrow+len(tile):]
	}
}

// hiddenGo is outputGo followed by the scaled tanh.
func hiddenGo(dst, src []Vector, words []uint32) {
	outputGo(dst, src, words)
	for row := range dst {
		for lane, z := range &dst[row] {
			z = clamp(z, -tanhLimit, tanhLimit)
			s := z * z
			dst[row][lane] = z + z*(s+tanhB)/((s+tanhD)*s+tanhE)
		}
	}
}

// reluGo is outputGo followed by ReLU.
func reluGo(dst, src []Vector, words []uint32) {
	outputGo(dst, src, words)
	for row := range dst {
		for lane, z := range &dst[row] {
			dst[row][lane] = max(z, 0)
		}
	}
}
