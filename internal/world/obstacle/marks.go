package obstacle

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// Mark is a point of something that stands still. It stays until beams pass through it.
type Mark struct {
	Point
	Depth float64       // m along the line, for which the unseen far side may go on
	Since time.Duration // when it was first met
	// Stretch is the road's there.
	Stretch float64

	body   int // that left it
	scan   int // that last met it
	misses int // scans in a row that saw through it
}

// mark records the outline of a cluster that stands still.
func (f *Field) mark(c *cluster) {
	// A thing is taken to be as deep as it is wide, up to a car's length.
	end := c.along.Low + min(max(c.fromLine.size(), 2*spacing), f.length)
	for i, p := range c.points {
		apart := spacing
		if i == 0 || i == len(c.points)-1 { // the ends decide how near the car passes
			apart /= 3
		}
		m := f.markNear(p.Vec, apart)
		if m == nil {
			m = f.newMark()
			*m = Mark{Point: p, Since: f.at, Stretch: f.road.Stretch(p.Along, p.Offset), body: c.body.id}
		}
		m.Depth, m.scan, m.misses = max(end-f.road.Ahead(f.lidar.Along, m.Along), 0), f.scans, 0
	}
}

func (f *Field) markNear(p r2.Vec, within float64) (nearest *Mark) {
	least := within * within
	for i := range f.marks {
		if square := r2.Norm2(r2.Sub(p, f.marks[i].Vec)); square < least {
			nearest, least = &f.marks[i], square
		}
	}
	return nearest
}

// newMark gives up the one that was met longest ago, if the table is full.
func (f *Field) newMark() *Mark {
	if len(f.marks) < cap(f.marks) {
		f.marks = f.marks[:len(f.marks)+1]
		return &f.marks[len(f.marks)-1]
	}
	oldest := slices.MinFunc(f.marks, func(a, b Mark) int { return cmp.Compare(a.scan, b.scan) })
	return &f.marks[slices.Index(f.marks, oldest)]
}

// forgetMarks drops those that are seen to be gone.
func (f *Field) forgetMarks() {
	const (
		gone     = 3  // scans
		near     = 3  // m, within which a mark that is not met again is gone even if a wall is just behind it
		farthest = 12 // m
		glance   = 3  // scans between looks at a far mark, until one sees through it. Most lie behind walls
	)
	for i := range f.marks {
		m := &f.marks[i]
		square := r2.Norm2(r2.Sub(m.Vec, f.lidar.Vec))
		if due := square < near*near || m.misses > 0 || (f.scans+i)%glance == 0; due && m.scan != f.scans && square < farthest*farthest {
			if past, _ := f.sweep.beyond(m.Vec); past > 1.5*spacing || past > 0.03 && square < near*near {
				m.misses++
			} else {
				m.misses = 0
			}
		}
	}
	f.marks = slices.DeleteFunc(f.marks, func(m Mark) bool { return m.misses >= gone })
}
