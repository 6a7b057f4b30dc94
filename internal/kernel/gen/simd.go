package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Nothing here fuses a multiply with an add: the results must equal the Go
// twins' to the bit.

// eachGroup emits a loop over the slice parameter named counted, size values
// at a time, which advances the given pointers.
func eachGroup(counted string, size int, pointers []Mem, body func()) {
	left := Load(Param(counted).Len(), GP64())
	Label("group")
	SUBQ(U32(size), left)
	JL(LabelRef("done"))
	body()
	for _, p := range pointers {
		ADDQ(U32(size*floatBytes), p.Base)
	}
	JMP(LabelRef("group"))
	Label("done")
}

func emitNormal(l layout) {
	v := avx2
	lanes := v.bytes / floatBytes
	step := uint32(l.int("hashStep"))
	firstCounters := GLOBL("firstCounters", RODATA|NOPTR)
	for lane := range lanes {
		DATA(lane*floatBytes, U32(uint32(lane)*step))
	}

	TEXT("normalAVX2", NOSPLIT, "func(dst []float32, mean, std float32, key uint64)")
	dst := pointer("dst")
	mean, std := v.broadcast(parameter("mean")), v.broadcast(parameter("std"))
	key := Load(Param("key"), GP64())
	counter := v.apply(VPADDD, broadcastLow(key), firstCounters)
	SHRQ(U8(32), key)
	keyHigh := broadcastLow(key)

	eachGroup("dst", l.int("group"), []Mem{dst}, func() {
		mix := func(h reg.VecVirtual, shift uint8) reg.VecVirtual { return v.xor(h, v.apply(VPSRLD, h, U8(shift))) }
		h := v.apply(VPMULLD, mix(v.xor(counter, keyHigh), 16), v.bits(uint32(l.int("hashFirst"))))
		h = v.apply(VPMULLD, mix(h, 15), v.bits(uint32(l.int("hashSecond"))))
		h = mix(h, 15)
		VPADDD(v.bits(uint32(lanes)*step), counter, counter)

		angleBits := l.int("angleBits")
		radius := v.mul(gaussianRadius(l, v.apply(VPSRLD, h, U8(32-l.int("radiusBits")))), std)
		radius = v.xor(radius, v.and(v.apply(VPSLLD, h, U8(31-angleBits)), v.bits(1<<31)))

		steps := float32(int(1) << angleBits)
		n := v.convert(VCVTDQ2PS, v.and(h, v.bits(1<<angleBits-1)))
		t := v.mul(v.sub(n, v.constant((steps-1)/2)), v.constant(1/steps))
		square := v.mul(t, t)
		sin, cos := v.mul(polynomial(l, "sin", 3, square), t), polynomial(l, "cos", 3, square)
		VMOVUPS(v.add(v.mul(radius, cos), mean), dst)
		VMOVUPS(v.add(v.mul(radius, sin), mean), dst.Offset(v.bytes))
	})
	finish()
}

// broadcastLow copies a register's low 32 bits to every lane.
func broadcastLow(r reg.Register) reg.VecVirtual {
	all := YMM()
	VMOVQ(r, all.AsX())
	VPBROADCASTD(all.AsX(), all)
	return all
}

func gaussianRadius(l layout, n reg.VecVirtual) reg.VecVirtual {
	v := avx2
	rootHalf := v.bits(uint32(l.int("rootHalfBits")))
	bits := v.apply(VPSUBD, v.add(v.convert(VCVTDQ2PS, n), v.constant(0.5)), rootHalf)
	exponent := v.apply(VPSRAD, bits, U8(23))
	octaves := v.convert(VCVTDQ2PS, v.apply(VPSUBD, v.load(v.bits(uint32(l.int("radiusBits")))), exponent))
	f := v.sub(v.apply(VPADDD, v.and(bits, v.bits(1<<23-1)), rootHalf), v.constant(1))
	square := v.add(v.mul(polynomial(l, "log", 5, f), f), v.mul(octaves, v.constant(l.float("twoLn2"))))
	return v.convert(VSQRTPS, square)
}

// polynomial evaluates, by Horner's rule, the constants name0 to name<degree>.
func polynomial(l layout, name string, degree int, x reg.VecVirtual) Op {
	v := avx2
	coefficient := func(i int) Mem { return v.constant(l.float(fmt.Sprint(name, i))) }
	var sum Op = coefficient(degree)
	for i := degree - 1; i >= 0; i-- {
		sum = v.add(v.mul(x, sum), coefficient(i))
	}
	return sum
}

func emitClamp(l layout) {
	v := avx2
	TEXT("clampAVX2", NOSPLIT, "func(dst, src []float32, lo, hi float32)")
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
	TEXT("addScaledAVX2", NOSPLIT, "func(dst, src []float32, scale float32)")
	dst, src, scale := pointer("dst"), pointer("src"), v.broadcast(parameter("scale"))
	eachGroup("dst", l.int("group"), []Mem{dst, src}, func() {
		for at := 0; at < l.int("group")*floatBytes; at += v.bytes {
			VMOVUPS(v.add(v.mul(scale, src.Offset(at)), dst.Offset(at)), dst.Offset(at))
		}
	})
	finish()
}

func emitDot(l layout) {
	v := avx2
	TEXT("dotAVX2", NOSPLIT, "func(sums *[32]float32, a, b []float32)")
	memory := Mem{Base: Load(Param("sums"), GP64())}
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
