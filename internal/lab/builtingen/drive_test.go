package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/lab/train"
	"dmdmpc/internal/logs/drivelog"
)

func TestEmbeddedNetworkFitsTodaysCar(t *testing.T) {
	model, err := builtin.Model()
	if err != nil {
		t.Fatal(err)
	}
	e := train.Score(model, episodes(100, rand.New(rand.NewPCG(7, 7))), drivelog.Second)
	if !(e.VX < 0.5 && e.VY < 0.45 && e.YawRate < 0.35) {
		t.Errorf("error after 1 s = %+.2v; if the physics car has changed, run make model", e)
	}
}

func TestEpisodesCoverWhatAControllerCanMeet(t *testing.T) {
	const count = 400
	stretches := episodes(count, rand.New(rand.NewPCG(1, 1)))
	for name, meets := range map[string]func(now, before drivelog.Sample) bool{
		"standing":       func(s, _ drivelog.Sample) bool { return s.State.Speed() < 0.1 },
		"reversing":      func(s, _ drivelog.Sample) bool { return s.VX < -0.5 },
		"sliding":        func(s, _ drivelog.Sample) bool { return math.Abs(s.VY) > 3 },
		"spinning":       func(s, _ drivelog.Sample) bool { return math.Abs(s.YawRate) > 3 },
		"fast":           func(s, _ drivelog.Sample) bool { return s.VX > 11 },
		"rough steering": func(s, before drivelog.Sample) bool { return math.Abs(s.Steering-before.Steering) > 0.5 },
	} {
		samples := 0
		for _, stretch := range stretches {
			for i := 1; i < len(stretch); i++ {
				if meets(stretch[i], stretch[i-1]) {
					samples++
				}
			}
		}
		if share := float64(samples) / (count * episodeSamples); share < 0.01 {
			t.Errorf("%s: only %.2f%% of the samples", name, 100*share)
		}
	}
}
