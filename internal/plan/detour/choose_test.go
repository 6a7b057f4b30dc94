package detour

import (
	"testing"

	"dmdmpc/internal/world/obstacle"
)

func TestTwoWaitsDoNotHoldEachOtherInPlace(t *testing.T) {
	p := driving(onStraight(), 0, 2)
	for _, ahead := range []float64{3, 9} {
		p.addStatic([]nearPoint{{&obstacle.StaticPoint{Point: obstacle.Point{Along: p.along + ahead}, Depth: 0.4, Stretch: 1}, ahead}})
		p.hazards[len(p.hazards)-1].option = wait
	}
	for range 20 {
		p.choose()
	}
	if p.best.Reason != Open {
		t.Errorf("%+v before two posts with room beside them", p.best.Way)
	}
}

func TestAGapThatOnlyARivalShutsIsNoBlockedTrack(t *testing.T) {
	p, rival := behind(onStraight(), 0.6, 3, 0.3, 2)
	for k := rival.first; k < rival.last; k++ {
		rival.left[k] = p.emptyRoad.walls.most[k] - 0.3
	}
	const ahead = 2
	p.addStatic([]nearPoint{{&obstacle.StaticPoint{Point: obstacle.Point{Along: p.along + ahead, Offset: p.emptyRoad.walls.most[8] - 0.15}, Stretch: 1}, ahead}})
	if p.try(p.best); p.best.Reason != Following {
		t.Errorf("%+v", p.best.Way)
	}
}
