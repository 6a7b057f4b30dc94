package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const floatBytes = 4

// isa is an instruction set. Its methods emit one operation and return the
// register that holds the result. Their last operand may be in memory.
type isa struct {
	name  string
	bytes int // in a register
}

var avx512, avx2 = isa{"AVX512", 64}, isa{"AVX2", 32}

func (v isa) register() reg.VecVirtual {
	if v == avx512 {
		return ZMM()
	}
	return YMM()
}

// pool holds the constants that have been emitted, by their symbol.
var pool = map[string]Mem{}

// bits returns read-only memory with that pattern in every lane.
func (v isa) bits(pattern uint32) Mem {
	name := fmt.Sprintf("all%d_%08x", v.bytes/floatBytes, pattern)
	if _, ok := pool[name]; !ok {
		pool[name] = GLOBL(name, RODATA|NOPTR)
		for at := 0; at < v.bytes; at += 8 {
			DATA(at, U64(uint64(pattern)<<32|uint64(pattern)))
		}
	}
	return pool[name]
}

func (v isa) constant(x float32) Mem { return v.bits(math.Float32bits(x)) }

func (v isa) load(from Op) reg.VecVirtual {
	r := v.register()
	VMOVUPS(from, r)
	return r
}

func (v isa) zero() reg.VecVirtual {
	r := v.register()
	VXORPS(r, r, r)
	return r
}

func (v isa) broadcast(from Mem) reg.VecVirtual {
	r := v.register()
	VBROADCASTSS(from, r)
	return r
}

// apply emits "a instruction b".
func (v isa) apply(instruction func(...Op), a, b Op) reg.VecVirtual {
	r := v.register()
	instruction(b, a, r)
	return r
}

func (v isa) add(a, b Op) reg.VecVirtual { return v.apply(VADDPS, a, b) }
func (v isa) sub(a, b Op) reg.VecVirtual { return v.apply(VSUBPS, a, b) }
func (v isa) mul(a, b Op) reg.VecVirtual { return v.apply(VMULPS, a, b) }
func (v isa) and(a, b Op) reg.VecVirtual { return v.apply(VANDPS, a, b) }
func (v isa) xor(a, b Op) reg.VecVirtual { return v.apply(VXORPS, a, b) }
func (v isa) abs(a Op) reg.VecVirtual    { return v.and(a, v.bits(1<<31-1)) }

// clamp turns NaN into lo.
func (v isa) clamp(x, lo, hi Op) reg.VecVirtual {
	return v.apply(VMINPS, v.apply(VMAXPS, x, lo), hi)
}

// convert emits an instruction of one operand.
func (v isa) convert(instruction func(...Op), a Op) reg.VecVirtual {
	r := v.register()
	instruction(a, r)
	return r
}

// pointer loads the address of a slice parameter's first element.
func pointer(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

// address loads a pointer parameter.
func address(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

// parameter returns the stack address of a scalar parameter.
func parameter(name string) Mem {
	basic, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// finish returns, leaving the registers' upper halves clean for Go's SSE code.
func finish() {
	VZEROUPPER()
	RET()
}
