package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// shared is the number of registers of samples that use each broadcast weight.
	shared = 2
	// unroll is the number of input rows in one pass of the inner loop. Every
	// layer has a multiple of it.
	unroll = 2
)

// layerSpec describes one layer function.
type layerSpec struct {
	isa
	layout
	fixed   bool // the inputs are pairs of 16-bit integers
	hidden  bool // so are the outputs, after tanh
	relu    bool
	hasVNNI bool
}

func emitLayers(v isa, l layout) {
	layerSpec{isa: v, layout: l, hidden: true}.emit("first" + v.name)
	layerSpec{isa: v, layout: l, fixed: true, hidden: true}.emit("middle" + v.name)
	layerSpec{isa: v, layout: l, fixed: true}.emit("last" + v.name)
	layerSpec{isa: v, layout: l, relu: true}.emit("relu" + v.name)
	layerSpec{isa: v, layout: l}.emit("output" + v.name)
	layerSpec{isa: v, layout: l, fixed: true, hidden: true, hasVNNI: true}.emit("middleVNNI" + v.name)
	layerSpec{isa: v, layout: l, fixed: true, hasVNNI: true}.emit("lastVNNI" + v.name)
}

// first reports whether the layer reads the state, whose number of rows is known.
func (s layerSpec) first() bool { return s.hidden && !s.fixed }

func (s layerSpec) tile() int {
	if s.hidden && s.isa == avx512 {
		return s.int("tileAVX512")
	}
	return s.int("tileNarrow")
}

// word addresses one output's nth word from here.
func (s layerSpec) word(words Mem, n, out int) Mem {
	return words.Offset((n*s.tile() + out) * floatBytes)
}

func (s layerSpec) skipWords(words Mem, n int) { ADDQ(U32(n*s.tile()*floatBytes), words.Base) }

func (s layerSpec) emit(symbol string) {
	TEXT(symbol, NOSPLIT, fmt.Sprintf("func(dst, src [][%d]float32, words []uint32)", s.int("Lanes")))
	row, width := s.vectorBytes(), shared*s.bytes
	inputs, lane := Load(Param("src").Len(), GP64()), GP64()
	XORQ(lane, lane)

	Label("lanes")
	dst, src, words := pointer("dst"), pointer("src"), pointer("words")
	rowsLeft := Load(Param("dst").Len(), GP64())
	ADDQ(lane, dst.Base)
	ADDQ(lane, src.Base)

	if s.isa == avx2 && s.first() {
		s.staggerTiles(dst, src, words, rowsLeft)
	} else {
		s.eachTile(dst, src, words, inputs, rowsLeft)
	}
	ADDQ(U32(width), lane)
	CMPQ(lane, U32(row))
	JL(LabelRef("lanes"))
	finish()
}

func (s layerSpec) eachTile(dst, src, words Mem, inputs, rowsLeft reg.Register) {
	row := s.vectorBytes()
	Label("tile")
	results := s.sumTile(src, words, inputs)
	if s.hidden {
		results = s.activate(results)
	}
	if s.relu {
		zero := s.zero()
		for _, sum := range results {
			VMAXPS(sum, zero, sum) // in this order a NaN stays one
		}
	}
	for i, result := range results {
		VMOVUPS(result, dst.Offset(i/shared*row+i%shared*s.bytes))
	}
	rowsPerTile := len(results) / shared
	ADDQ(U32(rowsPerTile*row), dst.Base)
	SUBQ(U32(rowsPerTile), rowsLeft)
	JG(LabelRef("tile"))
}

// sumTile returns, for each output of a tile, the weighted sums of the samples
// that start at src. It leaves words at the next tile.
func (s layerSpec) sumTile(src, words Mem, inputs reg.Register) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, s.tile()*shared)
	from := Mem{Base: GP64()}
	LEAQ(src, from.Base)
	if !s.fixed {
		for i := range sums {
			sums[i] = s.broadcast(s.word(words, 0, i/shared))
		}
		s.skipWords(words, 1)
	}
	if s.first() {
		s.accumulate(sums, from, words, s.int("inputRows"))
		return sums
	}

	left := GP64()
	MOVQ(inputs, left)
	pass := func() {
		s.accumulate(sums, from, words, unroll)
		ADDQ(U32(unroll*s.vectorBytes()), from.Base)
		SUBQ(U32(unroll), left)
	}
	if s.isa == avx2 && s.hidden { // where the time goes, spare the additions to zero
		pass()
		JLE(LabelRef("summed"))
	} else if s.fixed {
		for i := range sums {
			sums[i] = s.zero()
		}
	}
	Label("inputs")
	pass()
	JG(LabelRef("inputs"))
	if !s.fixed {
		return sums
	}
	Label("summed")

	for out := range s.tile() {
		scale, bias := s.broadcast(s.word(words, 0, out)), s.broadcast(s.word(words, 1, out))
		for _, sum := range sums[out*shared : (out+1)*shared] {
			VCVTDQ2PS(sum, sum)
			VFMADD213PS(bias, scale, sum)
		}
	}
	s.skipWords(words, 2)
	return sums
}

// accumulate adds that many rows of inputs to the sums, and moves words past their weights.
func (s layerSpec) accumulate(sums []reg.VecVirtual, from, words Mem, rows int) {
	for row := range rows {
		var x [shared]reg.VecVirtual
		for i := range x {
			x[i] = s.load(from.Offset(row*s.vectorBytes() + i*s.bytes))
		}
		for out := range s.tile() {
			w := s.broadcast(s.word(words, row, out))
			for i, sum := range sums[out*shared : (out+1)*shared] {
				switch {
				case sum == nil:
					sums[out*shared+i] = s.apply(VPMADDWD, w, x[i])
				case !s.fixed:
					VFMADD231PS(x[i], w, sum)
				case s.hasVNNI:
					VPDPWSSD(x[i], w, sum)
				default:
					VPADDD(s.apply(VPMADDWD, w, x[i]), sum, sum)
				}
			}
		}
	}
	s.skipWords(words, rows)
}
