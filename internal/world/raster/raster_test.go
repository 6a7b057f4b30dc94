package raster

import (
	"image"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"
)

func drawMask(t *rapid.T) Mask {
	m := NewMask(rapid.IntRange(1, 12).Draw(t, "width"), rapid.IntRange(1, 12).Draw(t, "height"))
	density := rapid.IntRange(0, 10).Draw(t, "density")
	for i := range m.Set {
		m.Set[i] = rapid.IntRange(0, 9).Draw(t, "cell") < density
	}
	return m
}

func (m Mask) cell(i int) image.Point { return image.Pt(i%m.Width, i/m.Width) }

func TestDistancesAndGrowthAgainstExhaustiveSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, value, radius := drawMask(t), rapid.Bool().Draw(t, "value"), rapid.IntRange(0, 3).Draw(t, "radius")
		distances := make([]float32, len(m.Set))
		m.Distances(distances, value)
		grown := Mask{m.Width, m.Height, slices.Clone(m.Set)}
		grown.Grow(value, radius)
		for i, got := range distances {
			want, near := math.Inf(1), false
			for j, v := range m.Set {
				if d := m.cell(i).Sub(m.cell(j)); v == value {
					want, near = min(want, math.Hypot(float64(d.X), float64(d.Y))), near || d.In(Square(image.Point{}, radius))
				}
			}
			far := float64(m.Width + m.Height)
			if math.Abs(min(float64(got), far)-min(want, far)) > 1e-5 || (grown.Set[i] == value) != near {
				t.Fatalf("cell %v: distance %g, want %g; grown to %v", m.cell(i), got, want, grown.Set[i])
			}
		}
	})
}

// Euler's formula counts regions less holes from the cells alone.
func TestRegionsObeyEulersFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawMask(t)
		want := 0
		for i, set := range m.Set {
			p := m.cell(i)
			right, up, corner := m.At(p.Add(image.Pt(1, 0))), m.At(p.Add(image.Pt(0, 1))), m.At(p.Add(image.Pt(1, 1)))
			for k, present := range []bool{true, right, right && up && corner, up} {
				if set && present {
					want += 1 - 2*(k%2)
				}
			}
		}
		got, painted := 0, NewMask(m.Width, m.Height)
		for _, r := range m.Regions() {
			got += 1 - len(r.Holes)
			r.Paint(painted)
		}
		if got != want || !slices.Equal(painted.Set, m.Set) {
			t.Fatalf("regions less holes is %d, want %d", got, want)
		}
	})
}

func TestLoopsWindOnceRoundTheirHoles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawMask(t)
		for _, r := range m.Regions() {
			for _, hole := range r.Holes {
				loop, turned := m.LoopAround(hole, m.Clearances()), 0.0
				for i, p := range loop {
					q := loop[(i+1)%len(loop)]
					if !m.At(p) || !q.In(Square(p, 1)) {
						t.Fatalf("a step from %v to %v", p, q)
					}
					a, b := p.Sub(hole.Inside()), q.Sub(hole.Inside())
					turned += math.Atan2(float64(a.X*b.Y-a.Y*b.X), float64(a.X*b.X+a.Y*b.Y))
				}
				if math.Abs(math.Abs(turned)-2*math.Pi) > 1e-9 {
					t.Fatalf("the loop %v turns %g rad round %v", loop, turned, hole.Inside())
				}
			}
		}
	})
}

func TestFillTakesTheCentersInside(t *testing.T) {
	f := Frame{Origin: r2.Vec{X: -4, Y: -3}, PerMeter: 4, Width: 32, Height: 24}
	m := f.Fill([]r2.Vec{{X: 2.1}, {Y: 2.1}, {X: -2.1}, {Y: -2.1}})
	for i, got := range m.Set {
		if p := f.Center(m.cell(i)); got != (math.Abs(p.X)+math.Abs(p.Y) < 2.1) {
			t.Errorf("%v is %v", p, got)
		}
	}
}
