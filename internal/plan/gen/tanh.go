package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// activate takes the sums of a tile, and returns the scaled tanh of each two
// outputs as pairs of 16-bit integers. It goes through two outputs a stage at a
// time, so that the CPU always has independent work in view.
func (s layerSpec) activate(sums []reg.VecVirtual) (pairs []reg.VecVirtual) {
	const together = 2 * shared
	wide := s.isa == avx512
	constant := func(x float32) Op {
		if wide {
			return s.load(s.constant(x))
		}
		return s.constant(x) // AVX2 has no registers to spare
	}
	limit := s.float("tanhLimit")
	hi, rounder := constant(limit), constant(s.float("unitRounder"))
	b, d, e := constant(s.float("tanhB")), constant(s.float("tanhD")), constant(s.float("tanhE"))
	one := constant(1)

	for ; len(sums) > 0; sums = sums[together:] {
		z := sums[:together]
		var top, bottom [together]reg.VecVirtual
		each := func(stage func(i int)) {
			for i := range together {
				stage(i)
			}
		}
		each(func(i int) {
			if wide {
				const lesserMagnitudeOwnSign = 2
				VRANGEPS(U8(lesserMagnitudeOwnSign), hi, z[i], z[i])
			} else {
				z[i] = s.clamp(z[i], s.constant(-limit), hi)
			}
		})
		each(func(i int) { top[i] = s.mul(z[i], z[i]) })
		each(func(i int) { bottom[i] = s.add(top[i], d) })
		each(func(i int) { VFMADD213PS(e, top[i], bottom[i]) })
		each(func(i int) { top[i] = s.add(top[i], b) })
		if wide {
			each(func(i int) { VRCP14PS(bottom[i], bottom[i]) })
			each(func(i int) { VFMADD213PS(one, bottom[i], top[i]) })
		} else {
			// AVX2's reciprocal is too coarse, and differs between vendors.
			each(func(i int) { top[i] = s.apply(VDIVPS, top[i], bottom[i]) })
			each(func(i int) { top[i] = s.add(top[i], one) })
		}
		each(func(i int) { VFMADD213PS(rounder, top[i], z[i]) })
		for i := range shared {
			pairs = append(pairs, s.pair(z[i], z[shared+i]))
		}
	}
	return pairs
}

// pair joins the low 16 bits of each lane of two registers.
func (v isa) pair(low, high reg.VecVirtual) reg.VecVirtual {
	joined := v.apply(VPSLLD, high, U8(16))
	if v == avx512 {
		const firstOrSecondAndThird = 0xf8
		VPTERNLOGD(U8(firstOrSecondAndThird), v.bits(0xffff), low, joined)
	} else {
		const evenWords = 0x55
		VPBLENDW(U8(evenWords), low, joined, joined)
	}
	return joined
}
