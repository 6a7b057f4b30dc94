package report

import (
	"time"

	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/view/player"
)

// End says how the drive ended. The page leads with that if it ended early.
func (r *Run) End(e player.Ending) {
	if r.Film != nil {
		e = r.Film.End(e)
	}
	if e.Early {
		r.Warnings = append([]string{e.Text}, r.Warnings...)
	}
}

// Tick adds a tick's command, and the pilot's state, fault and warnings.
func (r *Run) Tick(now time.Duration, out *pilot.Snapshot) {
	if out.Status.Mode.Commanding() { // under listen_only, what would have been sent
		r.Command(now, out.Command)
	}
	s := &out.Status
	r.learned = s.Learned
	r.sightings.add(s.Obstacles.All())
	if s.Activity == status.SelfTesting {
		r.Mark(now, "self-test", Normal, "")
	} else {
		r.Mark(now, s.Mode.String(), Normal, "")
	}
	if r.Exiting {
		return
	}
	for f := range s.Present.All() {
		r.Mark(now, f.String(), Fault, f.Advice())
	}
	for name, advice := range s.Warnings.All() {
		r.Mark(now, name, Warning, advice)
	}
}
