package stage

import (
	"fmt"
	"slices"
	"strings"
)

// x86Set is an instruction set.
type x86Set struct {
	kernel, prefix   string
	bytes, registers int
	abreast          int  // the groups of lanes that are interleaved
	wide             bool // has mask registers, and operands that broadcast
}

var x86Sets = []x86Set{{"avx512", "Z", 64, 32, 4, true}, {"avx2", "Y", 32, 16, 2, false}}

const (
	x86Pace = 2 // for schedule
	// maskAVX2 holds AVX2's masks. QEMU 7.2 misreads a gather whose index is in this register.
	maskAVX2  = 4
	cacheLine = 64
)

// R12 points to the slots, R13 counts passes, and R11 and R14 hold a window's ends.
var x86Pointers = strings.Fields("AX BX CX DX SI DI R8 R9 R10")

var x86Names = map[op]string{
	opAdd: "VADDPS", opSub: "VSUBPS", opMul: "VMULPS", opDiv: "VDIVPS", opMin: "VMINPS", opMax: "VMAXPS",
	opAnd: "VANDPS", opOr: "VORPS", opXor: "VXORPS", opIntAdd: "VPADDD", opIntSub: "VPSUBD", opIntMul: "VPMULLD",
	opSqrt: "VSQRTPS", opToInt: "VCVTTPS2DQ", opToFloat: "VCVTDQ2PS",
	opMulAdd: "VFMADD", opMulSub: "VFMSUB", opNegMulAdd: "VFNMADD",
}

// base is a parameter in a register. One that moves follows the lanes.
type base struct {
	param int
	moves bool
}

// x86 writes one stage for one instruction set.
type x86 struct {
	x86Set
	allocator
	body      *strings.Builder
	bases     []base
	constants *[]uint32
	arguments []argument
	// rare is what runs seldom, and so follows the function's end.
	rare strings.Builder
}

func x86Assembly(stages []stage, lanes int) (string, error) {
	var text strings.Builder
	var constants []uint32
	for _, s := range stages {
		for _, set := range x86Sets {
			x := &x86{x86Set: set, body: new(strings.Builder), constants: &constants}
			if err := x.function(&text, s, lanes); err != nil {
				return "", err
			}
		}
	}
	for i, bits := range constants {
		fmt.Fprintf(&text, "\nDATA constants<>+%d(SB)/4, $0x%08x", i*wordBytes, bits)
	}
	if len(constants) > 0 {
		fmt.Fprintf(&text, "\nGLOBL constants<>(SB), RODATA|NOPTR, $%d\n", len(constants)*wordBytes)
	}
	return header + "\n#include \"textflag.h\"\n" + text.String(), nil
}

func (x *x86) function(text *strings.Builder, s stage, lanes int) error {
	if lanes*wordBytes%(x.abreast*x.bytes) != 0 {
		return fmt.Errorf("the constant Lanes must be a multiple of %d", x.abreast*x.bytes/wordBytes)
	}
	x.allocator = allocator{mover: x, holder: map[int]*step{}}
	for r := range x.x86Set.registers {
		if x.wide || r != maskAVX2 {
			x.allocator.registers = append(x.allocator.registers, r)
		}
	}
	arguments, size := s.arguments()
	x.arguments = arguments
	for _, next := range interleave(schedule(s.nodes, x86Pace), x.abreast) {
		x.finish(next, x.write(next))
	}
	if len(x.bases) > len(x86Pointers) {
		return fmt.Errorf("%s: too many parameters to keep in registers", s.position)
	}
	pass := x.body.String()
	x.body.Reset()

	for i, b := range x.bases {
		x.emit("MOVQ", arguments[b.param].pointer, x86Pointers[i])
	}
	frame := 0
	if x.slots > 0 {
		frame = (x.slots + 1) * x.bytes
		x.emit("LEAQ", fmt.Sprintf("%d(SP)", x.bytes-1), "R12")
		x.emit("ANDQ", fmt.Sprint("$", -x.bytes), "R12")
	}
	if passes := lanes * wordBytes / (x.abreast * x.bytes); passes == 1 {
		x.body.WriteString(pass)
	} else {
		x.emit("MOVQ", fmt.Sprint("$", passes), "R13")
		x.body.WriteString("pass:\n" + pass)
		for i, b := range x.bases {
			if b.moves {
				x.emit("ADDQ", fmt.Sprint("$", x.abreast*x.bytes), x86Pointers[i])
			}
		}
		x.emit("DECQ", "R13")
		x.emit("JG", "pass")
	}
	fmt.Fprintf(text, "\nTEXT ·%s(SB), $%d-%d\n%s\tVZEROUPPER\n\tRET\n%s", s.symbol(x.kernel), frame, size, x.body, &x.rare)
	return nil
}

// emit writes an instruction. An operand that ends in * is a word to broadcast.
func (x *x86) emit(name string, operands ...string) {
	list := strings.Join(operands, ", ")
	if strings.Contains(list, "*,") {
		name, list = name+".BCST", strings.Replace(list, "*,", ",", 1)
	}
	fmt.Fprintf(x.body, "\t%s %s\n", name, list)
}

