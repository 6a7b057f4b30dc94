// Package examples_test builds the example programs, and drives with each.
package examples_test

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

var programs = flag.String("programs", "", "the folder of the built examples; see make test-examples")

type result struct {
	Laps     []float64
	OffTrack int     `json:"off_track"`
	MaxSpeed float64 `json:"max_speed"`
}

func sim(t *testing.T, program, line string) (r result) {
	t.Helper()
	if *programs == "" {
		t.Skip("run make test-examples")
	}
	cmd := exec.CommandContext(t.Context(), filepath.Join(*programs, program), strings.Fields("sim --json --laps 1 --set threads=1 "+line)...)
	cmd.Stderr = t.Output()
	must.Do(json.Unmarshal(must.Get(cmd.Output()), &r))
	if len(r.Laps) != 1 || r.OffTrack > 0 {
		t.Errorf("%s %s: %+v", program, line, r)
	}
	return r
}

func TestTheCostLimitsTheSpeed(t *testing.T) {
	const car = "--config ../config/roboracer_race.yaml --set costmap=builtin:indoor"
	if slow, fast := sim(t, "cost", car), sim(t, "cost", car+" --set slow.limit=50"); slow.MaxSpeed > 3.6 || fast.MaxSpeed < 4.5 {
		t.Errorf("up to %.2f m/s with the limit, and %.2f m/s without", slow.MaxSpeed, fast.MaxSpeed)
	}
}

func TestEachOtherExampleLapsInItsOwnWay(t *testing.T) {
	const car = "--config ../config/paper_sim.yaml --set costmap=builtin:oval --set samples=128 --set horizon=60"
	laps := sim(t, "cost", car+" --set slow.limit=50").Laps
	for _, program := range []string{"momentum", "beta", "history"} {
		r := sim(t, program, car)
		if slices.Contains(laps, r.Laps[0]) || r.Laps[0] > 1.2*laps[0] {
			t.Errorf("%s laps in %.3f s, and the others in %.3f", program, r.Laps[0], laps)
		}
		laps = append(laps, r.Laps[0])
	}
}

func TestEachExampleIsUnderSixtyLines(t *testing.T) {
	for _, path := range slices.Concat(must.Get(filepath.Glob("*/*.go")), must.Get(filepath.Glob("*/*.py"))) {
		if lines := strings.Count(string(must.Get(os.ReadFile(path))), "\n"); lines >= 60 {
			t.Errorf("%s has %d lines", path, lines)
		}
	}
}
