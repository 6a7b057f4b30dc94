package estimator

import "testing"

func TestAShareComesSlowlyAndGoesAtOnce(t *testing.T) {
	var n trial
	after := func(seconds int, m misses) float64 {
		for range 2 * seconds {
			n.judge(m, 0.5)
		}
		return n.share
	}
	good := misses{plain: 0.1, aided: 0.01}
	if early, later, last := after(5, good), after(5, good), after(30, good); early != 0 || later <= 0 || later > 0.5 || last != 1 {
		t.Errorf("the share was %g, %g and %g", early, later, last)
	}
	if n.judge(misses{plain: 0.1, aided: 0.7}, 0.5); n.share != 0 {
		t.Errorf("after one bad prediction it is %g", n.share)
	}
	if share := after(100, misses{plain: 0.1, aided: 0.095}); share != 0 {
		t.Errorf("a network that is no better has %g", share)
	}
}
