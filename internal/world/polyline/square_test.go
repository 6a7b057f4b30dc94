package polyline

import "testing"

func TestASquareDoesNotCrossItselfEitherWayRound(t *testing.T) {
	for _, l := range []Loop{{{}, {X: 1}, {X: 1, Y: 1}, {Y: 1}}, {{}, {Y: 1}, {X: 1, Y: 1}, {X: 1}}} {
		if _, _, crosses := l.Crossing(0); crosses {
			t.Errorf("%v crosses itself", l)
		}
	}
}
