package rollout

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/controller"
)

const (
	fanPaths    = 32 // fewer than kernel.Lanes, since the plan takes the next lane
	fanPoints   = 16 // on each path, at most
	fanHeaviest = 12 // the others are taken as they come, to show what was turned down
)

// Fan holds some rollouts of an update, for people to look at. Filling it takes
// one more block of the kernel.
type Fan struct {
	// Plan is where the plan itself leads, at each step. Filling the fan allocates only to lengthen it.
	Plan []r2.Vec

	count, points int
	samples       [fanPaths]int
	weights       [fanPaths]float64
	paths         [fanPaths][fanPoints]r2.Vec

	control [Dims]float64
	rows    [Dims]kernel.Vector
}

// Clear empties the fan.
func (f *Fan) Clear() { f.count, f.points, f.Plan = 0, 0, f.Plan[:0] }

// Len returns the number of rollouts.
func (f *Fan) Len() int { return f.count }

// At returns a rollout's path, and its weight as a share of the greatest.
func (f *Fan) At(i int) (path []r2.Vec, weight float64) { return f.paths[i][:f.points], f.weights[i] }

// choose picks the samples, the heaviest first.
func (f *Fan) choose(c *controller.Controller) {
	weights, chosen := c.Weights(), f.samples[:0]
	for sample, w := range weights {
		at := len(chosen)
		for at > 0 && w > weights[chosen[at-1]] {
			at--
		}
		if at < fanHeaviest {
			chosen = slices.Insert(chosen[:min(len(chosen), fanHeaviest-1)], at, sample)
		}
	}
	for sample := 0; sample < c.Samples() && len(chosen) < len(f.samples); sample++ {
		if !slices.Contains(chosen, sample) {
			chosen = append(chosen, sample)
		}
	}
	f.count, f.points = len(chosen), 0
	for i, sample := range chosen {
		f.weights[i] = 0
		if weights != nil && weights[sample] > 0 {
			f.weights[i] = float64(weights[sample] / weights[chosen[0]])
		}
	}
}

// trace has step take the rows through each step in turn, and notes now and then where the lanes are.
func (f *Fan) trace(c *controller.Controller, horizon int, step func(), place func(lane int) r2.Vec) {
	f.choose(c)
	stride := (horizon + fanPoints - 2) / (fanPoints - 1)
	f.Plan = f.Plan[:0]
	for done := 0; ; done++ {
		f.Plan = append(f.Plan, place(f.count))
		if done%stride == 0 || done == horizon {
			for lane := range f.count {
				f.paths[lane][f.points] = place(lane)
			}
			f.points++
		}
		if done == horizon {
			return
		}
		for lane, sample := range f.samples[:f.count] {
			c.Drawn(sample, done, f.control[:])
			f.rows[0][lane], f.rows[1][lane] = float32(f.control[0]), float32(f.control[1])
		}
		c.Control(done, f.control[:])
		f.rows[0][f.count], f.rows[1][f.count] = float32(f.control[0]), float32(f.control[1])
		step()
	}
}

// Spread fills f from the update that c has just made on this problem.
func (p *Problem) Spread(f *Fan, c *controller.Controller) {
	roller, one := p.threads[0], p.controls[:1] // Costs sets the controls afresh
	one[0] = kernel.Control{Steering: f.rows[Steering][:], Throttle: f.rows[Throttle][:]}
	roller.Roll(nil, 0)
	f.trace(c, len(p.controls), func() { roller.RollOn(one, 0) }, func(lane int) r2.Vec {
		end := roller.Outcome(lane)
		return r2.Vec{X: end.X, Y: end.Y}
	})
}

// Spread fills f from the update that c has just made on this problem.
func (p *CarProblem) Spread(f *Fan, c *controller.Controller) {
	roller, one := p.rollers[0], p.controls[:1] // Costs sets the controls afresh
	one[0] = kernel.CarControl{Offset: f.rows[Offset][:], SpeedScale: f.rows[SpeedScale][:]}
	roller.Begin()
	f.trace(c, len(p.controls), func() { roller.Step(one, 0, false) }, func(lane int) r2.Vec {
		s := roller.State(lane)
		return r2.Vec{X: s.X, Y: s.Y}
	})
}
