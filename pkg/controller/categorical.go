package controller

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxControls is the number of choices that a uint16 can tell apart.
const maxControls = 1 << 16

// Categorical draws each step independently from a fixed set of controls, and
// learns how likely each is.
type Categorical struct {
	// Controls are the choices: 2 to 65536, all of one length. Of equally likely
	// ones, [Controller.Control] takes the first.
	Controls [][]float64
	// Probabilities is the default for each choice, and sums to 1. Nil makes them equal.
	Probabilities []float64
	// MinProbability keeps each choice in play: below 1/len(Controls). The default is 1e-6.
	MinProbability float64
}

func (Categorical) suits(config *Config) error {
	switch l := config.Limits; {
	case config.Divergence == Quadratic:
		return errors.New("the Quadratic divergence measures means, and a Categorical has none")
	case l.Squash || slices.ContainsFunc(l.Min, finite) || slices.ContainsFunc(l.Max, finite):
		return errors.New("a Categorical takes no Limits; list only the Controls that are allowed")
	}
	return config.needSamples()
}

func (c Categorical) dims() (int, error) {
	if n := len(c.Controls); n < 2 || n > maxControls {
		return 0, fmt.Errorf("the Categorical has %d Controls; it needs 2 to %d", n, maxControls)
	}
	dims := len(c.Controls[0])
	for i, control := range c.Controls {
		if dims == 0 || len(control) != dims || !inRange(control...) {
			return 0, fmt.Errorf("the Categorical's control %d is %v; all must be of one length above 0, and within ±1e30", i, control)
		}
	}
	return dims, nil
}

func (c Categorical) newPlan(config *Config, _ int) (plan, error) {
	n := len(c.Controls)
	first, floor := slices.Clone(c.Probabilities), cmp.Or(c.MinProbability, 1e-6)
	if first == nil {
		first = slices.Repeat([]float64{1 / float64(n)}, n)
	}
	switch {
	case !(floor > 0 && floor < 1/float64(n)):
		return nil, fmt.Errorf("the Categorical's MinProbability is %g; it must be above 0 and below 1/%d", floor, n)
	case len(first) != n || !(math.Abs(floats.Sum(first)-1) < 1e-6) || floats.Min(first) < floor:
		return nil, fmt.Errorf("the Categorical's Probabilities are %v; it needs %d that sum to 1, none below %g", first, n, floor)
	case config.Horizon > maxValues/(2*n):
		return nil, fmt.Errorf("%d steps × %d Controls are past the limit of %d values", config.Horizon, n, maxValues)
	}
	p := &categoricalPlan{
		sequence: newSequence(config.Horizon, first), divergence: config.Divergence, floor: floor,
		choices: make([]uint16, config.Horizon*config.Samples), next: make([]float64, n), give: make([]float64, n),
	}
	for _, control := range c.Controls {
		p.controls = append(p.controls, slices.Clone(control))
	}
	return p, nil
}

type categoricalPlan struct {
	sequence   // of probabilities θ
	controls   [][]float64
	divergence Divergence
	floor      float64
	choices    []uint16 // of the last batch, a step at a time
	next, give []float64
}

// choose returns the choice in whose share of [0, 1) x falls.
func choose(probabilities []float64, x float64) int {
	last := len(probabilities) - 1
	for choice, p := range probabilities[:last] {
		if x -= p; x < 0 {
			return choice
		}
	}
	return last
}

func (p *categoricalPlan) sample(dst *Batch, random *rand.PCG) {
	for step := range dst.horizon {
		probabilities, choices := p.at(step), p.choices[step*dst.samples:][:dst.samples]
		for i := range choices {
			choices[i] = uint16(choose(probabilities, float64(random.Uint64()>>11)/(1<<53)))
		}
		for dim := range dst.dims {
			row := dst.Row(step, dim)
			for i, choice := range choices {
				row[i] = float32(p.controls[choice][dim])
			}
		}
	}
}

func (p *categoricalPlan) update(drawn *Batch, weights []float32, stepSize float64) {
	total := sum(weights)
	for step := range drawn.horizon {
		old := p.at(step)
		floats.ScaleTo(p.next, -total, old)
		for i, choice := range p.choices[step*drawn.samples:][:drawn.samples] {
			p.next[choice] += float64(weights[i])
		}
		p.move(old, stepSize)
		// A step so long that rounding swamps the probabilities is dropped.
		if projectSimplex(p.next, p.give, p.floor); math.Abs(floats.Sum(p.next)-1) < 1e-6 {
			copy(old, p.next)
		}
	}
}

// move turns next from the pull d = Σ wᵢ (eᵢ − θ) into the unconstrained step, and
// sets give to how readily each probability yields under the divergence. On the
// simplex, the gradient is -d/θ.
func (p *categoricalPlan) move(old []float64, stepSize float64) {
	switch p.divergence {
	case KLExpectation: // θ exp(γ d/θ)
		floats.Div(p.next, old)
		steepest := floats.Max(p.next)
		for i, slope := range p.next {
			p.next[i] = old[i] * math.Exp(stepSize*(slope-steepest))
		}
		copy(p.give, p.next)
	case Euclidean: // θ + γ d/θ
		for i, pull := range p.next {
			p.next[i], p.give[i] = old[i]+stepSize*pull/old[i], 1
		}
	case Fisher: // θ + γ d
		floats.AddScaledTo(p.next, old, stepSize, p.next)
		copy(p.give, old)
	default: // the same, with another projection
		floats.AddScaledTo(p.next, old, stepSize, p.next)
		copy(p.give, p.next)
	}
}

// projectSimplex sets xᵢ to max(floor, xᵢ − ν giveᵢ), for the ν that makes them sum
// to 1. An xᵢ whose give is not positive goes to the floor. It overwrites give.
func projectSimplex(x, give []float64, floor float64) {
	for settled := false; !settled; {
		var surplus, totalGive float64 = -1, 0
		for i := range x {
			if give[i] <= 0 {
				x[i], give[i] = floor, 0
			}
			surplus, totalGive = surplus+x[i], totalGive+give[i]
		}
		settled = true
		for i := range x {
			if x[i] -= surplus / totalGive * give[i]; x[i] < floor {
				give[i], settled = 0, false
			}
		}
	}
}

func (p *categoricalPlan) mode(step int, dst []float64) {
	copy(dst, p.controls[floats.MaxIdx(p.at(step))])
}

func (p *categoricalPlan) draw(step int, dst []float64, random *rand.Rand) {
	copy(dst, p.controls[choose(p.at(step), random.Float64())])
}
