package obstacle

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// StaticPoint is a point of something that is static. It stays until beams pass through it.
type StaticPoint struct {
	Point
	Depth float64       // m along the line, for which the unseen far side may go on
	Since time.Duration // when it was first met
	// Stretch is the road's there.
	Stretch float64

	target int // that left it
	scan   int // that last met it
	misses int // scans in a row that saw through it
}

// addStatic records the outline of a cluster that is static.
func (f *Field) addStatic(c *cluster) {
	// A thing is taken to be as deep as it is wide, up to a car's length.
	end := c.along.Low + min(max(c.fromLine.size(), 2*spacing), f.length)
	for i, p := range c.points {
		apart := spacing
		if i == 0 || i == len(c.points)-1 { // the ends decide how near the car passes
			apart /= 3
		}
		m := f.staticNear(p.Vec, apart)
		if m == nil {
			m = f.newStatic()
			*m = StaticPoint{Point: p, Since: f.at, Stretch: f.road.Stretch(p.Along, p.Offset), target: c.target.id}
		}
		m.Depth, m.scan, m.misses = max(end-f.road.Ahead(f.lidar.Along, m.Along), 0), f.scans, 0
	}
}

func (f *Field) staticNear(p r2.Vec, within float64) (nearest *StaticPoint) {
	least := within * within
	for i := range f.static {
		if square := r2.Norm2(r2.Sub(p, f.static[i].Vec)); square < least {
			nearest, least = &f.static[i], square
		}
	}
	return nearest
}

// newStatic gives up the one that was met longest ago, if the table is full.
func (f *Field) newStatic() *StaticPoint {
	if len(f.static) < cap(f.static) {
		f.static = f.static[:len(f.static)+1]
		return &f.static[len(f.static)-1]
	}
	oldest := slices.MinFunc(f.static, func(a, b StaticPoint) int { return cmp.Compare(a.scan, b.scan) })
	return &f.static[slices.Index(f.static, oldest)]
}

// clearStatic drops those that are seen to be gone.
func (f *Field) clearStatic() {
	const (
		gone       = 3  // scans
		near       = 3  // m, within which a static point that is not met again is gone even if a wall is just behind it
		farthest   = 12 // m
		checkEvery = 3  // scans between looks at a far static point, until one sees through it. Most lie behind walls
	)
	for i := range f.static {
		m := &f.static[i]
		square := r2.Norm2(r2.Sub(m.Vec, f.lidar.Vec))
		if due := square < near*near || m.misses > 0 || (f.scans+i)%checkEvery == 0; due && m.scan != f.scans && square < farthest*farthest {
			if past, _ := f.sweep.beyond(m.Vec); past > 1.5*spacing || past > 0.03 && square < near*near {
				m.misses++
			} else {
				m.misses = 0
			}
		}
	}
	f.static = slices.DeleteFunc(f.static, func(m StaticPoint) bool { return m.misses >= gone })
}
