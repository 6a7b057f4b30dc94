package rollout

import (
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/controller"
)

// Term is one part of a rollout's cost.
type Term struct {
	Name string
	Cost float64
}

// weight is the factor of one term.
type weight[F float32 | float64] struct {
	name   string
	factor *F
}

// breakdown splits the cost of one sequence into terms. It rolls the sequence
// again as each term is switched off, so no formula is written a second time.
type breakdown struct {
	*crew
	terms []Term
	cost  [1]float32
}

func (c *crew) breakdown(dst []Term) *breakdown {
	b := &breakdown{crew: c, terms: dst}
	c.roll(b.cost[:])
	if c.hooked != nil {
		c.hooked.muted = true
	}
	b.note("extension")
	return b
}

// note gives a name to the cost that has gone since the last call.
func (b *breakdown) note(name string) {
	before := b.cost[0]
	b.roll(b.cost[:])
	b.terms = append(b.terms, Term{name, float64(before) - float64(b.cost[0])})
}

func (b *breakdown) finish() []Term { return append(b.terms, Term{"other", float64(b.cost[0])}) }

func (c *crew) unmute() {
	if c.hooked != nil {
		c.hooked.muted = false
	}
}

// planRows returns the two controls of one step of the plan, as rows of one sample.
func planRows(c *controller.Controller, step int) (first, second []float32) {
	var u [Dims]float64
	c.Control(step, u[:])
	return []float32{float32(u[0])}, []float32{float32(u[1])}
}

// Terms appends the terms of the cost of c's plan, from the start of its last update. They sum to that cost.
func (p *Problem) Terms(dst []Term, c *controller.Controller) []Term {
	for step := range p.controls {
		p.controls[step].Steering, p.controls[step].Throttle = planRows(c, step)
	}
	defer p.unmute()
	defer p.SetCost(p.cost)
	b, w := p.breakdown(dst), p.cost
	for _, term := range [...]weight[float64]{
		{"off_track", &w.OffTrackPenalty}, {"wrong_way", &w.WrongWayPenalty}, {"edge", &w.EdgeWeight}, {"progress", &w.ProgressWeight},
		{"speed", &w.SpeedWeight}, {"track", &w.TrackWeight}, {"slip", &w.SlipWeight},
		{"slip_square", &w.SlipSquareWeight}, {"steering", &w.SteeringWeight}, {"throttle", &w.ThrottleWeight},
	} {
		*term.factor = 0
		p.SetCost(w)
		b.note(term.name)
	}
	return b.finish()
}

// Terms appends the terms of the cost of c's plan, from the start of its last update. They sum to that cost.
func (p *CarProblem) Terms(dst []Term, c *controller.Controller) []Term {
	for step := range p.controls {
		p.controls[step].Offset, p.controls[step].SpeedScale = planRows(c, step)
	}
	running, end := p.RunningCost(), &p.Ending
	defer p.unmute()
	defer func(r kernel.CarCost, e Ending, o []kernel.ObstaclePoints) { *running, *end, p.Obstacles = r, e, o }(*running, *end, p.Obstacles)
	b := p.breakdown(dst)
	p.Obstacles = make([]kernel.ObstaclePoints, len(p.Obstacles))
	b.note("obstacles")
	for _, term := range [...]weight[float32]{
		{"contact", &end.Contact}, {"progress", &end.Progress}, {"overspeed", &end.Overspeed}, {"drift", &end.Drift},
		{"clearance", &running.ClearanceWeight}, {"acceleration", &running.LateralWeight}, {"slip", &running.SlipWeight},
		{"offset", &running.OffsetWeight}, {"speed_scale", &running.SpeedScaleWeight},
	} {
		*term.factor = 0
		b.note(term.name)
	}
	return b.finish()
}
