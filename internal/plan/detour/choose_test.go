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
	p, _ := behind(onStraight(), 0, 2, 2, 1.5, narrowTo(0.5, 0))
	const ahead = 4
	p.addStatic([]nearPoint{{&obstacle.StaticPoint{Point: obstacle.Point{Along: p.along + ahead, Offset: 0.45}, Stretch: 1}, ahead}})
	p.matchPrevious(&p.hazards[1])
	if p.choose(); p.best.Reason >= Blocked {
		t.Errorf("%+v", p.best.Way)
	}
}
