package node

import (
	"math/rand/v2"
	"testing"
	"time"

	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
)

func TestScheduleNeitherDriftsNorBursts(t *testing.T) {
	const start = 12345 * time.Microsecond
	random := rand.New(rand.NewPCG(3, 4))
	s := schedule{minGap: pilot.Period / 2}
	s.due(start)
	slots, last := 0, start
	for i := range 100_000 {
		if due, _ := s.due(s.next - 1); due {
			t.Fatal("a tick came early")
		}
		late := time.Duration(random.Int64N(int64(2 * time.Millisecond)))
		if i%100 == 0 {
			late *= 300
		}
		now := s.next + late
		due, missed := s.due(now)
		slots += 1 + missed
		if off := now - (start + time.Duration(slots)*pilot.Period); !due || off.Abs() > pilot.Period/2 || now-last < pilot.Period/2 ||
			late < pilot.Period/2 && missed > 0 {
			t.Fatalf("tick %d: due %v, %v off the grid, %v after the last, %d missed", i, due, off, now-last, missed)
		}
		last = now
	}
}

func TestScheduleFollowsCoarseAndJumpingClocks(t *testing.T) {
	var s schedule
	for i, step := range []struct {
		now    time.Duration // ms
		due    bool
		missed int
	}{
		{0, true, 0}, {0, false, 0}, {25, true, 0}, {50, true, 0}, {75, true, 0}, {100, true, 1},
		{10, true, 0}, {29, false, 0}, {1_700_000_000_000, true, 0},
	} {
		if due, missed := s.due(step.now * time.Millisecond); due != step.due || missed != step.missed {
			t.Errorf("step %d: due %v and %d missed, want %+v", i, due, missed, step)
		}
	}
}

func TestHistogramQuantiles(t *testing.T) {
	var h histogram
	for i := range 999 {
		h.add(time.Duration(i)*binWidth + 1)
	}
	h.add(time.Second)
	if got, want := h.String(), "p50 5.00, p99 9.90, p99.9 9.99, max 1000.00 ms"; got != want || h.quantile(1) != time.Second {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSettingTheSystemsClockIsNoticed(t *testing.T) {
	lead := time.Hour
	c := clock{system: func() time.Duration { return ros.Monotonic() + lead }}
	c.follow()
	for _, step := range []time.Duration{0, 5 * time.Second, 0, -3 * time.Second} {
		lead += step
		if got := c.follow(); (got-step).Abs() > time.Millisecond || (time.Duration(c.lead.Load())-lead).Abs() > time.Millisecond {
			t.Errorf("a step of %v was taken for %v", step, got)
		}
	}
}
