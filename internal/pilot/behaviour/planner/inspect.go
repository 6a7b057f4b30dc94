package planner

import "dmdmpc/internal/plan/rollout"

func (n *network) Inspect(u *rollout.Update) bool {
	u.Terms = n.problem.Terms(u.Terms[:0], n.optimiser.controller)
	return u.Read(n.optimiser.controller, n.settings.Samples, n.settings.Horizon)
}

func (p *physics) Inspect(u *rollout.Update) bool {
	u.Terms = p.Terms(u.Terms[:0], p.optimiser.controller)
	return u.Read(p.optimiser.controller, p.settings.Samples, p.settings.Horizon)
}
