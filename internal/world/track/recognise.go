package track

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/world/polyline"
)

const mostRecognised = 24 // columns that are looked at

// series is one column's values. It is nil for a column of text or with gaps.
type series []float64

// recognise finds the columns of a table with no header by what they hold.
func (t *table) recognise(open func(column) bool, o options) error {
	if t.has(columnInnerX) || t.has(columnOuterX) {
		return nil
	}
	all := make([]series, min(t.Width(), mostRecognised))
	faults := make([]error, len(all))
	for i := range all {
		all[i], faults[i] = t.Floats(i)
		// One bad cell must not pass x and y on to other columns.
		if faults[i] != nil && t.MostlyNumbers(i) && i < 4 {
			return faults[i]
		}
	}
	if !open(columnX) || !open(columnY) {
		if t.has(columnX, columnY) {
			t.noteUnnamedWidths(all)
		}
		return nil
	}
	x := findPath(all)
	if x < 0 {
		return nil
	}
	t.indices[columnX], t.indices[columnY] = x, x+1
	taken := fmt.Sprintf("the file has no header, so columns %d and %d were taken as x and y", x+1, x+2)
	if len(all) == x+4 && open(columnLeft) && open(columnRight) {
		line, a, b := pointsOf(all[x], all[x+1]), all[x+2], all[x+3]
		switch {
		case a == nil || b == nil || a.isHeading(line) || b.isHeading(line):
		case stat.Correlation(all[x], a, nil) > 0.8 && stat.Correlation(all[x+1], b, nil) > 0.8 && a.span() > all[x].span()/2:
			return inFile(t.path, fmt.Errorf("columns %d and %d are too large to be widths, and look like a second boundary: "+
				"add a header, such as inner_x, inner_y, outer_x, outer_y, or %s", x+3, x+4, howToChoose))
		case areWidths(line, a, b) && !a.isSpeed(line) && !b.isSpeed(line):
			t.indices[columnRight], t.indices[columnLeft] = x+2, x+3
			t.note("%s, %d as the width to the right and %d as that to the left; if not (--column width=none leaves them out), %s", taken, x+3, x+4, howToChoose)
			return nil
		}
	}
	if t.Width() > 2 {
		if o.TrackWidth > 0 && !t.has(columnWidth) && !t.has(columnLeft) {
			taken += ", and the rest left out"
		}
		t.note("%s; if that is wrong, or one is a width, %s", taken, howToChoose)
	}
	t.noteUnnamedWidths(all)
	return nil
}

func (t *table) noteUnnamedWidths(all []series) {
	x, y := t.indices[columnX], t.indices[columnY]
	if t.has(columnLeft) || t.has(columnWidth) || max(x, y) >= len(all) || all[x] == nil || all[y] == nil {
		return
	}
	line := pointsOf(all[x], all[y])
	for i := range len(all) - 1 {
		if !slices.Contains(t.indices[:], i) && !slices.Contains(t.indices[:], i+1) && areWidths(line, all[i], all[i+1]) {
			t.note("columns %d and %d could be widths but were not used: if they are, say so, as with --column right=%[1]d --column left=%[2]d", i+1, i+2)
			return
		}
	}
}

// findPath returns the first of the two neighbouring columns that hold x and y, or -1. It takes the
// first pair that rises and falls, unless a heading or a distance in another column bears out a later one.
func findPath(all []series) int {
	if len(all) == 2 {
		return 0
	}
	best, bestRank := -1, 0
	for i := range len(all) - 1 {
		if !all[i].isCoordinate() || !all[i+1].isCoordinate() {
			continue
		}
		line, rank := pointsOf(all[i], all[i+1]), 1
		if goesRound(line) {
			rank++
		}
		if slices.ContainsFunc(slices.Concat(all[:i], all[i+2:]), func(s series) bool { return s.isHeading(line) || s.isOdometer(line) }) {
			rank += 2
		}
		// Only that evidence may pass over a pair: x and y with no lap must not give way to y and a speed.
		if best < 0 || rank > 2 && rank > bestRank {
			best, bestRank = i, rank
		}
	}
	if best < 0 && len(all) == 4 && all[0] != nil && all[1] != nil {
		return 0 // an open road, in the usual form
	}
	return best
}

