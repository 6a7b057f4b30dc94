// Package zone reads the areas of a track in which special rules hold.
package zone

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// Rule is what holds at a place.
type Rule struct {
	MaxSpeed   float64 // m/s; infinite for no limit
	Grip       float64 // the share of the acceleration limits that may be used
	NoOvertake bool
}

// Free is the rule outside all zones.
var Free = Rule{MaxSpeed: math.Inf(1), Grip: 1}

// With returns the stricter of two rules, in each respect.
func (r Rule) With(other Rule) Rule {
	return Rule{min(r.MaxSpeed, other.MaxSpeed), min(r.Grip, other.Grip), r.NoOvertake || other.NoOvertake}
}

// Zone is an area with a rule.
type Zone struct {
	Rule
	Name    string
	Polygon polyline.Loop // in the map's frame
	KeepOut bool
	Line    int // of the file, on which it begins
}

// Label gives its name and its rules in a few words.
func (z *Zone) Label() string {
	var parts []string
	add := func(holds bool, text string) {
		if holds {
			parts = append(parts, text)
		}
	}
	add(z.Name != "", z.Name)
	add(z.MaxSpeed < Free.MaxSpeed, fmt.Sprintf("%g m/s", z.MaxSpeed))
	add(z.Grip < 1, fmt.Sprintf("grip %g", z.Grip))
	add(z.NoOvertake, "no overtaking")
	add(z.KeepOut, "keep out")
	return strings.Join(parts, ", ")
}

// Contains reports whether a point is inside, by the even-odd rule.
func (z *Zone) Contains(p r2.Vec) (inside bool) {
	a := z.Polygon.At(-1)
	for _, b := range z.Polygon {
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*(b.X-a.X)/(b.Y-a.Y) {
			inside = !inside
		}
		a = b
	}
	return inside
}

// Near reports whether a point is inside, or within a distance of the outline.
func (z *Zone) Near(p r2.Vec, distance float64) bool {
	a := z.Polygon.At(-1)
	for _, b := range z.Polygon {
		side := r2.Sub(b, a)
		share := min(max(r2.Dot(r2.Sub(p, a), side)/r2.Norm2(side), 0), 1)
		if r2.Norm2(r2.Sub(p, polyline.Between(a, b, share))) <= distance*distance {
			return true
		}
		a = b
	}
	return z.Contains(p)
}

// Close returns the map with every keep-out zone made a wall, or m itself if there is none.
func Close(m *costmap.Map, zones []Zone) *costmap.Map {
	if !slices.ContainsFunc(zones, func(z Zone) bool { return z.KeepOut }) {
		return m
	}
	cells, perMeter := slices.Clone(m.Cells()), m.PixelsPerMeter()
	xMin, _, yMin, _ := m.Bounds()
	width, height := m.Size()
	cell := func(distance float64, count int) int { return int(min(max(distance*perMeter, 0), float64(count-1))) }
	for _, z := range zones {
		if !z.KeepOut {
			continue
		}
		box := polyline.Bounds(z.Polygon)
		for row := cell(box.Min.Y-yMin, height); row <= cell(box.Max.Y-yMin, height); row++ {
			for column := cell(box.Min.X-xMin, width); column <= cell(box.Max.X-xMin, width); column++ {
				centre := r2.Vec{X: xMin + (float64(column)+0.5)/perMeter, Y: yMin + (float64(row)+0.5)/perMeter}
				if c := &cells[row*width+column]; *c <= track.Boundary && z.Near(centre, 0.5/perMeter) {
					*c = 2 * track.Boundary
				}
			}
		}
	}
	return must.Get(costmap.New(xMin, yMin, perMeter, width, height, cells)) // the geometry is that of a valid map
}
