package polyline

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Thin returns the indices of the points that lie at least spacing from the
// last one kept. It removes repeats, and the jitter of standing still.
func Thin(points []r2.Vec, spacing float64) []int {
	var kept []int
	for i, p := range points {
		if i == 0 || Distance(p, points[kept[len(kept)-1]]) >= spacing {
			kept = append(kept, i)
		}
	}
	return kept
}

// Pick returns the values at the indices.
func Pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

// Odometer returns the distance along the chain to each point.
func Odometer(points []r2.Vec) []float64 {
	along := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		along[i] = along[i-1] + Distance(points[i-1], points[i])
	}
	return along
}

// LongestStep returns the greatest distance between neighbours in the chain,
// and the index of the first of the two.
func LongestStep(points []r2.Vec) (length float64, from int) {
	for i := 1; i < len(points); i++ {
		if d := Distance(points[i-1], points[i]); d > length {
			length, from = d, i-1
		}
	}
	return length, from
}

// EndsMeet reports whether the chain ends within tolerance of its start, or
// about as near to it as its points are to each other.
func EndsMeet(points []r2.Vec, tolerance float64) bool {
	step, _ := LongestStep(points)
	return len(points) >= 3 && Distance(points[0], points[len(points)-1]) <= max(tolerance, 1.5*step)
}

// lap is the part of a trace from one point up to its return.
type lap struct {
	from, to int
	length   float64
	misfit   float64 // how badly the ends join
}

// OneLap cuts one lap out of a trace that may have a lead-in and go round many
// times. It takes the lap whose ends join best, and returns nil if the trace
// never comes back within tolerance of itself. No two neighbours may be equal.
func OneLap(trace []r2.Vec, tolerance float64) Loop {
	const tries = 400
	along := Odometer(trace)
	var laps []lap
	for from := 0; from < len(trace)-1; from += 1 + len(trace)/tries {
		if l, ok := firstReturn(trace, along, from, tolerance); ok {
			laps = append(laps, l)
		}
	}
	if len(laps) == 0 {
		if EndsMeet(trace, 2*tolerance) {
			return trace
		}
		return nil
	}
	// A spin, a short cut or a missed return gives a lap of unusual length.
	slices.SortStableFunc(laps, func(a, b lap) int { return cmp.Compare(a.length, b.length) })
	usual := laps[len(laps)/2].length
	laps = slices.DeleteFunc(laps, func(l lap) bool { return math.Abs(l.length-usual) > 0.1*usual })
	best := slices.MinFunc(laps, func(a, b lap) int { return cmp.Compare(a.misfit, b.misfit) })
	// The same goes for the only return in a single lap.
	if best.length < along[len(along)-1]/2 && len(laps) < tries/10 && EndsMeet(trace, 2*tolerance) && !covers(trace[best.from:best.to], trace) {
		return trace
	}
	return trace[best.from:best.to]
}

// covers reports whether part reaches nearly as far as the whole.
func covers(part, whole []r2.Vec) bool {
	return r2.Norm(Bounds(part).Size()) > 0.8*r2.Norm(Bounds(whole).Size())
}

// firstReturn finds where the trace next passes, the same way round, through a
// gate across it at from.
func firstReturn(trace []r2.Vec, along []float64, from int, tolerance float64) (lap, bool) {
	const aligned = 0.8 // the cosine of the angle between the two passes
	heading := r2.Unit(r2.Sub(trace[from+1], trace[from]))
	for to := from + 2; to < len(trace); to++ {
		before, after := r2.Sub(trace[to-1], trace[from]), r2.Sub(trace[to], trace[from])
		behind, ahead := r2.Dot(before, heading), r2.Dot(after, heading)
		if behind >= 0 || ahead < 0 {
			continue
		}
		aside := math.Abs(r2.Cross(heading, Between(before, after, behind/(behind-ahead))))
		again := r2.Unit(r2.Sub(after, before))
		length := along[to] - along[from]
		if aside <= tolerance && r2.Dot(again, heading) > aligned && length > 2*math.Pi*tolerance {
			return lap{from, to, length, aside + tolerance*math.Abs(r2.Cross(heading, again))}, true
		}
	}
	return lap{}, false
}
