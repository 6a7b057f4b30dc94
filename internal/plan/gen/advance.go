package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stepper emits one Euler step for one register's worth of a block.
type stepper struct {
	isa
	layout
	block, scene, cells Mem
}

func emitSteer(v isa, l layout) {
	TEXT("steer"+v.name, NOSPLIT, "func(b, s, steering, throttle, nextSteering, nextThrottle *byte)")
	const cacheLine = 64
	s := stepper{isa: v, layout: l, block: address("b"), scene: address("s")}
	for _, control := range []string{"Steering", "Throttle"} {
		now, next := address(strings.ToLower(control)), address("next"+control)
		lo, hi := s.setting("min"+control), s.setting("max"+control)
		for at := 0; at < l.vectorBytes(); at += v.bytes {
			VMOVUPS(s.clamp(s.load(now.Offset(at)), lo, hi), s.input("row"+control).Offset(at))
			if at%cacheLine == 0 {
				PREFETCHT0(next.Offset(at))
			}
		}
	}
	finish()
}

func emitAdvance(v isa, l layout) {
	TEXT("advance"+v.name, NOSPLIT, "func(b, s *byte, cells []float32)")
	s := stepper{v, l, address("b"), address("s"), pointer("cells")}
	left := GP64()
	MOVQ(U32(l.vectorBytes()/v.bytes), left)

	Label("lanes")
	x, y, cos, sin := s.move()
	s.integrate()
	cost := s.trackCost(x, y, cos, sin)
	VMOVUPS(s.add(s.add(cost, s.motionCost()), s.field("cost")), s.field("cost"))

	ADDQ(U32(v.bytes), s.block.Base)
	DECQ(left)
	JG(LabelRef("lanes"))
	finish()
}

func (s stepper) field(name string) Mem { return s.block.Offset(s.offset("block", name)) }

func (s stepper) input(row string) Mem { return s.field("input").Offset(s.int(row) * s.vectorBytes()) }

func (s stepper) setting(name string) reg.VecVirtual {
	return s.broadcast(s.scene.Offset(s.offset("scene", name)))
}

// rotate turns (x, y) by the angle that has this cosine and sine.
func (s stepper) rotate(x, y, cos, sin Op) (reg.VecVirtual, reg.VecVirtual) {
	rx, ry := s.mul(cos, x), s.mul(sin, x)
	VFNMADD231PS(y, sin, rx)
	VFMADD231PS(y, cos, ry)
	return rx, ry
}

// series returns 1 + x·(first + x·second).
func (s stepper) series(x reg.VecVirtual, first, second float32) reg.VecVirtual {
	r := s.load(s.constant(second))
	VFMADD213PS(s.constant(first), x, r)
	VFMADD213PS(s.constant(1), x, r)
	return r
}

// move steps the position and the heading, and returns them.
func (s stepper) move() (x, y, cos, sin reg.VecVirtual) {
	cos, sin = s.load(s.field("cos")), s.load(s.field("sin"))
	x, y = s.rotate(s.input("rowVX"), s.input("rowVY"), cos, sin)
	scale := s.setting("cellsPerStep")
	VFMADD213PS(s.field("x"), scale, x)
	VFMADD213PS(s.field("y"), scale, y)

	turn := s.mul(s.setting("dt"), s.input("rowYawRate"))
	square := s.mul(turn, turn)
	cos, sin = s.rotate(s.series(square, -1.0/2, 1.0/24), s.mul(turn, s.series(square, -1.0/6, 1.0/120)), cos, sin)

	VMOVUPS(x, s.field("x"))
	VMOVUPS(y, s.field("y"))
	VMOVUPS(cos, s.field("cos"))
	VMOVUPS(sin, s.field("sin"))
	return x, y, cos, sin
}

// integrate adds dt times the network's outputs, and the turning terms, to its inputs.
func (s stepper) integrate() {
	dt := s.setting("dt")
	turn := s.mul(dt, s.input("rowYawRate"))
	turning := map[int]reg.VecVirtual{
		s.int("rowVX"): s.mul(s.setting("turnX"), s.input("rowVY")),
		s.int("rowVY"): s.mul(s.setting("turnY"), s.input("rowVX")),
	}
	for row := range s.int("outputRows") {
		at := row * s.vectorBytes()
		value := s.load(s.field("input").Offset(at))
		VFMADD231PS(s.field("rate").Offset(at), dt, value)
		if term, ok := turning[row]; ok {
			VFMADD231PS(term, turn, value)
		}
		VMOVUPS(value, s.field("input").Offset(at))
	}
}

func (s stepper) trackCost(x, y, cos, sin reg.VecVirtual) reg.VecVirtual {
	reach := s.setting("reach")
	dx, dy := s.mul(reach, cos), s.mul(reach, sin)
	front, rear := s.lookUp(s.add(x, dx), s.add(y, dy)), s.lookUp(s.sub(x, dx), s.sub(y, dy))
	VMOVUPS(s.apply(VMAXPS, s.apply(VMAXPS, front, rear), s.field("peak")), s.field("peak"))
	return s.mul(s.add(front, rear), s.setting("trackHalf"))
}

func (s stepper) lookUp(x, y reg.VecVirtual) reg.VecVirtual {
	zero := s.constant(0)
	column := s.convert(VCVTTPS2DQ, s.clamp(x, zero, s.setting("lastColumn")))
	row := s.convert(VCVTTPS2DQ, s.clamp(y, zero, s.setting("lastRow")))
	index := s.apply(VPADDD, s.apply(VPMULLD, row, s.setting("width")), column)

	// A gather merges into its destination, which must differ from its index.
	value := s.zero()
	if s.isa == avx512 {
		all := K()
		KXNORW(reg.K0, reg.K0, all)
		VGATHERDPS(s.cells.Idx(index, floatBytes), all, value)
	} else {
		// QEMU 7.2, which tests this kernel, misreads an index in register 4.
		VMOVDQA(index, reg.Y15)
		VGATHERDPS(s.load(s.bits(1<<32-1)), s.cells.Idx(reg.Y15, floatBytes), value)
	}
	return value
}

func (s stepper) motionCost() reg.VecVirtual {
	vx, vy := s.load(s.input("rowVX")), s.load(s.input("rowVY"))
	square := s.mul(vx, vx)
	VFMADD231PS(vy, vy, square)
	speed := s.xor(s.convert(VSQRTPS, square), s.and(vx, s.setting("speedSign")))
	miss := s.abs(s.sub(speed, s.setting("targetSpeed")))
	slope := s.setting("speedLinear")
	VFMADD231PS(miss, s.setting("speedSquare"), slope)
	cost := s.mul(miss, slope)

	const greater = 0x1e
	sideways, allowed := s.abs(vy), s.mul(s.abs(vx), s.setting("slipTangent"))
	if s.isa == avx512 {
		sliding := K()
		VCMPPS(U8(greater), allowed, sideways, sliding)
		VADDPS(s.setting("slipWeight"), cost, sliding, cost)
		return cost
	}
	sliding := s.register()
	VCMPPS(U8(greater), allowed, sideways, sliding)
	return s.add(cost, s.and(sliding, s.setting("slipWeight")))
}
