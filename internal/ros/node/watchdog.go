package node

import (
	"context"
	"time"

	"dmdmpc/internal/pilot"
)

// hungAfter is how many periods a tick may last before the car is braked without it.
const hungAfter = 10

// watchdog brakes the car while a tick does not return. The controller's own
// ticks are bounded, but a user's extension may wait or loop for ever.
type watchdog struct {
	tick  func() int64 // identifies the tick that is under way, or is 0
	brake func()
	hung  func() // is told once for each such tick

	seen    int64
	periods int
}

func (w *watchdog) run(ctx context.Context) {
	ticker := time.NewTicker(pilot.Period)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			w.check()
		case <-ctx.Done():
			return
		}
	}
}

// check counts its own calls, and not the time, so that a pause of the whole process is no hang.
func (w *watchdog) check() {
	tick := w.tick()
	if tick == 0 || tick != w.seen {
		w.seen, w.periods = tick, 0
		return
	}
	if w.periods++; w.periods >= hungAfter {
		w.brake()
	}
	if w.periods == hungAfter {
		w.hung()
	}
}
