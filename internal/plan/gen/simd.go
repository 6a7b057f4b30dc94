package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Nothing here fuses a multiply with an add: the results must equal the Go
// twins' to the bit.

// eachGroup emits a loop over the slice parameter named counted, size values
// at a time, which advances the given pointers.
func eachGroup(counted string, size int, pointers []Mem, body func()) {
	whileLeft("group", Load(Param(counted).Len(), GP64()), size, pointers, body)
}

// whileLeft emits that loop over the count in left, and leaves the remainder there.
func whileLeft(label string, left reg.Register, size int, pointers []Mem, body func()) {
	Label(label)
	CMPQ(left, U32(size))
	JL(LabelRef(label + "done"))
	body()
	for _, p := range pointers {
		ADDQ(U32(size*floatBytes), p.Base)
	}
	SUBQ(U32(size), left)
	JMP(LabelRef(label))
	Label(label + "done")
}

func emitClamp(l layout) {
	v := avx2
	TEXT("clampVector", NOSPLIT, "func(dst, src []float32, lo, hi float32)")
	dst, src := pointer("dst"), pointer("src")
	lo, hi := v.broadcast(parameter("lo")), v.broadcast(parameter("hi"))
	eachGroup("dst", l.int("group"), []Mem{dst, src}, func() {
		for at := 0; at < l.int("group")*floatBytes; at += v.bytes {
			VMOVUPS(v.clamp(v.load(src.Offset(at)), lo, hi), dst.Offset(at))
		}
	})
	finish()
}

func emitAddScaled(l layout) {
	v := avx2
	TEXT("addScaledVector", NOSPLIT, "func(dst, src []float32, scale float32)")
	dst, src, scale := pointer("dst"), pointer("src"), v.broadcast(parameter("scale"))
	eachGroup("dst", l.int("group"), []Mem{dst, src}, func() {
		for at := 0; at < l.int("group")*floatBytes; at += v.bytes {
			VMOVUPS(v.add(v.mul(scale, src.Offset(at)), dst.Offset(at)), dst.Offset(at))
		}
	})
	finish()
}

func emitDeviate(l layout) {
	v := avx2
	TEXT("deviateVector", NOSPLIT, "func(dst, src, weighted, weights []float32, mean float32)")
	dst, src, weighted, weights := pointer("dst"), pointer("src"), pointer("weighted"), pointer("weights")
	mean := v.broadcast(parameter("mean"))
	eachGroup("dst", l.int("group"), []Mem{dst, src, weighted, weights}, func() {
		for at := 0; at < l.int("group")*floatBytes; at += v.bytes {
			deviation := v.sub(v.load(src.Offset(at)), mean)
			VMOVUPS(deviation, dst.Offset(at))
			VMOVUPS(v.mul(deviation, weights.Offset(at)), weighted.Offset(at))
		}
	})
	finish()
}

func emitDot(l layout) {
	v := avx2
	TEXT("dotVector", NOSPLIT, "func(sums *[32]float32, a, b []float32)")
	memory := address("sums")
	a, b := pointer("a"), pointer("b")
	sums := make([]reg.VecVirtual, l.int("dotSums")*floatBytes/v.bytes)
	for i := range sums {
		sums[i] = v.load(memory.Offset(i * v.bytes))
	}
	eachGroup("a", l.int("dotSums"), []Mem{a, b}, func() {
		for i, sum := range sums {
			VADDPS(v.mul(v.load(a.Offset(i*v.bytes)), b.Offset(i*v.bytes)), sum, sum)
		}
	})
	for i, sum := range sums {
		VMOVUPS(sum, memory.Offset(i*v.bytes))
	}
	finish()
}
