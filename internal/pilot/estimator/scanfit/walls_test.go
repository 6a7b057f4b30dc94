package scanfit

import (
	"testing"

	"dmdmpc/internal/world/scanmatch"
)

func TestEdgesCountAsWallsOnlyAfterAnUnbrokenLapOnThem(t *testing.T) {
	w := realWalls{lap: 50}
	drive := func(metres int, fit scanmatch.Fit) {
		for range metres {
			w.observe(fit, 1)
		}
	}
	drive(40, scanmatch.Fit{OnWall: 1})
	drive(1, scanmatch.Fit{OnWall: 0.2})
	if drive(40, scanmatch.Fit{OnWall: 1}); w.known {
		t.Error("known, although the scans left them")
	}
	if drive(11, scanmatch.Fit{OnWall: 1}); !w.known {
		t.Error("unknown after a whole lap")
	}
}
