package stage

import "slices"

// latency is roughly the cycles from an operation's operands to its result, on any CPU.
func latency(o op) int {
	switch o {
	case opDiv:
		return 16
	case opSqrt:
		return 22
	case opGather, opNearby:
		return 36
	case opMul, opMulAdd, opMulSub, opNegMulAdd, opToInt, opToFloat, opIntMul, opPickLess, opPickAtMost:
		return 4
	default:
		return 2
	}
}

// schedule fills each wait for a result with later work that is ready, since a CPU looks only so far ahead.
// pace is the cycles that it takes to start one operation for all the groups.
func schedule(nodes []*node, pace int) (ordered []*node) {
	now, done, waiting := 0, map[*node]int{}, slices.Clone(nodes)
	pending := func(arg *node) bool {
		at, begun := done[arg]
		return arg != nil && (!begun || at > now)
	}
	for len(waiting) > 0 {
		i := slices.IndexFunc(waiting, func(n *node) bool { return !slices.ContainsFunc(n.args[:], pending) })
		if i < 0 {
			now++
			continue
		}
		n := waiting[i]
		if done[n] = now; n.args[0] != nil { // a leaf takes no time
			done[n], now = now+latency(n.op), now+pace
		}
		ordered, waiting = append(ordered, n), slices.Delete(waiting, i, i+1)
	}
	return ordered
}
