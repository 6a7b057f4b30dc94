package kernel

import "golang.org/x/sys/cpu"

var layersNEON = vectorLayers{tileNarrow, false, hiddenNEON, hiddenNEON, outputNEON, reluNEON, outputNEON}

func vectorKernels() []Kernel {
	if !cpu.ARM64.HasASIMD {
		return nil
	}
	return []Kernel{{"neon", &layersNEON}}
}

// These are hiddenGo, outputGo and reluGo, for an even number of inputs.

//go:noescape
func hiddenNEON(dst, src []Vector, words []uint32)

//go:noescape
func outputNEON(dst, src []Vector, words []uint32)

//go:noescape
func reluNEON(dst, src []Vector, words []uint32)
