package track

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
)

func TestALapThatWasNotDrivenIsDropped(t *testing.T) {
	c := ring(t)
	const period = 7.013 // s
	// putBack drives, and at that many turns is stood at another place for 3 s.
	putBack := func(from, to float64) func(float64) float64 {
		return func(s float64) float64 {
			if s < from*period {
				return s / period
			}
			return to + max(s-from*period-3, 0)/period
		}
	}
	for name, drive := range map[string]struct {
		turns         func(seconds float64) float64
		unseen        [2]float64 // s
		laps, dropped int
	}{
		"back on the start, late in the lap":  {turns: putBack(2.7, 0), laps: 3, dropped: 1},
		"back on the start, early in the lap": {turns: putBack(2.3, 0), laps: 4, dropped: 1},
		"just before the line":                {turns: putBack(2.6, -0.01), laps: 3, dropped: 1},
		"a short way ahead":                   {turns: putBack(2.5, 2.58), laps: 4, dropped: 1},
		"a short way ahead, unseen":           {turns: putBack(2.5, 2.58), unseen: [2]float64{2.5 * period, 2.5*period + 2}, laps: 4, dropped: 1},
		"turned round":                        {turns: func(s float64) float64 { return 2.5 - math.Abs(s/period-2.5) }, laps: 4, dropped: 1},
		"a short gap in the poses":            {turns: func(s float64) float64 { return s / period }, unseen: [2]float64{17, 17.4}, laps: 5},
	} {
		timer, laps := NewLapTimer(c, params.Timing{}), 0
		for now := time.Duration(0); now < 48*time.Second; now += 20 * time.Millisecond {
			s := now.Seconds()
			if drive.unseen[0] < s && s < drive.unseen[1] {
				continue
			}
			p := r2.Rotate(r2.Vec{X: 7, Y: 5}, 2*math.Pi*drive.turns(s), r2.Vec{})
			if lap, done := timer.Observe(now, p.X, p.Y); done {
				if laps++; math.Abs(lap.Seconds()-period) > 0.003 {
					t.Errorf("%s: a lap of %v, want %g s", name, lap, period)
				}
			}
		}
		if laps != drive.laps || timer.Dropped() != drive.dropped {
			t.Errorf("%s: %d laps and %d dropped, want %d and %d", name, laps, timer.Dropped(), drive.laps, drive.dropped)
		}
	}
}

func TestLapsBeginAtTheLineThatWasSet(t *testing.T) {
	timer, start := NewLapTimer(ring(t), params.Timing{TimingLine: "-5,7"}), r2.Vec{X: 7, Y: 5} // a quarter turn apart
	for now := time.Duration(0); now <= 6*time.Second; now += 20 * time.Millisecond {
		p := r2.Rotate(start, 2*math.Pi*now.Seconds()/8, r2.Vec{})
		timer.Observe(now, p.X, p.Y)
	}
	if began, share, timing := timer.Lap(); !timing || math.Abs(began.Seconds()-2) > 0.01 || math.Abs(share-0.5) > 0.005 {
		t.Errorf("the lap began at %v, and %.3f of it is driven", began, share)
	}
}
