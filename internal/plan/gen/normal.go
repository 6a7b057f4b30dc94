package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// emitNormal makes three passes, which keep what the next needs in the two
// halves of each group. That leaves registers for more groups abreast.
func emitNormal(l layout) {
	v := avx2
	lanes := v.bytes / floatBytes
	step := uint32(l.int("hashStep"))
	firstCounters := GLOBL("firstCounters", RODATA|NOPTR)
	for lane := range lanes {
		DATA(lane*floatBytes, U32(uint32(lane)*step))
	}

	TEXT("normalVector", NOSPLIT, "func(dst []float32, mean, std float32, key uint64)")
	key := Load(Param("key"), GP64())
	counter := v.apply(VPADDD, broadcastLow(key), firstCounters)
	SHRQ(U8(32), key)
	keyHigh := broadcastLow(key)

	pass(l, "hash", 4, func(hashes, _ abreast) {
		h := make(abreast, len(hashes))
		for i := range h {
			h[i] = v.xor(counter, keyHigh)
			VPADDD(v.bits(uint32(lanes)*step), counter, counter)
		}
		mix := func(h abreast, shift uint8) abreast { return h.with(VXORPS, h.with(VPSRLD, U8(shift))...) }
		h = mix(h, 16).with(VPMULLD, v.bits(uint32(l.int("hashFirst"))))
		h = mix(h, 15).with(VPMULLD, v.bits(uint32(l.int("hashSecond"))))
		mix(h, 15).store(hashes)
	})
	pass(l, "radius", 5, func(hashes, radii abreast) {
		gaussianRadius(l, hashes, radii).with(VMULPS, v.broadcast(parameter("std"))).store(radii)
	})
	pass(l, "angle", 5, func(hashes, radii abreast) {
		h, bits := hashes.convert(VMOVUPS), l.int("angleBits")
		h.with(VPSLLD, U8(31-bits)).with(VANDPS, v.bits(1<<31)).with(VXORPS, radii...).store(radii)
		steps := float32(int(1) << bits)
		t := h.with(VANDPS, v.bits(1<<bits-1)).convert(VCVTDQ2PS).with(VSUBPS, v.constant((steps-1)/2)).with(VMULPS, v.constant(1/steps))
		t.store(hashes)
		square := t.with(VMULPS, t...)
		sin := square.polynomial(l, "sin", 3).with(VMULPS, hashes...)
		square.polynomial(l, "cos", 3).with(VMULPS, radii...).with(VADDPS, v.broadcast(parameter("mean"))).store(hashes)
		sin.with(VMULPS, radii...).with(VADDPS, v.broadcast(parameter("mean"))).store(radii)
	})
	finish()
}

// pass emits a loop over dst that takes n groups at a time, and one for the rest.
// body gets the address of each half of each group.
func pass(l layout, name string, n int, body func(first, second abreast)) {
	dst, left := pointer("dst"), Load(Param("dst").Len(), GP64())
	for _, groups := range []int{n, 1} {
		size := groups * l.int("group")
		var first, second abreast
		for at := 0; at < size*floatBytes; at += 2 * avx2.bytes {
			first, second = append(first, dst.Offset(at)), append(second, dst.Offset(at+avx2.bytes))
		}
		whileLeft(fmt.Sprint(name, groups), left, size, []Mem{dst}, func() { body(first, second) })
	}
}

// broadcastLow copies a register's low 32 bits to every lane.
func broadcastLow(r reg.Register) reg.VecVirtual {
	all := YMM()
	VMOVQ(r, all.AsX())
	VPBROADCASTD(all.AsX(), all)
	return all
}

func gaussianRadius(l layout, hashes, scratch abreast) abreast {
	v := avx2
	rootHalf := v.bits(uint32(l.int("rootHalfBits")))
	n := hashes.convert(VMOVUPS).with(VPSRLD, U8(32-l.int("radiusBits")))
	bits := n.convert(VCVTDQ2PS).with(VADDPS, v.constant(0.5)).with(VPSUBD, rootHalf)
	exponent := bits.with(VPSRAD, U8(23)).with(VPSUBD, v.bits(uint32(l.int("radiusBits"))))
	exponent.convert(VCVTDQ2PS).with(VMULPS, v.constant(l.float("twoLn2"))).store(scratch)
	f := bits.with(VANDPS, v.bits(1<<23-1)).with(VPADDD, rootHalf).with(VSUBPS, v.constant(1))
	return f.polynomial(l, "log", 5).with(VMULPS, f...).with(VSUBPS, scratch...).convert(VSQRTPS)
}
