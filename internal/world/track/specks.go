package track

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/pkg/costmap"
)

// speckSpan is the diagonal, in m, of the largest island that counts as a speck.
const speckSpan = 0.3

// specks are the small islands in a map's floor, by their middles.
type specks struct{ cleared, occupied []r2.Vec }

// clearSpecks makes floor of the small or thin islands that have no occupied cell. No beam
// ever came back from one, so it is floor that the scans missed. An occupied speck may be a post.
func (g *occupancy) clearSpecks() (s specks) {
	for _, floor := range g.AtLeast(mapserver.Free).Regions() {
		for i, island := range floor.Holes {
			span := island.Span() / g.PerMeter
			thin := float64(island.Area)/island.Span() <= 2*halfStreak*g.PerMeter
			// A thin line may be all the infield that a drawn map has.
			if span > speckSpan && (!thin || span > minInfieldSpan && (i == 0 || island.Span() > minInfieldShare*floor.Span())) {
				continue
			}
			cells := slices.Collect(island.Cells())
			middle := g.World(float64(cells[len(cells)/2].X)+0.5, float64(cells[len(cells)/2].Y)+0.5)
			if !slices.ContainsFunc(cells, func(c image.Point) bool { return g.Cells[c.Y*g.Width+c.X] == mapserver.Wall }) {
				for _, c := range cells {
					g.Cells[c.Y*g.Width+c.X] = mapserver.Free
				}
				s.cleared = append(s.cleared, middle)
			} else if span <= speckSpan {
				s.occupied = append(s.occupied, middle)
			}
		}
	}
	return s
}

// notes names the specks that lie in the road.
func (s specks) notes(m *costmap.Map) (notes []string) {
	offRoad := func(p r2.Vec) bool { return m.At(p.X, p.Y) >= boundaryCost }
	if cleared := slices.DeleteFunc(s.cleared, offRoad); len(cleared) > 0 {
		notes = append(notes, "specks of unknown cells in the road, with no occupied cell in them, were taken as floor: "+places(cleared))
	}
	occupied := slices.DeleteFunc(s.occupied, func(p r2.Vec) bool {
		const looks = 8
		blocked := 0
		for k := range looks {
			if offRoad(r2.Add(p, r2.Rotate(r2.Vec{X: speckSpan}, 2*math.Pi*float64(k)/looks, r2.Vec{}))) {
				blocked++
			}
		}
		return blocked > looks/4
	})
	if len(occupied) > 0 {
		notes = append(notes, "specks of occupied cells stand in the road, and the car drives round them; paint white any that is no obstacle: "+places(occupied))
	}
	return notes
}

// places lists a few points, at least a metre apart.
func places(points []r2.Vec) string {
	const shown = 8
	var listed []r2.Vec
	var texts []string
	for _, p := range points {
		if len(listed) < shown && !slices.ContainsFunc(listed, func(q r2.Vec) bool { return r2.Norm(r2.Sub(p, q)) < 1 }) {
			listed, texts = append(listed, p), append(texts, place(p))
		}
	}
	return fmt.Sprintf("%d in all, near %s", len(points), strings.Join(texts, ", "))
}
