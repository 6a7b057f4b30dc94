package main

import (
	"fmt"

	"dmdmpc/internal/plan/gen/a64"
)

// neonSimd writes package simd's functions. As on x86, none fuses a multiply with an add.
type neonSimd struct {
	*a64.File
	layout
}

const (
	// A loop's two pointers and its count, and a register for anything else.
	neonFirst, neonSecond, neonLeft, neonSpare a64.X = 0, 1, 2, 3
	// The vector registers from neonUniform on hold one value for every sample.
	neonUniform, neonConstant a64.V = 27, 31
)

func neonSimdFile(l layout) string {
	n := neonSimd{new(a64.File), l}
	n.normal()
	n.clamp()
	n.addScaled()
	n.deviate()
	n.dot()
	return n.String()
}

// while emits a loop that takes size values at a time, and leaves the count of the rest.
func (n neonSimd) while(size int, body func()) {
	n.Go("while%d:", size)
	n.Go("CMP $%d, %v", size, neonLeft)
	n.Go("BLT done%d", size)
	body()
	n.Go("ADD $%d, %v", size*floatBytes, neonFirst)
	n.Go("ADD $%d, %v", size*floatBytes, neonSecond)
	n.Go("SUB $%d, %v", size, neonLeft)
	n.Go("B while%d", size)
	n.Go("done%d:", size)
}

// slice loads the pointer and the count of a slice at that offset among the arguments.
func (n neonSimd) slice(name string, offset int) {
	n.Go("MOVD %s_base+%d(FP), %v", name, offset, neonFirst)
	n.Go("MOVD %s_len+%d(FP), %v", name, offset+8, neonLeft)
}

func (n neonSimd) scalar(to a64.V, argument string) {
	n.Go("MOVWU %s(FP), %v", argument, neonSpare)
	n.Fill(to, neonSpare)
}

// elementwise emits dst[i] = body(src[i]). body changes x, whose place in dst is at.
func (n neonSimd) elementwise(body func(x a64.V, at int)) {
	n.slice("dst", 0)
	n.Go("MOVD src_base+24(FP), %v", neonSecond)
	n.while(n.int("group"), func() {
		for i := range n.int("group") / a64.Lanes {
			n.Load(a64.V(i), neonSecond, i*a64.Bytes)
			body(a64.V(i), i*a64.Bytes)
			n.Store(a64.V(i), neonFirst, i*a64.Bytes)
		}
	})
}

func (n neonSimd) clamp() {
	const lo, hi = neonUniform, neonUniform + 1
	n.scalar(lo, "lo+48")
	n.scalar(hi, "hi+52")
	n.elementwise(func(x a64.V, _ int) {
		n.Do(a64.Fmaxnm, x, x, lo)
		n.Do(a64.Fminnm, x, x, hi)
	})
	n.Function("clampVector", 0, 56)
}

func (n neonSimd) addScaled() {
	const scale, old = neonUniform, neonUniform + 1
	n.scalar(scale, "scale+48")
	n.elementwise(func(x a64.V, at int) {
		n.Load(old, neonFirst, at)
		n.Do(a64.Fmul, x, x, scale)
		n.Do(a64.Fadd, x, x, old)
	})
	n.Function("addScaledVector", 0, 52)
}

func (n neonSimd) deviate() {
	const (
		mean, product           = neonUniform, neonUniform + 1
		weighted, weights a64.X = 4, 5
	)
	n.scalar(mean, "mean+96")
	n.Go("MOVD weighted_base+48(FP), %v", weighted)
	n.Go("MOVD weights_base+72(FP), %v", weights)
	n.elementwise(func(x a64.V, _ int) {
		n.Do(a64.Fsub, x, x, mean)
		n.Load(product, weights, 0)
		n.Do(a64.Fmul, product, product, x)
		n.Store(product, weighted, 0)
		n.Go("ADD $%d, %v", a64.Bytes, weights)
		n.Go("ADD $%d, %v", a64.Bytes, weighted)
	})
	n.Function("deviateVector", 0, 100)
}

func (n neonSimd) dot() {
	const a, b a64.V = 16, 17
	eachSum := func(do func(sum a64.V, base a64.X, offset int), base a64.X) {
		for i := range n.int("dotSums") / a64.Lanes {
			do(a64.V(i), base, i*a64.Bytes)
		}
	}
	n.Go("MOVD sums+0(FP), %v", neonSpare)
	n.slice("a", 8)
	n.Go("MOVD b_base+32(FP), %v", neonSecond)
	eachSum(n.Load, neonSpare)
	n.while(n.int("dotSums"), func() {
		eachSum(func(sum a64.V, base a64.X, offset int) {
			n.Load(a, base, offset)
			n.Load(b, neonSecond, offset)
			n.Do(a64.Fmul, a, a, b)
			n.Do(a64.Fadd, sum, sum, a)
		}, neonFirst)
	})
	eachSum(n.Store, neonSpare)
	n.Function("dotVector", 0, 56)
}

// What every draw shares.
const (
	neonCounter = neonUniform + iota
	neonKeyHigh
	neonMean
	neonStd
)

