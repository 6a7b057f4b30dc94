package replay

import (
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// simulate returns the messages of that many ticks on the indoor track, and each tick.
func simulate(t *testing.T, ticks int, change func(*params.Values)) ([]bagtest.Message, []sim.Tick) {
	t.Helper()
	v := params.Defaults()
	must.Do(indoors(&v))
	change(&v)
	world := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	b := &bagger{Driver: p}
	loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), b))
	var all []sim.Tick
	for range ticks {
		all = append(all, loop.Step())
	}
	return b.messages, all
}

func TestAStopIsGivenWithItsTimeAndATrueMapHasNoChanges(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	messages, ticks := simulate(t, 500, func(v *params.Values) { v.CarRivals, v.CarRivalSpeed = 3, 0.9 })
	lost := ticks[400]
	messages = slices.DeleteFunc(messages, func(m bagtest.Message) bool { return m.Topic == "/pose_estimate" && m.LogTime > lost.Now })
	r := run(t, bagtest.Write(t, bagtest.MCAP, messages...), Options{Settings: indoors})
	if len(r.Stops) != 1 || r.Stops[0].Cause != "pose_absent" || r.MapChanges == nil || len(r.MapChanges) > 0 {
		t.Fatalf("stops %+v, changes %+v", r.Stops, r.MapChanges)
	}
	if s, after := r.Stops[0], r.Stops[0].Time-lost.Elapsed().Seconds(); after < 0 || after > 0.5 || math.Hypot(s.X-lost.Car.X, s.Y-lost.Car.Y) > 0.3 {
		t.Errorf("%+v, for poses lost at %v and %+v", s, lost.Elapsed(), lost.Car)
	}
}

func TestABoxIsAChangeOfTheMap(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	messages, ticks := simulate(t, int(10*time.Second/pilot.Period), func(v *params.Values) { v.CarBoxesAt = "0.15" })
	r := run(t, bagtest.Write(t, bagtest.MCAP, messages...), Options{Settings: indoors})
	if len(r.MapChanges) != 1 || r.MapChanges[0].Kind != Added {
		t.Fatalf("%+v", r.MapChanges)
	}
	c := r.MapChanges[0]
	if !slices.ContainsFunc(ticks, func(k sim.Tick) bool { return math.Hypot(k.Car.X-c.X, k.Car.Y-c.Y) < 1 }) || c.Size > 1 {
		t.Errorf("the car never passed %+v", c)
	}
}
