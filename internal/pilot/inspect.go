package pilot

import "dmdmpc/internal/plan/rollout"

// Inspect fills u with the last tick's update of the plan, and reports whether there was one. It changes no command.
func (p *Pilot) Inspect(u *rollout.Update) bool { return p.last.Planned && p.planner().Inspect(u) }

// ExtensionError says how an extension failed in the last tick, if one did. Status has it only from the next tick on.
func (p *Pilot) ExtensionError() error {
	if !p.last.Planned {
		return nil
	}
	return p.behaviour.Drive.Outcome.Err
}