func goesRound(line []r2.Vec) bool {
	size := r2.Norm(polyline.Bounds(line).Size())
	line = polyline.Pick(line, polyline.Thin(line, size/100))
	return len(line) >= 3 && polyline.OneLap(line, size/20) != nil
}

func (s series) span() float64 { return floats.Max(s) - floats.Min(s) }

// isCoordinate rules out a constant, and a time, an index or a distance, which hardly ever fall.
func (s series) isCoordinate() bool { return s != nil && s.span() > 0 && !s.counts() }

func (s series) counts() bool {
	rises, falls := 0, 0
	for i := 1; i < len(s); i++ {
		if s[i] > s[i-1] {
			rises++
		} else if s[i] < s[i-1] {
			falls++
		}
	}
	return rises > 20*falls
}

// isHeading reports whether s turns with the line: in radians or degrees, either way, from any zero.
func (s series) isHeading(line []r2.Vec) bool {
	rows := polyline.Thin(line, r2.Norm(polyline.Bounds(line).Size())/100)
	if s == nil || len(rows) < 8 || s.span() < 2 {
		return false
	}
	return slices.ContainsFunc([]float64{1, -1, math.Pi / 180, -math.Pi / 180}, func(unit float64) bool {
		var sum r2.Vec
		for k, row := range rows[:len(rows)-1] {
			sum = r2.Add(sum, r2.Rotate(r2.Unit(r2.Sub(line[rows[k+1]], line[row])), -unit*s[row], r2.Vec{}))
		}
		return r2.Norm(sum) > 0.93*float64(len(rows)-1)
	})
}

// isOdometer reports whether s grows by the length of each step.
func (s series) isOdometer(line []r2.Vec) bool {
	agree := 0
	for i := 1; i < len(s); i++ {
		if step := polyline.Distance(line[i-1], line[i]); math.Abs(s[i]-s[i-1]-step) < 0.05*step {
			agree++
		}
	}
	return agree > len(line)*8/10
}

// isSpeed reports whether s reaches a racing speed, and falls where the line bends.
func (s series) isSpeed(line []r2.Vec) bool {
	const racing = 2.5 // m/s
	rows := polyline.Thin(line, r2.Norm(polyline.Bounds(line).Size())/50)
	var bends, values []float64
	for k := 1; k+1 < len(rows); k++ {
		before, after := r2.Sub(line[rows[k]], line[rows[k-1]]), r2.Sub(line[rows[k+1]], line[rows[k]])
		bends = append(bends, math.Sqrt(math.Abs(r2.Cross(r2.Unit(before), r2.Unit(after)))/r2.Norm(after)))
		values = append(values, s[rows[k]])
	}
	return len(bends) > 8 && floats.Max(s) > racing && s.span() > 0.2*floats.Max(s) && stat.Correlation(bends, values, nil) < -0.5
}

// areWidths reports whether two columns could be the room on either side of the line.
func areWidths(line []r2.Vec, a, b series) bool {
	const mostUneven = 6
	for _, s := range []series{a, b} {
		if s == nil || floats.Min(s) < 0 || median(s) < minRoom || s.counts() || s.isHeading(line) {
			return false
		}
	}
	quaternion := true // its z and w
	for i := range a {
		quaternion = quaternion && math.Abs(math.Hypot(a[i], b[i])-1) < 0.01
	}
	right, left := median(a), median(b)
	return (!quaternion || a.span() <= 0.5) && max(right, left) <= mostUneven*min(right, left) && right+left <= r2.Norm(polyline.Bounds(line).Size())/2
}
