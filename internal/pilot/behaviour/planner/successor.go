package planner

import (
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
)

// Successor returns a planner with another model or course, which can take over from old.
// It reads nothing that old's plans change, so it may run beside them.
func Successor(old Planner, v Settings, n estimator.Networks, c *course.Course) (Planner, error) {
	p, err := New(v, n, c)
	e, isExtended := old.(*extended)
	if err != nil || !isExtended {
		return p, err
	}
	switch p := p.(type) {
	case *network:
		p.problem.Extend(e.hooks, v.Samples, v.TimeStep)
	case *physics:
		p.Extend(e.hooks, v.Samples, v.TimeStep)
	}
	return &extended{Planner: p}, nil
}

func (n *network) TakeOver(old Planner) { n.optimiser = old.(*network).optimiser }

func (p *physics) TakeOver(old Planner) {
	was := old.(*physics)
	if was.route.course != p.route.course { // what was learned of the old line does not hold for the new
		p.optimiser, p.lowPass = was.optimiser, was.lowPass
		return
	}
	problem, hybrid := p.CarProblem, p.hybrid
	*p = *was
	p.CarProblem, p.hybrid = problem, hybrid
}

func (e *extended) TakeOver(old Planner) {
	inner, was := e.Planner, old.(*extended)
	inner.TakeOver(was.Planner)
	*e = *was
	e.Planner = inner
}
