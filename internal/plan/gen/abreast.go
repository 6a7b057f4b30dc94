package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// abreast holds one value for each of several groups. Drawing a group is one
// long chain of operations, which the CPU overlaps only if they come interleaved.
type abreast []Op

// with emits "a instruction b" for each group. A b of one element serves all.
func (a abreast) with(instruction func(...Op), b ...Op) abreast {
	result := make(abreast, len(a))
	for i := range a {
		result[i] = avx2.apply(instruction, a[i], b[i%len(b)])
	}
	return result
}

func (a abreast) convert(instruction func(...Op)) abreast {
	result := make(abreast, len(a))
	for i := range a {
		result[i] = avx2.convert(instruction, a[i])
	}
	return result
}

func (a abreast) store(to abreast) {
	for i := range a {
		VMOVUPS(a[i], to[i])
	}
}

// polynomial evaluates, by Horner's rule, the constants name0 to name<degree>.
func (a abreast) polynomial(l layout, name string, degree int) abreast {
	coefficient := func(i int) Op { return avx2.load(avx2.constant(l.float(fmt.Sprint(name, i)))) }
	sum := a.with(VMULPS, coefficient(degree))
	for i := degree - 1; i > 0; i-- {
		sum = sum.with(VADDPS, coefficient(i)).with(VMULPS, a...)
	}
	return sum.with(VADDPS, coefficient(0))
}
