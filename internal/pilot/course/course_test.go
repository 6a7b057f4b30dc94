package course

import (
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/track"
)

func TestDirectionsNameTheWayThatTheRoadTurns(t *testing.T) {
	v := params.Defaults()
	c := must.Get(New(must.Get(track.Open("builtin:oval", v.Track)), nil, &v))
	for name, side := range map[string]float64{"anticlockwise": 1, "clockwise": -1} {
		sections, area := c.Road(c.Direction(name)).Sections, 0.0
		for i, s := range sections {
			next := sections[(i+1)%len(sections)].At
			area += s.At.X*next.Y - s.At.Y*next.X
		}
		if side*area <= 0 {
			t.Errorf("%s encloses %.0f m²", name, area/2)
		}
	}
	if got := c.Direction("either"); got != 0 {
		t.Errorf("either is %g", got)
	}
}
