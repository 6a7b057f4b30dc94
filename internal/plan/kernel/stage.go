package kernel

import "math"

// A stage is written once, as a function fooGo marked //dmdmpc:stage. "make
// generate" compiles it for each instruction set, and writes fooStage(kernel),
// which selects one. Until then, an edit makes Select refuse the assembly.
// The compiler refuses, by line, whatever breaks these rules:
//
//   - The parameters are pointers, to structs or Vectors, and []float32 tables.
//     The body is one loop, for i := range Lanes, with no branch in it.
//   - It stores to lane i of a Vector. It reads that, a float32 or int32 field, or
//     table[n]. Other indices, and the counts of inner loops, are constant.
//   - Locals are float32 or int32, or arrays and structs of them. Floats have
//     + - * /, min, max and the functions below; integers have + - *.
//     The package's other functions and methods are inlined.
//
// It cannot check these:
//
//   - The assembly does not check a table's index. Clamp it.
//   - A stage must not store through one parameter what it then uses through another.
//   - With a NaN, min and max give their last operand in assembly, and NaN in Go.
//   - A product is fused with a sum that takes it: the right one, if there are two.
//     float32(x*y) and unfused prevent that. All instruction sets give the same bits, but Go,
//     which fuses as it likes, only comes close.

// clamp turns NaN into lo, as the assembly does, so that no index leaves the map.
func clamp(x, lo, hi float32) float32 {
	if x > hi {
		return hi
	}
	if x > lo {
		return x
	}
	return lo
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// perRoot is 1/√x within 1.7e-5, for a normal x above 0. It spares the divider, which is the
// slowest unit, and unlike a CPU's own estimate it has the same bits everywhere.
func perRoot(x float32) float32 {
	rough := halfBitsFrom(0x1.4p63, x) // from 0.87 to 0.92 of the answer
	square := x * rough * rough
	return rough * (2.10235482 + square*(-1.76092807+square*0.663152656))
}

// halfBitsFrom takes half of x's bits, as an integer, from those of from.
func halfBitsFrom(from, x float32) float32 {
	return math.Float32frombits(math.Float32bits(from) - math.Float32bits(x)>>1)
}

// copySign returns the magnitude of x with the sign of sign.
func copySign(x, sign float32) float32 {
	return math.Float32frombits(math.Float32bits(abs(x)) | math.Float32bits(sign)&(1<<31))
}

// pick takes a comparison of floats by <, <=, > or >=.
func pick(condition bool, yes, no float32) float32 {
	if condition {
		return yes
	}
	return no
}

// nearby is table[index], and quicker where most lanes' indices lie within a few dozen of each other.
func nearby(table []float32, index int32) float32 { return table[index] }

// prefetch has the assembly start to bring Lanes values into the cache.
func prefetch(*float32) {}

// unfused keeps a product from being fused in the assembly, and leaves Go free to.
func unfused(product float32) float32 { return product }
