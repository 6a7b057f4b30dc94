package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// staggerTiles is the first layer's loop with AVX2. Its sums want only the multipliers, and tanh is a long
// chain that wants the adders and the divider. So each half of a tile is summed during the tanh of the half before.
func (s layerSpec) staggerTiles(dst, src, words Mem, rowsLeft reg.Register) {
	fresh := func() []reg.VecVirtual { return []reg.VecVirtual{YMM(), YMM(), YMM(), YMM()} }
	even, odd := fresh(), fresh()
	activate := func(z []reg.VecVirtual, row int) []func() {
		return append(s.tanhAVX2(z), func() {
			for i := range shared {
				VMOVUPS(s.pair(z[i], z[shared+i]), dst.Offset(row*s.vectorBytes()+i*s.bytes))
			}
		})
	}
	mingle(s.sumHalf(even, src, words, 0), nil)
	Label("tile")
	mingle(s.sumHalf(odd, src, words, 1), activate(even, 0))
	SUBQ(U32(2), rowsLeft)
	JLE(LabelRef("drain"))
	s.skipWords(words, 1+s.int("inputRows"))
	mingle(s.sumHalf(even, src, words, 0), activate(odd, 1))
	ADDQ(U32(2*s.vectorBytes()), dst.Base)
	JMP(LabelRef("tile"))
	Label("drain")
	mingle(activate(odd, 1), nil)
}

// sumHalf returns the steps that sum two of a tile's outputs.
func (s layerSpec) sumHalf(sums []reg.VecVirtual, src, words Mem, half int) (steps []func()) {
	steps = append(steps, func() {
		for i, sum := range sums {
			VBROADCASTSS(s.word(words, 0, 2*half+i/shared), sum)
		}
	})
	for row := range s.int("inputRows") {
		steps = append(steps, func() {
			x := [shared]reg.VecVirtual{s.load(src.Offset(row * s.vectorBytes())), s.load(src.Offset(row*s.vectorBytes() + s.bytes))}
			for out := range 2 {
				w := s.broadcast(s.word(words, 1+row, 2*half+out))
				for i := range shared {
					VFMADD231PS(x[i], w, sums[out*shared+i])
				}
			}
		})
	}
	return steps
}

// mingle takes the steps of both lists, spread evenly among each other.
func mingle(a, b []func()) {
	for i, j := 0, 0; i < len(a) || j < len(b); {
		if j < len(b) && j*len(a) <= i*len(b) {
			b[j]()
			j++
		} else {
			a[i]()
			i++
		}
	}
}
