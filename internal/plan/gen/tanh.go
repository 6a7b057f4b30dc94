package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// activate takes the sums of a tile, and returns the scaled tanh of each two
// outputs as pairs of 16-bit integers. It goes through two outputs a stage at a
// time, so that the CPU always has independent work in view.
func (s layerSpec) activate(sums []reg.VecVirtual) (pairs []reg.VecVirtual) {
	tanh := func(z []reg.VecVirtual) { mingle(s.tanhAVX2(z), nil) }
	if s.isa == avx512 {
		tanh = s.tanhAVX512()
	}
	for z := range slices.Chunk(sums, 2*shared) {
		tanh(z)
		for i := range shared {
			pairs = append(pairs, s.pair(z[i], z[shared+i]))
		}
	}
	return pairs
}

func (s layerSpec) named(constant string) reg.VecVirtual {
	return s.load(s.constant(s.float(constant)))
}

// tanhAVX512 loads the constants, and returns what leaves the scaled tanh of each z in its low 16 bits.
func (s layerSpec) tanhAVX512() func(z []reg.VecVirtual) {
	const lesserMagnitudeOwnSign = 2
	limit, rounder := s.named("tanhLimit"), s.named("unitRounder")
	b, d, e, one := s.named("tanhB"), s.named("tanhD"), s.named("tanhE"), s.load(s.constant(1))
	return func(z []reg.VecVirtual) {
		top, bottom := make([]reg.VecVirtual, len(z)), make([]reg.VecVirtual, len(z))
		each := func(stage func(i int)) {
			for i := range z {
				stage(i)
			}
		}
		each(func(i int) { VRANGEPS(U8(lesserMagnitudeOwnSign), limit, z[i], z[i]) })
		each(func(i int) { top[i] = s.mul(z[i], z[i]) })
		each(func(i int) { bottom[i] = s.add(top[i], d) })
		each(func(i int) { VFMADD213PS(e, top[i], bottom[i]) })
		each(func(i int) { top[i] = s.add(top[i], b) })
		each(func(i int) { VRCP14PS(bottom[i], bottom[i]) })
		each(func(i int) { VFMADD213PS(one, bottom[i], top[i]) })
		each(func(i int) { VFMADD213PS(rounder, top[i], z[i]) })
	}
}

// tanhAVX2 returns steps that do the same. Between two of them it holds one register for each z, and no constant.
func (s layerSpec) tanhAVX2(z []reg.VecVirtual) (steps []func()) {
	top := make([]reg.VecVirtual, len(z))
	each := func(x float32, stage func(i int, x Op)) {
		steps = append(steps, func() {
			constant := s.load(s.constant(x))
			for i := range z {
				stage(i, constant)
			}
		})
	}
	each(-s.float("tanhLimit"), func(i int, least Op) { VMAXPS(least, z[i], z[i]) })
	each(s.float("tanhLimit"), func(i int, most Op) { VMINPS(most, z[i], z[i]) })
	steps = append(steps, func() {
		for i := range z {
			top[i] = s.mul(z[i], z[i])
		}
	})
	for two := range slices.Chunk(top, 2) {
		steps = append(steps, func() { s.divide(two) })
	}
	steps = append(steps, slices.Repeat([]func(){func() {}}, 4)...) // for other work, while the divisions run
	each(1, func(i int, one Op) { VADDPS(one, top[i], top[i]) })
	each(s.float("unitRounder"), func(i int, rounder Op) { VFMADD213PS(rounder, top[i], z[i]) })
	return steps
}

// divide turns each square into tanh's fraction. AVX2's reciprocal is too coarse for that, and differs between vendors.
func (s layerSpec) divide(squares []reg.VecVirtual) {
	d, bottom := s.named("tanhD"), make([]reg.VecVirtual, len(squares))
	for i, square := range squares {
		bottom[i] = s.add(square, d)
	}
	b, e := s.named("tanhB"), s.named("tanhE")
	for i, square := range squares {
		VFMADD213PS(e, square, bottom[i])
		VADDPS(b, square, square)
	}
	for i, top := range squares {
		VDIVPS(bottom[i], top, top)
	}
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
