package race

import (
	"flag"
	"path/filepath"
	"slices"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/lab/stress"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

var (
	cars    = flag.Int("cars", 0, "drive this many randomised cars on each indoor map in TestCampaign")
	first   = flag.Int("first", 1, "the number of the first of them")
	laps    = flag.Int("laps", 10, "timed laps in each")
	changes = flag.String("set", "car.rivals=2 car.rival_speed=0.7 car.rival_line=same", "the scene, as NAME=VALUE words")
)

// Rivals appear after three laps, and keep the speed and the line that are asked for. No car loses grip.
func TestCampaign(t *testing.T) {
	if *cars == 0 {
		t.Skip("set -cars to run it")
	}
	const warmUp = 3
	for _, path := range must.Get(filepath.Glob(shareddata.Path(t, "tracks/indoor") + "/*.yaml")) {
		asked := settings("roboracer_race", "samples=256 car.obstacles_lap=3 costmap="+path+" "+*changes)
		w := must.Get(pilot.Load(asked))
		var passed, followed []float64
		ratio, contacts := 0.0, 0
		for n := *first; n < *first+*cars; n++ {
			v := stress.Draw(asked, w.Track.Circuit.Length(), n, *laps)
			v.CarRivalSpeed, v.CarRivalLine, v.CarGripChangeLap = asked.CarRivalSpeed, asked.CarRivalLine, 0
			p := must.Get(pilot.New(v, w))
			r, err := must.Get(sim.New("physics", v, w, must.Get(sim.Start("", w.Track)), p)).Run(t.Context(), *laps, func(sim.Tick) {})
			if p.Close(); err != nil || r.Contacts > 0 {
				t.Errorf("%s, car %d: %v, first contact %+v", filepath.Base(path), n, err, r.FirstContact)
			}
			passed, followed, contacts = append(passed, r.PassLaps...), append(followed, r.FollowLaps...), contacts+r.Contacts
			for _, lap := range r.Laps[min(warmUp-1, len(r.Laps)):] {
				ratio += lap / r.Laps[warmUp-2] / float64(*cars*(len(r.Laps)-warmUp+1))
			}
		}
		within := func(laps float64) (made, decided int) {
			longer := func(all []float64) int {
				return len(slices.DeleteFunc(slices.Clone(all), func(l float64) bool { return l <= laps }))
			}
			return len(passed) - longer(passed), len(passed) + longer(followed)
		}
		inTwo, ofTwo := within(2)
		inFive, ofFive := within(5)
		t.Logf("%s: %d meetings, %d of %d passed within two laps, %d of %d within five, laps ×%.2f, %d contacts",
			filepath.Base(path), len(passed)+len(followed), inTwo, ofTwo, inFive, ofFive, ratio, contacts)
	}
}
