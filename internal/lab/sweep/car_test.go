package sweep

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/lab/trial"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/world/track"
)

func ovalValues() params.Values {
	v := params.Defaults()
	v.Model, v.Costmap, v.Samples, v.Horizon, v.Threads = "builtin", "builtin:oval", 32, 50, 1
	return v
}

func newCar() *Car {
	return &Car{Setup: trial.Setup{Plant: "model", Laps: 2, LapLimit: 30 * time.Second}, Warn: func(string) {}}
}

func TestCarRunsAreDrivesAndAStuckOneIsAResult(t *testing.T) {
	if testing.Short() {
		t.Skip("drives six laps")
	}
	v := ovalValues()
	s, err := plan(newCar(), v, 1, "target_speed=5,0")
	must.Do(err)
	summary, err := carryOut(t.Context(), s, t.TempDir(), whole, 4)
	must.Do(err)

	v.TargetSpeed = 5
	world, err := pilot.Load(v)
	must.Do(err)
	p, err := pilot.New(v, world)
	must.Do(err)
	defer p.Close()
	start, err := sim.Start("", world.Track)
	must.Do(err)
	loop, err := sim.New("model", v, world, start, p)
	must.Do(err)
	want, err := loop.Run(t.Context(), 2, func(sim.Tick) {})
	must.Do(err)

	driven, parked := summary.Points[0].Metrics, summary.Points[1].Metrics
	if driven["lap_time"].Mean != (want.Laps[0]+want.Laps[1])/2 || math.Abs(driven["mean_speed"].Mean-want.MeanSpeed) > 0.01 ||
		math.Abs(driven["max_speed"].Mean+driven["max_speed"].Std/math.Sqrt2-want.MaxSpeed) > 1e-9 || driven["stuck"].Mean != 0 {
		t.Errorf("%+v, but a drive gives %+v", driven, want)
	}
	if parked["stuck"].Mean != 1 || parked["lap_time"].N != 0 {
		t.Errorf("standing still gives %+v", parked)
	}
}

func TestFilesCountByTheirContent(t *testing.T) {
	v, dir := ovalValues(), t.TempDir()
	reopen := func() error {
		s, err := plan(newCar(), v, 1)
		must.Do(err)
		_, err = s.Open(dir)
		return err
	}
	model, err := builtin.Model()
	must.Do(err)
	for _, name := range []string{"here.npz", "there.npz"} {
		v.Model = filepath.Join(t.TempDir(), name)
		must.Do(atomicfile.Write(v.Model, model.Write))
		must.Do(reopen())
	}
	v.Costmap = "builtin"
	wantError(t, reopen(), "the content of costmap")
}

func TestTooManyFilesAreRefusedBeforeAnyIsLoaded(t *testing.T) {
	names := "absent"
	for i := range maxWorlds {
		names += "," + strings.Repeat("a", i+1)
	}
	_, err := plan(newCar(), ovalValues(), 1, "costmap="+names)
	wantError(t, err, "at most 64 pairs")
}

func TestModelsShareTheirTrack(t *testing.T) {
	car, v := newCar(), ovalValues()
	v.Dynamics = "physics"
	var tracks []*track.Track
	for _, v.Model = range []string{"", "builtin"} {
		if _, err := car.prepare(v); err != nil {
			t.Fatal(err)
		}
		tracks = append(tracks, car.courses[keyOf(&v)].world.Track)
	}
	if tracks[0] != tracks[1] {
		t.Error("the track was loaded twice")
	}
}