func (n neonSimd) normal() {
	n.slice("dst", 0)
	n.scalar(neonMean, "mean+24")
	n.scalar(neonStd, "std+28")
	n.Go("MOVD key+32(FP), %v", neonSpare)
	n.Go("MOVD $%d, %v", n.int("hashStep"), neonSecond)
	n.Go("LSR $32, %v, R4", neonSpare)
	n.Fill(neonKeyHigh, 4)
	for lane := range a64.Lanes {
		n.Go("VMOV %v, V%d.S[%d]", neonSpare, neonCounter, lane)
		n.Go("ADD %v, %v", neonSecond, neonSpare)
	}
	for _, groups := range []int{2, 1} {
		size := groups * n.int("group")
		n.while(size, neonDraw{n, a64.V(size / 2 / a64.Lanes)}.emit)
	}
	n.Function("normalVector", 0, 40)
}

// neonDraw works on count registers of hashes abreast. A value is named by the first of its registers.
type neonDraw struct {
	neonSimd
	count a64.V
}

func (d neonDraw) each(o a64.Op, to, a, b a64.V) {
	for i := range d.count {
		if b >= neonUniform {
			d.Do(o, to+i, a+i, b)
		} else {
			d.Do(o, to+i, a+i, b+i)
		}
	}
}

func (d neonDraw) shift(s a64.Shift, to, a a64.V, bits int) {
	for i := range d.count {
		d.Shift(s, to+i, a+i, bits)
	}
}

func (d neonDraw) apply(o a64.Unary, a a64.V) {
	for i := range d.count {
		d.Apply(o, a+i, a+i)
	}
}

func (d neonDraw) whole(x int) a64.V      { return d.Bits(neonConstant, uint32(x)) }
func (d neonDraw) number(x float32) a64.V { return d.Float(neonConstant, x) }

// polynomial evaluates, by Horner's rule, the constants name0 to name<degree>.
func (d neonDraw) polynomial(to, x a64.V, name string, degree int) {
	coefficient := func(i int) a64.V { return d.number(d.float(fmt.Sprint(name, i))) }
	d.each(a64.Fmul, to, x, coefficient(degree))
	for i := degree - 1; i > 0; i-- {
		d.each(a64.Fadd, to, to, coefficient(i))
		d.each(a64.Fmul, to, to, x)
	}
	d.each(a64.Fadd, to, to, coefficient(0))
}

// emit follows normalGo.
func (d neonDraw) emit() {
	const hash, radius, x, y, z a64.V = 0, 4, 8, 12, 16
	d.whole(a64.Lanes * d.int("hashStep"))
	for i := range d.count {
		d.Do(a64.Eor, hash+i, neonCounter, neonKeyHigh)
		d.Do(a64.Add, neonCounter, neonCounter, neonConstant)
	}
	mix := func(bits int) {
		d.shift(a64.Ushr, x, hash, bits)
		d.each(a64.Eor, hash, hash, x)
	}
	mix(16)
	d.each(a64.Mul, hash, hash, d.whole(d.int("hashFirst")))
	mix(15)
	d.each(a64.Mul, hash, hash, d.whole(d.int("hashSecond")))
	mix(15)

	d.gaussianRadius(radius, hash, x, y)
	d.each(a64.Fmul, radius, radius, neonStd)
	bits := d.int("angleBits")
	d.shift(a64.Shl, x, hash, 31-bits)
	d.each(a64.And, x, x, d.whole(1<<31))
	d.each(a64.Eor, radius, radius, x)

	steps := float32(int(1) << bits)
	d.each(a64.And, x, hash, d.whole(1<<bits-1))
	d.apply(a64.Scvtf, x)
	d.each(a64.Fsub, x, x, d.number((steps-1)/2))
	d.each(a64.Fmul, x, x, d.number(1/steps))
	d.each(a64.Fmul, y, x, x)
	half := d.int("group") / 2 / a64.Lanes // registers in half a group
	for second, name := range []string{"cos", "sin"} {
		d.polynomial(z, y, name, 3)
		if name == "sin" {
			d.each(a64.Fmul, z, z, x)
		}
		d.each(a64.Fmul, z, z, radius)
		d.each(a64.Fadd, z, z, neonMean)
		for i := range int(d.count) {
			d.Store(z+a64.V(i), neonFirst, ((i/half*2+second)*half+i%half)*a64.Bytes)
		}
	}
}

// gaussianRadius spoils f and octaves.
func (d neonDraw) gaussianRadius(to, hash, f, octaves a64.V) {
	d.shift(a64.Ushr, f, hash, 32-d.int("radiusBits"))
	d.apply(a64.Scvtf, f)
	d.each(a64.Fadd, f, f, d.number(0.5))
	d.each(a64.Sub, f, f, d.whole(d.int("rootHalfBits")))
	d.shift(a64.Sshr, octaves, f, 23)
	d.each(a64.Sub, octaves, octaves, d.whole(d.int("radiusBits")))
	d.apply(a64.Scvtf, octaves)
	d.each(a64.Fmul, octaves, octaves, d.number(d.float("twoLn2")))
	d.each(a64.And, f, f, d.whole(1<<23-1))
	d.each(a64.Add, f, f, d.whole(d.int("rootHalfBits")))
	d.each(a64.Fsub, f, f, d.number(1))
	d.polynomial(to, f, "log", 5)
	d.each(a64.Fmul, to, to, f)
	d.each(a64.Fsub, to, to, octaves)
	d.apply(a64.Fsqrt, to)
}
