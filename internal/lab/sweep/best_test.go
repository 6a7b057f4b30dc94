package sweep

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
)

// scripted stands in for a car that drives two laps. Its outcomes go by samples, and then by seed.
type scripted map[int][]outcome

func (scripted) describe() (string, map[string]string) {
	return carName, map[string]string{"--laps": "2"}
}
func (scripted) uses(string) bool                                 { return true }
func (scripted) prepare(params.Values) (map[string]string, error) { return nil, nil }

func (s scripted) run(_ context.Context, v params.Values) (outcome, error) {
	return s[v.Samples][v.Seed-1], nil
}

func laps(times ...float64) outcome {
	return outcome{"lap_time": times, "off_track": {0}, "stuck": {0}}
}

func TestTheBestPointFinishedAndStayedOnTheTrack(t *testing.T) {
	stuck, cutting := outcome{"lap_time": {5}, "stuck": {1}}, outcome{"lap_time": {7, 7}, "off_track": {1}}
	subject := scripted{
		1: {stuck, laps(5, 5)}, 2: {laps(6), laps(6, 6)}, 3: {cutting, cutting},
		4: {laps(9, 11), laps(10, 12)}, 5: {laps(12, 12), laps(13, 13)}, 6: {laps(9, 9), laps(13, 13)},
	}
	dir := t.TempDir()
	summary := must.Get(carryOut(t.Context(), must.Get(plan(subject, params.Defaults(), 2, "samples=1,2,3,4,5,6")), dir, whole, 1))
	if summary.Best == nil || summary.Best.Values["samples"] != "4" {
		t.Fatalf("the best is %+v", summary.Best)
	}
	// The runs' means are 10 and 11, and t is 12.706 for one degree of freedom. The four laps would give ±2.05.
	if ci := summary.Best.Metrics["lap_time"].Interval; math.Abs(ci.High-10.5-12.706/2) > 1e-3 {
		t.Errorf("the interval is %+v", ci)
	}
	files := contents(t, dir)
	rest := files["index.html"]
	for _, want := range []string{"Best: samples=4", "10.50 [4.15, 16.85]", "not clearly worse", "worse by 2 to 2", "left the track", "did not finish in 1 of 2 runs"} {
		var found bool
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("index.html lacks %q, or has it out of order:\n%s", want, files["index.html"])
		}
	}
	if _, shown := metricsOf[carName][0].shown(summary.Points[0]); shown || !slices.Contains(svgText(t, files["lap_time.svg"]), "did not finish") {
		t.Error("the plot shows the laps of a point that got stuck")
	}
}

func TestAPointWithRunsMissingCannotWin(t *testing.T) {
	s, dir := must.Get(plan(scripted{1: {laps(5, 5), laps(5, 5)}}, params.Defaults(), 2, "samples=1")), t.TempDir()
	if summary := must.Get(carryOut(t.Context(), s, dir, Shard{1, 2}, 1)); summary.Best != nil || !strings.Contains(contents(t, dir)["index.html"], "No setting finished") {
		t.Errorf("the best is %+v", summary.Best)
	}
	must.Do(os.WriteFile(filepath.Join(dir, indexFile), []byte("my notes"), 0o666))
	if summary := must.Get(carryOut(t.Context(), s, dir, whole, 1)); summary.Best == nil || contents(t, dir)[indexFile] != "my notes" {
		t.Errorf("the best is %+v, and the user's own page is %q", summary.Best, contents(t, dir)[indexFile])
	}
}

func TestAShareOfNoneStillHasAnInterval(t *testing.T) {
	// Wilson's upper end for 0 of n is z²/(n + z²).
	if ci := shareInterval(make([]float64, 10)); ci.Low != 0 || math.Abs(ci.High-3.8415/13.8415) > 1e-4 {
		t.Errorf("%+v", ci)
	}
}
