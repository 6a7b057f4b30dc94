package line

import (
	"math"
	"slices"
	"testing"

	"dmdmpc/pkg/costmap"
)

func TestClearanceOfARing(t *testing.T) {
	ring := stadium(0, 4, 2)
	for _, perMeter := range []float64{5, 20, 64} {
		tolerance := 0.1 / min(perMeter, 40) // a tenth of a cell
		c := Clearance(ring.costmap(t, perMeter))
		near(t, "the resolution", c.PixelsPerMeter(), 40, 1e-9)
		xMin, xMax, yMin, _ := c.Bounds()
		near(t, "the width", xMax-xMin, 14, 0.05)
		width, _ := c.Size()
		for i, got := range c.Cells() {
			x, y := xMin+(float64(i%width)+0.5)/40, yMin+(float64(i/width)+0.5)/40
			// Interpolation rounds off the ridge along the middle.
			if want := ring(x, y); want > -2 && want < 1-1/perMeter {
				if perMeter > 40 && math.Abs(want) < math.Sqrt2/2/perMeter {
					want = math.Copysign(want, float64(got)) // the edge crosses the cell that gives the sign
				}
				near(t, "the clearance", float64(got), want, tolerance)
			}
		}
	}
}

func TestThinWallsAndTheBorderAreEdges(t *testing.T) {
	cells := make([]float32, 40*40)
	for row := range 40 {
		cells[row*40+20] = 1
	}
	m, _ := costmap.New(0, 0, 10, 40, 40, cells)
	f := Clearance(m)
	for x, want := range map[float64]float64{-0.5: -0.5, 0.3: 0.3, 1.8: 0.2, 2.05: -0.05, 2.5: 0.4, 3.9: 0.1} {
		near(t, "the clearance", f.At(x, 2), want, 0.013)
	}
}

func TestClearanceOfOddMaps(t *testing.T) {
	for _, c := range []struct {
		corner, perMeter float64
		cost             float32
	}{{0, 10, 5}, {-1e7, 10, 0}, {0, 0.01, 0}, {0, 1000, 0}} {
		m, _ := costmap.New(c.corner, c.corner, c.perMeter, 3, 3, slices.Repeat([]float32{c.cost}, 9))
		got := Clearance(m)
		middle := got.At(c.corner+1.5/c.perMeter, c.corner+1.5/c.perMeter)
		if len(got.Cells()) > 1.01*maxClearanceCells || math.IsNaN(middle) || c.perMeter < 40 && (middle > 0) != (c.cost < 1) {
			t.Errorf("%v: %d cells, and %g m in the middle", c, len(got.Cells()), middle)
		}
	}
}
