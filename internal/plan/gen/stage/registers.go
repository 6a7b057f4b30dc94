package stage

import (
	"math"
	"slices"
)

// step is a node, for one register's worth of lanes.
type step struct {
	*node
	group    int
	operands []*step
	uniform  bool  // the same in every lane, and so shared by the groups
	replaces *step // for a store, the load of what it overwrites

	uses     []int // the positions of the steps that are yet to read it
	register int   // or nowhere
	home     *step // the leaf or store whose memory holds it
	slot     int   // in the frame, or nowhere
}

const nowhere = -1

func (s *step) leaf() bool       { return s.op == opConstant || s.op == opScalar || s.op == opLoad }
func (s *step) inRegister() bool { return s.register != nowhere }

func newStep(n *node, group int, copies map[*node][]*step) *step {
	s := &step{node: n, group: group, register: nowhere, slot: nowhere}
	s.uniform = n.op != opLoad && n.op != opStore && n.op != opPrefetch
	for _, arg := range n.args {
		if arg != nil {
			s.operands = append(s.operands, copies[arg][group])
			s.uniform = s.uniform && copies[arg][group].uniform
		}
	}
	return s
}

// interleave repeats each node for several groups of lanes. A stage is a long
// chain, which a CPU overlaps with another only if both are in view. Leaves
// take no step: they are read where they are used.
func interleave(nodes []*node, groups int) (steps []*step) {
	copies, loads := map[*node][]*step{}, map[place][]*step{}
	for _, n := range nodes {
		if n.op == opLoad {
			loads[n.place] = make([]*step, groups)
		}
		for group := range groups {
			s := newStep(n, group, copies)
			if s.uniform && group > 0 {
				copies[n] = append(copies[n], copies[n][0])
				continue
			}
			copies[n] = append(copies[n], s)
			if s.leaf() {
				s.home = s
				if n.op == opLoad {
					loads[n.place][group] = s
				}
				continue
			}
			if n.op == opStore && loads[n.place] != nil {
				s.replaces = loads[n.place][group]
			}
			for _, operand := range s.operands {
				operand.uses = append(operand.uses, len(steps))
			}
			steps = append(steps, s)
		}
	}
	return steps
}

// mover is the part of a back end that the allocator needs.
type mover interface {
	fetch(s *step, register int) // from its register, its home or its slot
	spill(s *step)               // from its register to its slot
}

// allocator hands out vector registers. When they run out, it gives up the
// value whose next use is furthest away.
type allocator struct {
	mover
	registers []int
	holder    map[int]*step
	now       int // the position of the step being written
	slots     int
}

func (a *allocator) take(s *step) int {
	best, furthest := nowhere, a.now
	for _, r := range a.registers {
		next := math.MaxInt
		if held := a.holder[r]; held != nil {
			next = a.now // a result that is being made, unless it has a use
			if held.inRegister() {
				next = held.uses[0]
			}
		}
		if next > furthest {
			best, furthest = r, next
		}
	}
	if held := a.holder[best]; held != nil {
		a.save(held)
		held.register = nowhere
	}
	a.holder[best] = s
	return best
}

// save sees that a value which is in a register is in memory too.
func (a *allocator) save(s *step) {
	if s.home == nil && s.slot == nowhere {
		s.slot = a.slots
		a.slots++
		a.spill(s)
	}
}

// need brings a value into a register.
func (a *allocator) need(s *step) int {
	if !s.inRegister() {
		r := a.take(s)
		a.fetch(s, r)
		s.register = r
	}
	return s.register
}

// dying reports whether a value is in a register that this step may overwrite.
func (a *allocator) dying(s *step) bool { return s.inRegister() && s.uses[len(s.uses)-1] == a.now }

// result chooses the register for s. Call it once the operands are in place.
func (a *allocator) result(s *step) int {
	if i := slices.IndexFunc(s.operands, a.dying); i >= 0 {
		return s.operands[i].register
	}
	return a.take(s)
}

// overwrite returns a register for s that starts out holding one of its operands.
func (a *allocator) overwrite(s, operand *step) int {
	if a.dying(operand) {
		return operand.register
	}
	r := a.take(s)
	a.fetch(operand, r)
	return r
}

// beforeStore rescues what a store is about to overwrite, if it is still wanted.
func (a *allocator) beforeStore(s *step) {
	if old := s.replaces; old != nil && len(old.uses) > 0 {
		a.need(old)
		old.home = nil
	}
}

// finish frees what a step has used up, and notes where its result is.
func (a *allocator) finish(s *step, result int) {
	for _, operand := range s.operands {
		if operand.uses = operand.uses[1:]; len(operand.uses) == 0 {
			delete(a.holder, operand.register)
		}
	}
	if s.op == opStore && s.operands[0].home == nil {
		s.operands[0].home = s
	}
	if s.register = result; s.inRegister() {
		a.holder[result] = s
	}
	a.now++
}