func (x *x86) name(register int) string { return fmt.Sprint(x.prefix, register) }

func indexOrAppend[T comparable](list *[]T, item T) int {
	if !slices.Contains(*list, item) {
		*list = append(*list, item)
	}
	return slices.Index(*list, item)
}

func (x *x86) pointer(param int, moves bool) string {
	return x86Pointers[indexOrAppend(&x.bases, base{param, moves})%len(x86Pointers)]
}

func (x *x86) vector(s *step) string {
	return fmt.Sprintf("%d(%s)", s.place.offset+s.group*x.bytes, x.pointer(s.place.param, true))
}

func (x *x86) constant(bits uint32) string {
	return fmt.Sprintf("constants<>+%d(SB)", indexOrAppend(x.constants, bits)*wordBytes)
}

// memory returns the address of a value that is in no register, and whether it is one word.
func (x *x86) memory(s *step) (address string, word bool) {
	switch {
	case s.home == nil:
		return fmt.Sprintf("%d(R12)", s.slot*x.bytes), false
	case s.op == opConstant:
		return x.constant(s.bits), true
	case s.op == opScalar:
		return fmt.Sprintf("%d(%s)", s.place.offset, x.pointer(s.place.param, false)), true
	}
	return x.vector(s.home), false
}

func (x *x86) fetch(s *step, register int) {
	if s.inRegister() {
		x.emit("VMOVAPS", x.name(s.register), x.name(register))
	} else if address, word := x.memory(s); word {
		x.emit("VBROADCASTSS", address, x.name(register))
	} else {
		x.emit("VMOVUPS", address, x.name(register))
	}
}

func (x *x86) spill(s *step) {
	address, _ := x.memory(s)
	x.emit("VMOVUPS", x.name(s.register), address)
}

// held returns an operand in a register.
func (x *x86) held(s *step) string { return x.name(x.need(s)) }

// anywhere returns an operand in a register or in memory.
func (x *x86) anywhere(s *step) string {
	if s.inRegister() {
		return x.held(s)
	}
	switch address, word := x.memory(s); {
	case !word:
		return address
	case x.wide:
		return address + "*"
	}
	return x.held(s)
}

// write emits a step, and returns the register of its result.
func (x *x86) write(s *step) int {
	switch s.op {
	case opStore:
		from := x.held(s.operands[0])
		x.beforeStore(s)
		x.emit("VMOVUPS", from, x.vector(s))
		return nowhere
	case opPrefetch:
		if s.group*x.bytes%cacheLine == 0 {
			x.emit("PREFETCHT0", x.vector(s))
		}
		return nowhere
	case opGather, opNearby:
		return x.lookUp(s)
	case opPickLess, opPickAtMost:
		return x.pick(s)
	case opMulAdd, opMulSub, opNegMulAdd:
		return x.fused(s)
	case opHalve:
		return x.into(s, "VPSRLD", "$1", x.held(s.operands[0]))
	case opSqrt, opToInt, opToFloat:
		return x.into(s, x86Names[s.op], x.anywhere(s.operands[0]))
	default:
		return x.binary(s)
	}
}

func (x *x86) binary(s *step) int {
	a, b := s.operands[0], s.operands[1]
	if !a.inRegister() && slices.Contains([]op{opAdd, opMul, opAnd, opOr, opXor, opIntAdd, opIntMul}, s.op) && (b.inRegister() || a.uniform) {
		a, b = b, a
	}
	first := x.held(a)
	return x.into(s, x86Names[s.op], x.anywhere(b), first)
}

func (x *x86) into(s *step, name string, operands ...string) int {
	r := x.result(s)
	x.emit(name, append(operands, x.name(r))...)
	return r
}

// fused chooses which operand of a·b ± c to overwrite, and which may stay in memory.
func (x *x86) fused(s *step) int {
	a, b, c := s.operands[0], s.operands[1], s.operands[2]
	if x.dying(b) || !x.dying(a) && b.inRegister() {
		a, b = b, a
	}
	form, overwritten, middle, last := "231PS", c, a, b
	if !x.dying(c) && x.dying(a) {
		form, overwritten, middle, last = "213PS", a, b, c
		if c.inRegister() {
			form, middle, last = "132PS", c, b
		}
	}
	second := x.held(middle)
	third := x.anywhere(last)
	r := x.overwrite(s, overwritten)
	x.emit(x86Names[s.op]+form, third, second, x.name(r))
	return r
}

func (x *x86) pick(s *step) int {
	predicate, mask := map[op]string{opPickLess: "$0x11", opPickAtMost: "$0x12"}[s.op], x.name(maskAVX2)
	if x.wide {
		mask = "K1"
	}
	left := x.held(s.operands[0])
	x.emit("VCMPPS", predicate, x.anywhere(s.operands[1]), left, mask)
	no := x.held(s.operands[3])
	yes := x.anywhere(s.operands[2])
	if x.wide {
		return x.into(s, "VBLENDMPS", yes, no, mask)
	}
	return x.into(s, "VBLENDVPS", mask, yes, no)
}
