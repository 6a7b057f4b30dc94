package cli

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/track"
)

func TestMapTimesTheRacingLine(t *testing.T) {
	r := toolJSON[mapResult](t, "map builtin:oval --top-speed 2 --grip 6")
	if l := r.Line; l == nil || l.Length >= r.Length || math.Abs(l.PointMassLap-l.Length/2) > 1e-6 || l.Drive != 3 || len(l.Tight) > 0 {
		t.Errorf("got %+v", l)
	}
	expectRefusal(t, "map builtin:oval --grip 0", "--grip=0: want 0.1 to 100")
	expectRefusal(t, "map builtin:oval --top-speed NaN", "--top-speed=NaN: want")
}

func TestMapAndSimWarnOfABendBeyondTheLock(t *testing.T) {
	// The start is refused after the warning, so that no lap is driven.
	for _, command := range []string{"map builtin:oval", "sim --set costmap=builtin:oval --start nowhere"} {
		_, stderr, _ := tool(t, command+" --set vehicle.max_steering=0.05")
		if !strings.Contains(stderr, "too tight for the car at (") || !strings.Contains(stderr, "too sharp for a turning radius of 11.39 m") {
			t.Errorf("%s: %s", command, stderr)
		}
	}
}

func TestMapExportsALineThatReadsBackInEitherDirection(t *testing.T) {
	t.Chdir(t.TempDir())
	must.Do(os.WriteFile("zones.yaml", []byte("zones: [{polygon: [[90, 0], [91, 0], [91, 1]], max_speed: 1}]"), 0o600))
	for direction, sign := range map[string]float64{"clockwise": -1, "anticlockwise": 1} {
		ours := toolJSON[mapResult](t, "map builtin:oval --line-out line.csv --top-speed 5 --set direction="+direction)
		path := must.Get(track.OpenPath("line.csv", params.Track{}))
		if sign*path.Points.Area() < 0 || slices.Max(path.Speeds) != 5 || math.Abs(path.Points.Length()-ours.Line.Length) > 0.01 {
			t.Errorf("%s: an area of %.0f m², %.2f m long", direction, path.Points.Area(), path.Points.Length())
		}
		if given := toolJSON[mapResult](t, "map builtin:oval --set line=line.csv"); math.Abs(given.Line.Length-ours.Line.Length) > 0.05 {
			t.Errorf("%s: %.2f m became %.2f", direction, ours.Line.Length, given.Line.Length)
		}
	}
	if _, stderr, err := tool(t, "map builtin:oval --set zones=zones.yaml --png oval.png"); err != nil || !strings.Contains(stderr, "line 1 has no effect") {
		t.Errorf("%v: %s", err, stderr)
	}
	if _, _, err := tool(t, "map builtin:oval --set line=line.csv --line-out line.csv"); err == nil {
		t.Error("the given line was overwritten")
	}
}
