package calibration

import (
	"math"
	"slices"

	"dmdmpc/internal/pilot/status"
)

// A quantity says how a source of it is judged.
type quantity struct {
	telling   float64 // the least value that shows anything
	slack     float64 // what the poses' noise and lag may add to a window's mean
	tolerance float64 // the same, as a share of the value
}

var (
	speed   = quantity{telling: 0.35, slack: 0.25, tolerance: 0.25} // m/s
	turning = quantity{telling: 0.35, slack: 0.25, tolerance: 0.25} // rad/s
	// A gyro that has proved itself is more likely right than a heading that is dead reckoning between corrections.
	provenTurning = quantity{telling: 0.6, slack: 0.2, tolerance: 0.55}
)

func (q quantity) fits(claimed, seen float64) bool {
	return math.Abs(claimed-seen) < q.slack+q.tolerance*math.Abs(seen)
}

const (
	// A source is proved by this many windows, and dropped after this many in a row that it misses.
	proof, strikes = 3, 3
	// kept is how many windows are remembered.
	kept = 15
)

// A scale estimates the factor between what a source claims and what the poses
// show. It starts from the median, which a localiser's corrections do not move.
type scale struct {
	windows   [kept]struct{ claimed, seen float64 }
	count     int
	missed    int     // windows in a row
	published bool    // whether it has ever claimed anything but zero
	value     float64 // claimed over seen; 0 while there is no such thing
	record    float64
	recordAt  int     // the count
	latest    float64 // claim
	misfit    bool    // whether the last window contradicted the source as it is declared
	// Over the windows that fit, in which the poses' noise cancels from one to the next.
	claimed, seen float64
}

func (g *scale) trusted() bool { return g.value != 0 }

// proven reports whether the source has, or had until just now, a long record of fitting at the scale record.
func (g *scale) proven() bool { return g.record != 0 && g.count-g.recordAt <= strikes }

// observe takes the means of a window.
func (g *scale) observe(q quantity, claimed, seen float64) {
	g.published = g.published || claimed != 0
	// A constant would fit a car that holds its speed.
	constant := math.Abs(claimed-g.latest) < 1e-9 && claimed != 0 && !g.trusted()
	if g.latest, g.misfit = claimed, !q.fits(claimed, seen); math.Abs(seen) < q.telling && (!g.trusted() || math.Abs(claimed/g.value) < 2*q.telling) {
		return
	}
	if constant {
		g.missed++
		return
	}
	w := &g.windows[g.count%kept]
	w.claimed, w.seen = claimed, seen
	g.count++
	ratio, fitting := g.median(q)
	if g.missed++; q.fits(claimed/ratio, seen) {
		const memory = 200 // windows
		if math.Abs(g.claimed/g.seen/ratio-1) > 0.3 {
			g.claimed, g.seen = 0, 0
		}
		g.missed, g.claimed, g.seen = 0, g.claimed*(1-1.0/memory)+math.Copysign(1, seen)*claimed, g.seen*(1-1.0/memory)+math.Abs(seen)
	}
	// It takes more to gain trust than to keep it.
	share := 0.7
	if g.trusted() {
		share = 0.5
	}
	if g.value = 0; fitting >= proof && float64(fitting) >= share*float64(min(g.count, kept)) && g.missed < strikes && g.seen > 0 {
		g.value = g.claimed / g.seen
	}
	if g.trusted() && g.count >= kept/2 {
		g.record, g.recordAt = g.value, g.count
	}
}

// median returns the middle ratio, and how many windows fit it.
func (g *scale) median(q quantity) (ratio float64, fitting int) {
	var ratios [kept]float64
	windows := g.windows[:min(g.count, kept)]
	for i, w := range windows {
		ratios[i] = w.claimed / math.Copysign(max(math.Abs(w.seen), q.telling), w.seen)
	}
	slices.Sort(ratios[:len(windows)])
	ratio = ratios[len(windows)/2]
	for _, w := range windows {
		if q.fits(w.claimed/ratio, w.seen) { // false for a ratio of 0
			fitting++
		}
	}
	return ratio, fitting
}

// factor is the scale, or ±1 while the evidence cannot tell it from that.
func (g *scale) factor() float64 {
	const near, noise = 0.015, 0.5
	if g.trusted() && math.Abs(math.Abs(g.value)-1) < near+noise/g.seen {
		return math.Copysign(1, g.value)
	}
	return g.value
}

// contradicted reports whether a source that is not trusted has had its chance.
func (g *scale) contradicted() bool {
	return !g.trusted() && (g.count >= kept/2 || g.missed >= strikes)
}

// usable returns the factor to divide the source by, or 0 if it is not to be used. A trusted
// factor is as given. With onTrust, a source that is not yet confirmed counts as declared for as long as it fits.
func (g *scale) usable(factor float64, onTrust bool) float64 {
	if factor == 0 && onTrust && !g.misfit && !g.contradicted() {
		return 1
	}
	return factor
}

// claim returns the size of a reading. One that has not been judged yet counts too, since a pose may be stuck from the start.
func (g *scale) claim(reading float64) float64 {
	switch {
	case g.trusted():
		return math.Abs(reading / g.value)
	case g.count < kept/2:
		return math.Abs(reading)
	}
	return 0
}

func (g *scale) result() status.Result {
	r := status.Result{Applies: g.published, Value: g.value}
	if g.trusted() {
		r.Verdict = status.Valid
	} else if g.contradicted() {
		r.Verdict = status.Invalid
	}
	return r
}

// unit returns ±1 or ±other if the scale is near that, and else 0.
func (g *scale) unit(other float64) float64 {
	for _, unit := range [...]float64{1, other} {
		if math.Abs(math.Abs(g.value)/unit-1) < 0.2 {
			return math.Copysign(unit, g.value)
		}
	}
	return 0
}

// finding describes a source that is used at that factor, or not at all if it is 0.
func (g *scale) finding(factor float64) status.Finding {
	switch {
	case !g.published:
		return status.Absent
	case factor == 0 && !g.contradicted():
		return status.Unproved
	case factor == 0:
		return status.Contradicted
	case factor < 0:
		return status.Reversed
	case factor == degrees:
		return status.InDegrees
	case math.Abs(factor-1) > 0.1:
		return status.Rescaled
	}
	return status.AsDeclared
}

// degrees is how many there are in a radian.
const degrees = 180 / math.Pi
