package track_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// newLoop puts the simulated car at the start of the track that v names.
func newLoop(tb testing.TB, plant string, v params.Values) (*sim.Loop, pilot.World) {
	tb.Helper()
	v.Model, v.Threads = "builtin", 1
	world, err := pilot.Load(v)
	if err != nil {
		tb.Fatal(err)
	}
	start, err := sim.Start("", world.Track)
	if err != nil {
		tb.Fatal(err)
	}
	p, err := pilot.New(v, world)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(p.Close)
	loop, err := sim.New(plant, v, world, start, p)
	if err != nil {
		tb.Fatal(err)
	}
	return loop, world
}

func TestTheCarLapsPublicTracksInEitherForm(t *testing.T) {
	if testing.Short() {
		t.Skip("drives 2.5 km")
	}
	for _, name := range []string{"IMS/IMS_centerline.csv", "IMS/IMS_map.yaml", "Spielberg/Spielberg_centerline.csv", "Spielberg/Spielberg_map.yaml"} {
		v := params.Defaults()
		v.Costmap, v.Samples = shareddata.Path(t, "tracks/f1tenth/"+name), 128
		v.TargetSpeed, v.SpeedWeight, v.TrackWeight = 5, 20, 100
		loop, world := newLoop(t, "physics", v)
		result, err := loop.Run(t.Context(), 1, func(sim.Tick) {})
		if err != nil || result.OffTrack > 0 || loop.Rescues > 0 || world.Track.Circuit.Length()/result.Laps[0] < 0.8*v.TargetSpeed {
			t.Errorf("%s: %+v, %d rescues, %v", name, result, loop.Rescues, err)
		}
	}
}

// BenchmarkLargeMap compares ticks on the built-in circuit with ticks on a map
// of 131,000 m² at 20 cells a metre. They alternate, to share any other load.
func BenchmarkLargeMap(b *testing.B) {
	const points = 3000
	text := []byte("x,y,width\n")
	for i := range points {
		angle := 2 * math.Pi * float64(i) / points
		radius := 150 + 24*math.Cos(8*angle)
		text = fmt.Appendf(text, "%f,%f,3\n", radius*math.Cos(angle), radius*math.Sin(angle))
	}
	v := params.Defaults()
	v.Costmap = "builtin"
	small, _ := newLoop(b, "model", v)
	v.Costmap, v.TrackResolution = filepath.Join(b.TempDir(), "large.csv"), 20
	if err := os.WriteFile(v.Costmap, text, 0o600); err != nil {
		b.Fatal(err)
	}
	large, world := newLoop(b, "model", v)
	var ratios []float64
	for b.Loop() {
		if s, l := small.Step(), large.Step(); s.Status.Planned && l.Status.Planned {
			ratios = append(ratios, l.Took.Seconds()/s.Took.Seconds())
		}
	}
	if len(ratios) == 0 {
		b.Fatal("no tick planned: raise -benchtime")
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "large/small")
	b.ReportMetric(float64(len(world.Track.Map.Cells())), "cells")
}
