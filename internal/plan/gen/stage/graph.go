package stage

import (
	"math"
	"slices"
)

// op is an operation on every lane. It belongs to no instruction set.
type op int

const (
	opLane      op = iota // the stage's own index, which only picks from a Vector
	opConstant            // bits
	opScalar              // the word at place, in every lane
	opLoad                // the Vector at place
	opStore               // a to the Vector at place
	opPrefetch            // of the Vector at place
	opGather              // element a of the table at place
	opNearby              // likewise, where a differs little between lanes
	opAdd                 // a + b
	opSub                 // a − b
	opMul                 // a · b
	opDiv                 // a / b
	opMulAdd              // a·b + c, rounded once
	opMulSub              // a·b − c, likewise
	opNegMulAdd           // c − a·b, likewise
	opMin                 // a if a < b, else b
	opMax                 // a if a > b, else b
	opSqrt
	opAnd
	opOr
	opXor
	opPickLess   // c if a < b, else d
	opPickAtMost // c if a ≤ b, else d
	opToInt      // towards zero
	opToFloat
	opIntAdd
	opIntSub
	opIntMul
	opHalve // a's bits, moved one to the right
)

const (
	wordBytes = 4
	signBit   = 1 << 31
)

// place is an offset, in bytes, from what a parameter points to.
type place struct{ param, offset int }

// node is an operation and its operands. Equal nodes are merged.
type node struct {
	op    op
	args  [4]*node
	place place
	bits  uint32
}

// graph is the body of a stage, for one lane. Every load reads what was there
// when the stage began, and each place is stored to once.
type graph struct {
	nodes  []*node // in the source's order
	known  map[node]*node
	stores map[place]*node
}

func (g *graph) intern(n node) *node {
	if g.known[n] == nil {
		g.known[n] = &n
		g.nodes = append(g.nodes, &n)
	}
	return g.known[n]
}

func (g *graph) bits(pattern uint32) *node { return g.intern(node{op: opConstant, bits: pattern}) }

func (g *graph) float(x float32) *node { return g.bits(math.Float32bits(x)) }

// apply folds constant integers, which may then serve as indices.
func (g *graph) apply(o op, args ...*node) *node {
	if a, b := args[0], args[len(args)-1]; a.op == opConstant && b.op == opConstant {
		switch o {
		case opIntAdd:
			return g.bits(a.bits + b.bits)
		case opIntSub:
			return g.bits(a.bits - b.bits)
		case opIntMul:
			return g.bits(a.bits * b.bits)
		case opToFloat:
			return g.float(float32(int32(a.bits)))
		default: // rounding is left to the CPU
		}
	}
	n := node{op: o}
	copy(n.args[:], args)
	return g.intern(n)
}

func (g *graph) load(from place) *node {
	if store := g.stores[from]; store != nil {
		return store.args[0]
	}
	return g.intern(node{op: opLoad, place: from})
}

func (g *graph) store(to place, n *node) {
	g.stores[to] = &node{op: opStore, args: [4]*node{n}, place: to}
	g.nodes = append(g.nodes, g.stores[to])
}

// live returns, in order, the nodes that have an effect and those that they need.
func (g *graph) live() (nodes []*node) {
	needed := map[*node]bool{}
	for _, n := range slices.Backward(g.nodes) {
		if needed[n] || n.op == opPrefetch || g.stores[n.place] == n {
			needed[n] = true
			for _, arg := range n.args {
				needed[arg] = true
			}
		}
	}
	for _, n := range g.nodes {
		if needed[n] {
			nodes = append(nodes, n)
		}
	}
	return nodes
}
