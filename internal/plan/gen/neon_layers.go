package main

import "dmdmpc/internal/plan/gen/a64"

// neonShared is the number of registers of samples that use each weight. A tile's sums
// take the first half of the registers, and its four outputs' weights for an input take one.
const neonShared = 4

// neonLayers returns the twins of hiddenGo, outputGo and reluGo, in float32.
func neonLayers(l layout) string {
	var f a64.File
	neonLayer(&f, l, "hiddenNEON", func(z a64.V) { neonTanh(&f, l, z) })
	neonLayer(&f, l, "outputNEON", func(a64.V) {})
	neonLayer(&f, l, "reluNEON", func(z a64.V) {
		zero := f.Float(28, 0)
		for i := range a64.V(neonShared) {
			f.Do(a64.Fmaxnm, z+i, z+i, zero)
		}
	})
	return f.String()
}

func neonLayer(f *a64.File, l layout, symbol string, activate func(sums a64.V)) {
	const (
		dst, rowsLeft, src, inputs, words, lane, from, left a64.X = 0, 1, 2, 3, 4, 5, 6, 7
		samples, weights                                    a64.V = 16, 20
	)
	tile, row := l.int("tileNarrow"), l.vectorBytes()
	sum := func(out, i int) a64.V { return a64.V(out*neonShared + i) }
	f.Go("MOVD src_len+32(FP), %v", inputs)
	f.Go("MOVD $0, %v", lane)

	f.Go("lanes:")
	f.Go("MOVD dst_base+0(FP), %v", dst)
	f.Go("MOVD dst_len+8(FP), %v", rowsLeft)
	f.Go("MOVD src_base+24(FP), %v", src)
	f.Go("MOVD words_base+48(FP), %v", words)
	f.Go("ADD %v, %v", lane, dst)
	f.Go("ADD %v, %v", lane, src)

	f.Go("tile:")
	f.Load(weights, words, 0)
	for i := range tile * neonShared {
		f.Dup(a64.V(i), weights, i/neonShared)
	}
	f.Go("ADD $%d, %v", a64.Bytes, words)
	f.Go("MOVD %v, %v", src, from)
	f.Go("MOVD %v, %v", inputs, left)

	f.Go("inputs:")
	for in := range unroll {
		f.Load(weights, words, in*a64.Bytes)
		for i := range neonShared {
			f.Load(samples+a64.V(i), from, in*row+i*a64.Bytes)
		}
		for i := range tile * neonShared {
			f.FmlaLane(a64.V(i), samples+a64.V(i%neonShared), weights, i/neonShared)
		}
	}
	f.Go("ADD $%d, %v", unroll*a64.Bytes, words)
	f.Go("ADD $%d, %v", unroll*row, from)
	f.Go("SUBS $%d, %v", unroll, left)
	f.Go("BGT inputs")

	for out := range tile {
		activate(sum(out, 0))
		for i := range neonShared {
			f.Store(sum(out, i), dst, out*row+i*a64.Bytes)
		}
	}
	f.Go("ADD $%d, %v", tile*row, dst)
	f.Go("SUBS $%d, %v", tile, rowsLeft)
	f.Go("BGT tile")

	f.Go("ADD $%d, %v", neonShared*a64.Bytes, lane)
	f.Go("CMP $%d, %v", row, lane)
	f.Go("BLT lanes")
	f.Function(symbol, 0, 72)
}

// neonTanh activates neonShared sums, from z on. One Newton step makes the reciprocal
// good to 16 bits, and is quicker than a division.
func neonTanh(f *a64.File, l layout, z a64.V) {
	const top, bottom, spare, constant a64.V = 16, 20, 24, 28
	each := func(o a64.Op, d, a, b a64.V) {
		for i := range a64.V(neonShared) {
			if b == constant {
				f.Do(o, d+i, a+i, b)
			} else {
				f.Do(o, d+i, a+i, b+i)
			}
		}
	}
	plusProduct := func(d a64.V, x float32, a, b a64.V) {
		for i := range a64.V(neonShared) {
			f.Float(d+i, x) // a load, unlike a copy, takes no vector pipe
		}
		each(a64.Fmla, d, a, b)
	}
	each(a64.Fmaxnm, z, z, f.Float(constant, -l.float("tanhLimit")))
	each(a64.Fminnm, z, z, f.Float(constant, l.float("tanhLimit")))
	// The denominator is (s + B)(s + D − B) + E − B(D − B), which shares a factor with the numerator.
	b, rest := l.float("tanhB"), l.float("tanhD")-l.float("tanhB")
	plusProduct(top, b, z, z)
	plusProduct(spare, rest, z, z)
	plusProduct(bottom, float32(float64(l.float("tanhE"))-float64(float64(b)*float64(rest))), top, spare)
	for i := range a64.V(neonShared) {
		f.Apply(a64.Frecpe, spare+i, bottom+i)
	}
	each(a64.Fmul, top, top, z)
	each(a64.Frecps, bottom, bottom, spare)
	each(a64.Fmul, top, top, spare)
	each(a64.Fmla, z, top, bottom)
}
