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
	Depth float64 // m along the line, for which the unseen far side may go on
	// Before and Beside are how far a car that shows only a small box may reach toward us and to each side, in m.
	Before, Beside float64
	Since          time.Duration // when it was first met
	// Stretch is the road's there.
	Stretch float64

	target int           // that left it
	seen   time.Duration // when it was last met
	scan   int           // that last met it
	misses int           // scans in a row that saw through it
}

// addStatic records the outline of a cluster that is static.
func (f *Field) addStatic(c *cluster) {
	// A thing is taken to be as deep as it is wide, up to a car's length.
	end := c.along.Low + min(max(c.fromLine.size(), 2*spacing), f.length)
	var before, beside float64
	if b := c.target; f.showsOnlyBox(b) {
		end, before, beside = c.along.Low+f.length, f.length-boxSide, max(f.width-max(b.largest, boxSide), 0)/2
	} else if b.drove {
		end = c.along.Low + f.length
	}
	f.dropStale(c)
	for i, p := range c.points {
		apart := spacing
		if i == 0 || i == len(c.points)-1 { // the ends decide how near the car passes
			apart /= 3
		}
		m := f.staticNear(p.Vec, apart)
		if m == nil {
			m = f.newStatic()
			*m = StaticPoint{Point: p, Since: f.at, Stretch: f.road.Stretch(p.Along, p.Offset), target: c.target.ID}
		}
		m.Depth, m.scan, m.misses = max(end-f.road.Ahead(f.lidar.Along, m.Along), 0), f.scans, 0
		m.seen = f.at
	}
	for i := range f.static {
		if m := &f.static[i]; m.target == c.target.ID {
			m.Before, m.Beside = before, beside
		}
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

// dropStatic takes back the points that a target has left, since it has turned out to move.
func (f *Field) dropStatic(b *target) {
	f.static = slices.DeleteFunc(f.static, func(m StaticPoint) bool { return m.target == b.ID })
}

// dropStale replaces what earlier laps saw of a cluster that is in close view again. Each
// lap's error of the pose would otherwise add to its outline, until that closed the way past.
func (f *Field) dropStale(c *cluster) {
	const near, old = 7, 1500 * time.Millisecond // car lengths
	if c.target.renewed || c.along.Low > near*f.length || !c.target.settled {
		return
	}
	c.target.renewed = true
	f.static = slices.DeleteFunc(f.static, func(m StaticPoint) bool {
		return f.at-m.seen > old && slices.ContainsFunc(c.points, func(p Point) bool { return r2.Norm2(r2.Sub(p.Vec, m.Vec)) < f.length*f.length })
	})
}
