package lidar

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/raster"
	"dmdmpc/internal/world/scanmatch"
)

// corridor runs along x, with walls at y = ±1.
type corridor struct {
	sectors
	view
}

func newCorridor() *corridor {
	const width = 1200
	solid := func(i int) bool { return i/width < 10 || i/width >= 50 }
	frame := raster.Frame{Origin: r2.Vec{X: -20, Y: -1.5}, PerMeter: 20, Width: width, Height: 60}
	return &corridor{view: view{walls: scanmatch.NewMap(frame, solid, func(i int) bool { return !solid(i) }), located: true}}
}

// drive goes that far, with a beam for each degree from -180 that spoil may change. It returns the last scan's range at a bearing.
func (c *corridor) drive(metres float64, spoil func(degrees int, r float64) float64) (at func(degrees int) float64, maskedAhead bool) {
	scan := obstacle.Scan{Scan: scanmatch.Scan{Ranges: make([]float32, 360), First: -math.Pi, Step: math.Pi / 180}, Reach: 10}
	c.travel = min(metres, 0.1)
	for range max(int(metres*10), 1) {
		c.car.X += c.travel
		for i := range scan.Ranges {
			r := 1 / math.Abs(math.Sin(float64(i)*scan.Step))
			if r > 8 {
				r = math.NaN()
			}
			scan.Ranges[i] = float32(spoil(i-180, r))
		}
		maskedAhead = c.clean(&scan, &c.view, &params.Vehicle{Length: 0.58, Width: 0.31}, status.ScanFit{Known: true, Walled: true})
	}
	return func(degrees int) float64 { return float64(scan.Ranges[degrees+180]) }, maskedAhead
}

// between makes the beams from one bearing to another read that.
func between(from, to int, reads float64) func(int, float64) float64 {
	return func(degrees int, r float64) float64 {
		if from <= degrees && degrees <= to {
			return reads
		}
		return r
	}
}

func TestNaNIsFreeOnlyWhereNoMaskExplainsIt(t *testing.T) {
	c := newCorridor()
	if at, ahead := c.drive(0, between(40, 60, math.NaN())); ahead || !math.IsInf(at(0), 1) || at(50) != 0 {
		t.Errorf("down the corridor %g, and in a cropped sector %g", at(0), at(50))
	}
	if at, ahead := newCorridor().drive(0, between(-25, 25, math.NaN())); !ahead || at(0) != 0 {
		t.Errorf("a cropped front reads %g", at(0))
	}
	c.drive(1, between(0, -1, 0))
	if at, _ := c.drive(8, between(40, 60, math.NaN())); !math.IsInf(at(50), 1) {
		t.Errorf("a black wall reads %g", at(50))
	}
	if at, _ := c.drive(8, between(40, 60, math.NaN())); at(50) != 0 {
		t.Errorf("a sector that has gone blind reads %g", at(50))
	}
}

func TestReturnsThatMoveWithTheCarAreItsOwn(t *testing.T) {
	for name, c := range map[string]struct {
		bearing        int
		before, metres float64 // driven without the thing, and with it
		own            bool
	}{
		"grazing, at rest":          {130, 0, 0, true},
		"grazing, driving":          {130, 0, 5, true},
		"a mast":                    {70, 0, 2, true},
		"a box beside, at rest":     {70, 0, 0, false},
		"a rival that is followed":  {0, 0, 10, false},
		"a rival that draws level":  {70, 5, 10, false},
		"a rival that is overtaken": {130, 10, 1.5, false},
	} {
		road := newCorridor()
		if c.before > 0 {
			road.drive(c.before, between(0, -1, 0))
		}
		if at, _ := road.drive(c.metres, between(c.bearing-4, c.bearing+4, 0.5)); (at(c.bearing) == 0) != c.own {
			t.Errorf("%s: reads %g", name, at(c.bearing))
		}
	}
}
