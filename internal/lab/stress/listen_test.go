package stress

import (
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/sim"
)

func racingIndoors(t *testing.T) (params.Values, pilot.World) {
	t.Helper()
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/roboracer_race.yaml", params.Offline))
	v.Costmap, v.Samples, v.Threads, v.UseScan = "builtin:indoor", 32, 1, false
	return v, must.Get(pilot.Load(v))
}

func TestAfterListeningTheFirstLapIsNearRacingPace(t *testing.T) {
	v, w := racingIndoors(t)
	d := must.Get(RunAfterListening(t.Context(), v, w, "", 7101, 5, 30*time.Second))
	cold := must.Get(Run(t.Context(), v, w, "", 7101, 5))
	if t.Logf("%.2f s, and from cold %.2f s", d.Laps, cold.Laps); d.Contacts > 0 || d.Laps[0] > 1.05*d.Laps[3] || d.OutLap > 0.9*cold.OutLap {
		t.Errorf("%+v; the out-lap from cold took %.2f s", d.Outcome, cold.OutLap)
	}
}

func TestSlowPracticeDoesNotSlowTheRace(t *testing.T) {
	v, w := racingIndoors(t)
	drive := func(target float64, laps int) sim.Result {
		v.TargetSpeed = target
		p := must.Get(pilot.New(v, w))
		defer p.Close()
		r := must.Get(must.Get(sim.New("physics", v, w, must.Get(sim.Start("", w.Track)), p)).Run(t.Context(), laps, func(sim.Tick) {}))
		w.Memory = memory.New(&v)
		p.Remember(w.Memory)
		return r
	}
	cold := drive(8, 2)
	w.Memory = nil
	drive(3, 2)
	drive(5, 1)
	if practised := drive(8, 2); practised.Laps[0] > 1.005*cold.Laps[0] || practised.Laps[1] > 1.005*cold.Laps[1] {
		t.Errorf("laps of %.2f s after practice, and %.2f s with none", practised.Laps, cold.Laps)
	}
}

func TestTheLimitIsKeptWhileTheCarDrivesGently(t *testing.T) {
	v, w := racingIndoors(t)
	p := must.Get(pilot.New(v, w))
	defer p.Close()
	loop := must.Get(sim.New("physics", v, w, must.Get(sim.Start("", w.Track)), p))
	limitAfter := func(span time.Duration) (limit float64) {
		for range span / pilot.Period {
			limit = loop.Step().Status.Envelope
		}
		return limit
	}
	racing := limitAfter(35 * time.Second)
	v.TargetSpeed = 1.5
	must.Do(p.Handle(event.Event{Kind: event.Tune, At: loop.Now, Values: &v}))
	if gentle := limitAfter(40 * time.Second); racing < 5 || gentle < 0.95*racing {
		t.Errorf("the limit went from %.2f to %.2f m/s²", racing, gentle)
	}
}
