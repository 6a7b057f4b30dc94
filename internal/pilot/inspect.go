package pilot

import "dmdmpc/internal/plan/rollout"

// Inspect fills u with the last tick's update of the plan, and reports whether there was one. It changes no command.
func (p *Pilot) Inspect(u *rollout.Update) bool { return p.last.Planned && p.planner().Inspect(u) }
