package cli

import (
	"math"
	"strings"
	"testing"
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
