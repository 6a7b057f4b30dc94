package kernel

import "golang.org/x/sys/cpu"

// VNNI fuses a product with its sum. Its sets give the same bits as those without it.
var (
	layersVNNI    = vectorLayers{tileAVX512, true, firstAVX512, middleVNNIAVX512, lastVNNIAVX512, reluAVX512, outputAVX512}
	layersAVX512  = vectorLayers{tileAVX512, true, firstAVX512, middleAVX512, lastAVX512, reluAVX512, outputAVX512}
	layersAVXVNNI = vectorLayers{tileNarrow, true, firstAVX2, middleVNNIAVX2, lastVNNIAVX2, reluAVX2, outputAVX2}
	layersAVX2    = vectorLayers{tileNarrow, true, firstAVX2, middleAVX2, lastAVX2, reluAVX2, outputAVX2}
)

func vectorKernels() []Kernel {
	x86 := &cpu.X86
	if !x86.HasAVX2 || !x86.HasFMA {
		return nil
	}
	avx2 := Kernel{"avx2", &layersAVX2}
	if x86.HasAVXVNNI {
		avx2.layers = &layersAVXVNNI
	}
	switch {
	case !x86.HasAVX512F || !x86.HasAVX512DQ || !x86.HasAVX512BW:
		return []Kernel{avx2}
	case x86.HasAVX512VNNI:
		return []Kernel{{"avx512", &layersVNNI}, avx2}
	}
	return []Kernel{{"avx512", &layersAVX512}, avx2}
}

// vectorLayers describes these.

//go:noescape
func firstAVX512(dst, src []Vector, words []uint32)

//go:noescape
func middleAVX512(dst, src []Vector, words []uint32)

//go:noescape
func lastAVX512(dst, src []Vector, words []uint32)

//go:noescape
func middleVNNIAVX512(dst, src []Vector, words []uint32)

//go:noescape
func lastVNNIAVX512(dst, src []Vector, words []uint32)

//go:noescape
func firstAVX2(dst, src []Vector, words []uint32)

//go:noescape
func middleAVX2(dst, src []Vector, words []uint32)

//go:noescape
func lastAVX2(dst, src []Vector, words []uint32)

//go:noescape
func reluAVX512(dst, src []Vector, words []uint32)

//go:noescape
func outputAVX512(dst, src []Vector, words []uint32)

//go:noescape
func reluAVX2(dst, src []Vector, words []uint32)

//go:noescape
func outputAVX2(dst, src []Vector, words []uint32)

//go:noescape
func middleVNNIAVX2(dst, src []Vector, words []uint32)

//go:noescape
func lastVNNIAVX2(dst, src []Vector, words []uint32)
