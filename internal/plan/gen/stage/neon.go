package stage

import (
	"fmt"
	"math"

	"dmdmpc/internal/plan/gen/a64"
)

const (
	// neonAbreast keeps two pipes busy through a latency of up to four cycles.
	neonAbreast   = 4
	neonPace      = 4 // for schedule
	neonRegisters = 32
	// The bases take the general registers below neonBases.
	neonBases             = 16
	neonSlots, neonPasses = a64.X(19), a64.X(20)
)

var neonBinary = map[op]a64.Op{
	opAdd: a64.Fadd, opSub: a64.Fsub, opMul: a64.Fmul, opDiv: a64.Fdiv, opMin: a64.Fminnm, opMax: a64.Fmaxnm,
	opAnd: a64.And, opOr: a64.Orr, opXor: a64.Eor, opIntAdd: a64.Add, opIntSub: a64.Sub, opIntMul: a64.Mul,
	opMulAdd: a64.Fmla, opNegMulAdd: a64.Fmls, opPickLess: a64.Fcmgt, opPickAtMost: a64.Fcmge,
}

var neonUnary = map[op]a64.Unary{opSqrt: a64.Fsqrt, opToInt: a64.Fcvtzs, opToFloat: a64.Scvtf}

// neon writes one stage for arm64.
type neon struct {
	*a64.File
	allocator
	bases []base
}

func neonAssembly(stages []stage, lanes int) (string, error) {
	var file a64.File
	for _, s := range stages {
		if err := (&neon{File: &file}).function(s, lanes); err != nil {
			return "", err
		}
	}
	return file.String(), nil
}

func (n *neon) function(s stage, lanes int) error {
	n.allocator = allocator{mover: n, holder: map[int]*step{}}
	for r := range neonRegisters {
		n.registers = append(n.registers, r)
	}
	n.Go("pass:")
	for _, next := range interleave(schedule(s.nodes, neonPace), neonAbreast) {
		n.finish(next, n.write(next))
	}
	if len(n.bases) > neonBases {
		return fmt.Errorf("%s: too many parameters to keep in registers", s.position)
	}
	for i, b := range n.bases {
		if b.moves {
			n.Go("ADD $%d, %v", neonAbreast*a64.Bytes, a64.X(i))
		}
	}
	n.Go("SUBS $1, %v", neonPasses)
	n.Go("BGT pass")

	arguments, size := s.arguments()
	frame := 0
	n.Prepend(func() {
		for i, b := range n.bases {
			n.Go("MOVD %s, %v", arguments[b.param].pointer, a64.X(i))
		}
		if n.slots > 0 { // they start past the return address
			frame = (n.slots + 1) * a64.Bytes
			n.Go("ADD $%d, RSP, %v", a64.Bytes, neonSlots)
		}
		n.Go("MOVD $%d, %v", lanes/(neonAbreast*a64.Lanes), neonPasses)
	})
	n.Function(s.symbol("neon"), frame, size)
	return nil
}

func (n *neon) pointer(param int, moves bool) a64.X {
	return a64.X(indexOrAppend(&n.bases, base{param, moves}))
}

func (n *neon) vector(s *step) (from a64.X, offset int) {
	return n.pointer(s.place.param, true), s.place.offset + s.group*a64.Bytes
}

func (n *neon) fetch(s *step, register int) {
	switch to := a64.V(register); {
	case s.inRegister():
		n.Do(a64.Orr, to, a64.V(s.register), a64.V(s.register))
	case s.home == nil:
		n.Load(to, neonSlots, s.slot*a64.Bytes)
	case s.op == opConstant:
		n.Bits(to, s.bits)
	case s.op == opScalar:
		n.Broadcast(to, n.pointer(s.place.param, false), s.place.offset)
	default:
		from, offset := n.vector(s.home)
		n.Load(to, from, offset)
	}
}

func (n *neon) spill(s *step) { n.Store(a64.V(s.register), neonSlots, s.slot*a64.Bytes) }

// write emits a step, and returns the register of its result.
func (n *neon) write(s *step) int {
	if s.op == opMulAdd || s.op == opNegMulAdd {
		a, b := a64.V(n.need(s.operands[0])), a64.V(n.need(s.operands[1]))
		r := n.overwrite(s, s.operands[2])
		n.Do(neonBinary[s.op], a64.V(r), a, b)
		return r
	}
	var in []a64.V
	for _, operand := range s.operands {
		in = append(in, a64.V(n.need(operand)))
	}
	switch s.op {
	case opStore:
		n.beforeStore(s)
		to, offset := n.vector(s)
		n.Store(in[0], to, offset)
		return nowhere
	case opPrefetch:
		if s.group*a64.Bytes%cacheLine == 0 {
			n.Prefetch(n.vector(s))
		}
		return nowhere
	default:
		return int(n.compute(s, in))
	}
}

func (n *neon) compute(s *step, in []a64.V) (r a64.V) {
	choose := func(greater a64.Op, a, b, yes, no a64.V) {
		r = a64.V(n.take(s))
		n.Do(greater, r, a, b)
		n.Do(a64.Bsl, r, yes, no)
	}
	switch unary, isUnary := neonUnary[s.op]; {
	case s.op == opPickLess || s.op == opPickAtMost:
		choose(neonBinary[s.op], in[1], in[0], in[2], in[3])
	case s.op == opMin && !plainBound(s):
		choose(a64.Fcmgt, in[1], in[0], in[0], in[1])
	case s.op == opMax && !plainBound(s):
		choose(a64.Fcmgt, in[0], in[1], in[0], in[1])
	case s.op == opMulSub:
		r = a64.V(n.take(s))
		n.Apply(a64.Fneg, r, in[2])
		n.Do(a64.Fmla, r, in[0], in[1])
	case s.op == opGather || s.op == opNearby:
		r = a64.V(n.result(s))
		n.Gather(r, n.pointer(s.place.param, false), in[0])
	case s.op == opHalve:
		r = a64.V(n.result(s))
		n.Shift(a64.Ushr, r, in[0], 1)
	case isUnary:
		r = a64.V(n.result(s))
		n.Apply(unary, r, in[0])
	default:
		binary, known := neonBinary[s.op]
		if !known {
			panic(fmt.Sprint("no NEON instruction for operation ", s.op))
		}
		r = a64.V(n.result(s))
		n.Do(binary, r, in[0], in[1])
	}
	return r
}

// plainBound reports whether NEON's own minimum or maximum gives the graph's result.
// They differ where the last operand is NaN, and between zeros of unlike sign.
func plainBound(s *step) bool {
	bound := s.operands[1]
	return bound.op == opConstant && (abs32(bound.bits) > 0 || s.op == opMax && bound.bits == 0)
}

func abs32(bits uint32) float32 { return math.Float32frombits(bits &^ signBit) }
