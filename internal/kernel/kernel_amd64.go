package kernel

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	var kernels []Kernel
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		kernels = append(kernels, Kernel{"avx512", tileAVX512, hiddenAVX512, outputAVX512, advanceAVX512})
	}
	return append(kernels, Kernel{"avx2", tileNarrow, hiddenAVX2, outputAVX2, advanceAVX2})
}

// Each of these equals the function in twin.go whose name it starts with.

//go:noescape
func hiddenAVX512(dst, src []Vector, weights []float32)

//go:noescape
func outputAVX512(dst, src []Vector, weights []float32)

//go:noescape
func advanceAVX512(b *block, s *scene, cells []float32)

//go:noescape
func hiddenAVX2(dst, src []Vector, weights []float32)

//go:noescape
func outputAVX2(dst, src []Vector, weights []float32)

//go:noescape
func advanceAVX2(b *block, s *scene, cells []float32)
