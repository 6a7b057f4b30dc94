package track

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
)

// checkRounding refuses a line whose coordinates were written with too few digits for a road
// of this width, as happens to UTM coordinates. Its error continues a sentence that names the line.
func checkRounding(points []r2.Vec, width float64) error {
	const (
		leastPoints = 30  // fewer may be corners, typed as round numbers
		mostStep    = 0.3 // of the width
		finer       = 5   // times, for one coordinate to show the precision that was meant
	)
	if len(points) < leastPoints {
		return nil
	}
	var axes [2][]float64
	for _, p := range points {
		axes[0], axes[1] = append(axes[0], p.X), append(axes[1], p.Y)
	}
	stride := polyline.Loop(points).Length() / float64(len(points))
	steps := [2]float64{gridStep(axes[0]), gridStep(axes[1])}
	for i, name := range []string{"x", "y"} {
		if step := steps[i]; step > mostStep*width && (stride < 0.9*step || finer*steps[1-i] < step) {
			return fmt.Errorf("has its %s rounded to steps of %.3g m, which are large beside a width of %.3g m: "+
				"write the coordinates with more digits, or from an origin near the track", name, step, width)
		}
	}
	return nil
}

// gridStep returns the spacing of the grid on which all the values lie, or 0. It sorts them.
func gridStep(values []float64) float64 {
	slices.Sort(values)
	values = slices.Compact(values)
	if len(values) < 2 {
		return 0
	}
	step := math.Inf(1)
	for i, v := range values[1:] {
		step = min(step, v-values[i])
	}
	if slices.ContainsFunc(values, func(v float64) bool { return math.Abs(math.Remainder(v-values[0], step)) > step/100 }) {
		return 0
	}
	return step
}
