package stage

import (
	"fmt"
	"strings"
)

// windowRegisters is how many registers' worth of a table opNearby picks from.
const windowRegisters = 4

// lookUp reads a table, into a register that differs from the index's.
func (x *x86) lookUp(s *step) int {
	table, index := x.pointer(s.place.param, false), x.held(s.operands[0])
	r := x.take(s)
	if s.op == opNearby && x.wide {
		x.window(s, table, index, x.name(r))
	} else {
		x.gather(table, index, x.name(r))
	}
	return r
}

// gather merges into its destination, and clears its mask.
func (x *x86) gather(table, index, to string) {
	elements, mask := fmt.Sprintf("(%s)(%s*%d)", table, index, wordBytes), x.name(maskAVX2)
	x.emit("VXORPS", to, to, to)
	if x.wide {
		x.emit("KXNORW", "K0", "K0", "K1")
		x.emit("VGATHERDPS", elements, "K1", to)
	} else {
		x.emit("VPCMPEQD", mask, mask, mask)
		x.emit("VGATHERDPS", mask, elements, to)
	}
}

// window permutes the stretch of the table round the first lane's index, which is several times
// quicker than a gather. That is left for when a lane lies outside the stretch, or the stretch outside the table.
func (x *x86) window(s *step, table, index, to string) {
	lanes := x.bytes / wordBytes
	size := windowRegisters * lanes
	spare := x.take(s)
	defer delete(x.holder, spare)
	within, far, found := x.name(spare), fmt.Sprint("far", x.now), fmt.Sprint("found", x.now)

	x.emit("VMOVD", strings.Replace(index, x.prefix, "X", 1), "R14")
	x.emit("XORL", "R11", "R11")
	x.emit("SUBL", fmt.Sprint("$", (size-lanes)/2), "R14")
	x.emit("CMOVLLT", "R11", "R14")
	x.emit("ANDL", fmt.Sprint("$", -lanes), "R14")
	x.emit("LEAQ", fmt.Sprintf("%d(R14)", size), "R11")
	x.emit("CMPQ", "R11", x.arguments[s.place.param].length)
	x.emit("JG", far)
	x.emit("VPBROADCASTD", "R14", within)
	x.emit("VPSUBD", within, index, within)
	atLeast := func(n int) {
		const notLess = "$5"
		x.emit("VPCMPUD", notLess, x.constant(uint32(n))+"*", within, "K1")
	}
	atLeast(size)
	x.emit("KORTESTW", "K1", "K1")
	x.emit("JNE", far)
	x.emit("VPERMPS", fmt.Sprintf("(%s)(R14*%d)", table, wordBytes), within, to)
	for i := 1; i < windowRegisters; i++ {
		atLeast(i * lanes)
		x.emit("VPERMPS", fmt.Sprintf("%d(%s)(R14*%d)", i*x.bytes, table, wordBytes), within, "K1", to)
	}
	fmt.Fprintf(x.body, "%s:\n", found)

	usual := x.body
	x.body = &x.rare
	fmt.Fprintf(x.body, "%s:\n", far)
	x.gather(table, index, to)
	x.emit("JMP", found)
	x.body = usual
}
