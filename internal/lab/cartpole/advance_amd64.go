package cartpole

import "golang.org/x/sys/cpu"

func advance(b *block, forces []float32, noise, length float32) {
	done := 0
	if cpu.X86.HasAVX2 {
		done = len(forces) &^ (lanes - 1)
		advanceAVX2(b, forces, noise, length)
	}
	advanceGo(b, done, forces, noise, length)
}

// advanceAVX2 equals advanceGo from 0, for the whole vectors of at most blockSize forces.
//
//go:noescape
func advanceAVX2(b *block, forces []float32, noise, length float32)
