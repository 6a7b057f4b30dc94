package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// shared is the number of registers of samples that use each broadcast weight.
	shared = 2
	// unroll is the number of inputs in one pass of the inner loop. Every layer
	// has a multiple of it.
	unroll = 2
)

func emitLayers(v isa, l layout) {
	narrow := l.int("tileNarrow")
	tile := narrow
	if v == avx512 {
		tile = l.int("tileAVX512")
	}
	emitLayer(v, l, "hidden", tile, func(sums []reg.VecVirtual) { squash(v, l, sums) })
	emitLayer(v, l, "output", narrow, func([]reg.VecVirtual) {})
}

func emitLayer(v isa, l layout, name string, tile int, activate func([]reg.VecVirtual)) {
	TEXT(name+v.name, NOSPLIT, "func(dst, src [][32]float32, weights []float32)")
	row := l.vectorBytes()
	dst, src, weights := pointer("dst"), pointer("src"), pointer("weights")
	outputs, inputs := Load(Param("dst").Len(), GP64()), Load(Param("src").Len(), GP64())

	Label("tile")
	cursor := Mem{Base: GP64()}
	for lane := 0; lane < row; lane += shared * v.bytes {
		MOVQ(weights.Base, cursor.Base)
		sums := sumTile(v, row, tile, src, lane, cursor, inputs)
		activate(sums)
		for i, sum := range sums {
			VMOVUPS(sum, dst.Offset(i/shared*row+lane+i%shared*v.bytes))
		}
	}
	MOVQ(cursor.Base, weights.Base)
	ADDQ(U32(tile*row), dst.Base)
	SUBQ(U32(tile), outputs)
	JG(LabelRef("tile"))
	finish()
}

// sumTile returns, for each output of a tile, the weighted sums of the samples
// that start at byte lane of a row. It leaves weights at the next tile.
func sumTile(v isa, row, tile int, src Mem, lane int, weights Mem, inputs reg.Register) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, tile*shared)
	for i := range sums {
		sums[i] = v.broadcast(weights.Offset(i / shared * floatBytes))
	}
	ADDQ(U32(tile*floatBytes), weights.Base)
	from, left := Mem{Base: GP64()}, GP64()
	LEAQ(src.Offset(lane), from.Base)
	MOVQ(inputs, left)

	loop := "inputs_" + string(rune('a'+lane/(shared*v.bytes)))
	Label(loop)
	for input := range unroll {
		var x [shared]reg.VecVirtual
		for i := range x {
			x[i] = v.load(from.Offset(input*row + i*v.bytes))
		}
		for out := range tile {
			w := v.broadcast(weights.Offset((input*tile + out) * floatBytes))
			for i := range x {
				VFMADD231PS(x[i], w, sums[out*shared+i])
			}
		}
	}
	ADDQ(U32(unroll*row), from.Base)
	ADDQ(U32(unroll*tile*floatBytes), weights.Base)
	SUBQ(U32(unroll), left)
	JG(LabelRef(loop))
	return sums
}

// squash replaces each sum with its scaled tanh. It goes through several sums
// a stage at a time, so that the CPU always has independent work in view.
func squash(v isa, l layout, sums []reg.VecVirtual) {
	const together = 4
	limit := l.float("tanhLimit")
	constant := func(x float32) Op {
		if v == avx512 {
			return v.load(v.constant(x))
		}
		return v.constant(x) // AVX2 has no registers to spare
	}
	hi, b, d, e := constant(limit), constant(l.float("tanhB")), constant(l.float("tanhD")), constant(l.float("tanhE"))

	for ; len(sums) > 0; sums = sums[together:] {
		z := sums[:together]
		var top, bottom [together]reg.VecVirtual
		each := func(stage func(i int)) {
			for i := range together {
				stage(i)
			}
		}
		each(func(i int) {
			if v == avx512 {
				const lesserMagnitudeOwnSign = 2
				VRANGEPS(U8(lesserMagnitudeOwnSign), hi, z[i], z[i])
			} else {
				z[i] = v.clamp(z[i], v.constant(-limit), hi)
			}
		})
		each(func(i int) { top[i] = v.mul(z[i], z[i]) })
		each(func(i int) { bottom[i] = v.add(top[i], d) })
		each(func(i int) { VFMADD213PS(e, top[i], bottom[i]) })
		each(func(i int) { top[i] = v.add(top[i], b) })
		each(func(i int) {
			// AVX2's reciprocal is too coarse, and differs between vendors.
			if v == avx512 {
				top[i] = v.mul(top[i], v.convert(VRCP14PS, bottom[i]))
			} else {
				top[i] = v.apply(VDIVPS, top[i], bottom[i])
			}
		})
		each(func(i int) { VFMADD231PS(top[i], z[i], z[i]) })
	}
}
