package node

import "testing"

func TestTheWatchdogBrakesOnlyWhileOneTickHangs(t *testing.T) {
	var tick int64
	var brakes, reports int
	w := watchdog{tick: func() int64 { return tick }, brake: func() { brakes++ }, hung: func() { reports++ }}
	for _, phase := range []struct {
		tick            int64
		checks          int
		brakes, reports int
	}{{0, 50, 0, 0}, {1, hungAfter, 0, 0}, {2, hungAfter, 0, 0}, {3, hungAfter + 5, 5, 1}, {0, 50, 5, 1}} {
		tick = phase.tick
		for range phase.checks {
			w.check()
		}
		if brakes != phase.brakes || reports != phase.reports {
			t.Fatalf("after %+v: %d brakes and %d reports", phase, brakes, reports)
		}
	}
}
