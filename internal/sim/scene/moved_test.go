package scene

import (
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/track"
)

func TestMovedWallsStandUpToThatFarEitherWay(t *testing.T) {
	hall := must.Get(track.Open("builtin:indoor", params.Track{}))
	mapped, moved := WallsOf(hall.Map), movedWalls(hall.Map, 0.15, 1)
	least, most := 0.0, 0.0
	for i, p := range hall.Circuit.Centerline() {
		along := hall.Circuit.Centerline().Tangent(i)
		x, y := p.X-0.5*along.Y, p.Y+0.5*along.X
		change := moved.Distance(x, y) - mapped.Distance(x, y)
		least, most = min(least, change), max(most, change)
	}
	if least > -0.12 || least < -0.19 || most < 0.12 || most > 0.19 {
		t.Errorf("moved by %.2f to %.2f m", least, most)
	}
}
