package detour

import (
	"testing"

	"dmdmpc/internal/world/obstacle"
)

func TestTwoWaitsDoNotHoldEachOtherInPlace(t *testing.T) {
	p := driving(onStraight(), 0, 2)
	for _, ahead := range []float64{3, 9} {
		p.addStill([]nearMark{{&obstacle.Mark{Point: obstacle.Point{Along: p.along + ahead}, Depth: 0.4}, ahead}})
		p.hazards[len(p.hazards)-1].option = wait
	}
	for range 20 {
		p.choose()
	}
	if p.best.Reason != Open {
		t.Errorf("%+v before two posts with room beside them", p.best.Way)
	}
}
