package rollout

import (
	"math"

	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/racecar/extension"
)

// hooked runs the users' costs and model inside the rollouts. It panics on
// their NaN, so that the planner meets every failure of theirs in one way.
type hooked struct {
	costs      []func(*extension.Block, []float32)
	batchCosts []func([]float32)
	threads    []*hookedRoller
	added      []float32 // to each sample's cost
	muted      bool      // leaves the costs out, and keeps the model
}

// hookedRoller is one thread's part.
type hookedRoller struct {
	*hooked
	set   *extend.Set
	lanes extension.Block // the roller's arrays
	saved extension.Block // a copy from before the step, for a model

	// The same, cut to the samples in use.
	reached, now extension.Block
	next         extension.Motion
	cost         []float32 // nil where a rollout is only drawn
}

type attachable interface {
	Attach(kernel.Hooks) extension.Block
}

func newHooked[R attachable](set *extend.Set, rollers []R, samples int, dt float64) *hooked {
	h := &hooked{added: make([]float32, samples)}
	for _, hooks := range set.Hooks {
		if hooks.Cost != nil {
			h.costs = append(h.costs, hooks.Cost)
		}
		if hooks.BatchCost != nil {
			h.batchCosts = append(h.batchCosts, hooks.BatchCost)
		}
	}
	for _, roller := range rollers {
		t := &hookedRoller{hooked: h, set: set}
		hooks := kernel.Hooks{OnBegin: t.begin, AfterStep: t.charge}
		if set.Model != nil {
			hooks.BeforeStep, hooks.Predict = t.save, t.predict
		}
		t.lanes = roller.Attach(hooks)
		t.lanes.Dt = float32(dt)
		for range set.Memory {
			t.lanes.Memory = append(t.lanes.Memory, make([]float32, kernel.Lanes))
		}
		t.saved = t.lanes
		for _, row := range stateRows(&t.saved) {
			*row = make([]float32, kernel.Lanes)
		}
		t.reached.Memory, t.now.Memory = make([][]float32, len(set.Memory)), make([][]float32, len(set.Memory))
		t.aim(0, kernel.Lanes, nil)
		h.threads = append(h.threads, t)
	}
	return h
}

func stateRows(b *extension.Block) [8]*[]float32 {
	return [...]*[]float32{&b.VX, &b.VY, &b.YawRate, &b.Roll, &b.Cos, &b.Sin, &b.Column, &b.Row}
}

// cut makes dst a view of the first n lanes of src.
func cut(dst, src *extension.Block, first, n int) {
	memory := dst.Memory
	*dst = *src
	dst.First, dst.Memory, dst.Steering, dst.Drive = first, memory, src.Steering[:n], src.Drive[:n]
	for _, row := range stateRows(dst) {
		*row = (*row)[:n]
	}
	for k := range memory {
		memory[k] = src.Memory[k][:n]
	}
}

// aim readies the thread for n samples from the first on.
func (t *hookedRoller) aim(first, n int, cost []float32) {
	t.cost = cost
	cut(&t.reached, &t.lanes, first, n)
	if t.set.Model != nil {
		cut(&t.now, &t.saved, first, n)
	}
}

func (t *hookedRoller) begin() {
	t.reached.Step = 0
	for k, row := range t.lanes.Memory {
		for i := range row {
			row[i] = t.set.Memory[k]
		}
	}
}

func (t *hookedRoller) save() {
	from := stateRows(&t.lanes)
	for i, to := range stateRows(&t.saved) {
		copy(*to, *from[i])
	}
}

func (t *hookedRoller) predict() {
	t.now.Step, t.next = t.reached.Step, t.reached.Motion
	t.set.Model(&t.now, &t.next)
	m := &t.reached.Motion
	for _, rows := range [...][2][]float32{{m.VX, t.next.VX}, {m.VY, t.next.VY}, {m.YawRate, t.next.YawRate}, {m.Roll, t.next.Roll}} {
		copy(rows[0], rows[1]) // in case the model replaced a slice
		for _, x := range rows[0] {
			if x-x != 0 {
				panic("the model predicted NaN or infinity")
			}
		}
	}
}

func (t *hookedRoller) charge() {
	if t.cost != nil {
		for _, cost := range t.costs {
			cost(&t.reached, t.cost)
		}
	}
	t.reached.Step++
}

// roll has one thread roll one block of a batch of that many samples.
func (h *hooked) roll(thread, block, samples int, roll func(thread, block int)) {
	t, first := h.threads[thread], block*kernel.Lanes
	n := min(kernel.Lanes, samples-first)
	cost := h.added[first : first+n : first+n]
	if clear(cost); h.muted {
		cost = nil
	}
	t.aim(first, n, cost)
	defer t.aim(0, kernel.Lanes, nil)
	roll(thread, block)
}

// total adds the users' costs to the built-in ones.
func (h *hooked) total(costs []float32) {
	if h.muted {
		return
	}
	added := h.added[:len(costs):len(costs)]
	for _, cost := range h.batchCosts {
		cost(added)
	}
	for i, cost := range added {
		if !(cost >= -math.MaxFloat32) {
			panic("the added cost is NaN or minus infinity")
		}
		costs[i] += cost
	}
}

// Extend runs the users' costs and model in the rollouts.
func (p *Problem) Extend(set *extend.Set, samples int, dt float64) {
	p.extend(newHooked(set, p.threads, samples, dt))
}

// Extend runs the users' costs and model in the rollouts. It comes after AddNetwork.
func (p *CarProblem) Extend(set *extend.Set, samples int, dt float64) {
	p.extend(newHooked(set, p.rollers, samples, dt))
}

func (c *crew) extend(h *hooked) {
	roll := c.rollJob
	c.hooked, c.rollJob = h, func(thread, block int) { h.roll(thread, block, len(c.costs), roll) }
}
