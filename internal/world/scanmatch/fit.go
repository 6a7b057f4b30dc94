package scanmatch

import "math"

// Fit says how well a scan lies on the map from one pose. The shares are of the cloud's returns.
// What is in neither share ends in free space or just inside a wall: an obstacle, or a wall that has moved.
type Fit struct {
	Returns int
	OnWall  float64 // the share that ends on a wall
	Through float64 // the share whose beam passed through a wall, which no obstacle explains
}

// Score ranks poses: 1 if the whole scan lies on the walls, and below 0 if most of it contradicts the map.
func (f Fit) Score() float64 { return f.OnWall - f.Through }

// onWall returns how far from a wall a return at that range may lie, in m.
func onWall(distance float64) float64 { return 0.13 + 0.01*distance }

// Fit scores the cloud of a car at that pose.
func (m *Map) Fit(c *Cloud, car Pose) Fit {
	const movedWall = 0.15 // m, beyond onWall
	return m.fit(c, car, 0, movedWall)
}

// FitLoosely is Fit for walls that may have moved by that many metres.
func (m *Map) FitLoosely(c *Cloud, car Pose, moved float64) Fit { return m.fit(c, car, moved, 0) }

// fit widens onWall by slack. A return within movedWall beyond that counts neither way.
func (m *Map) fit(c *Cloud, car Pose, slack, movedWall float64) Fit {
	if c.count == 0 {
		return Fit{}
	}
	sin, cos := math.Sincos(car.Yaw)
	on, through := 0, 0
	for i := range c.count {
		p := &c.points[i]
		x, y, dx, dy := p.turned(sin, cos)
		x, y = x+car.X, y+car.Y
		distance, _, _, ok := m.facingWall(x, y, dx, dy)
		distance += c.WallDepth
		switch tolerance := onWall(p.distance) + slack; {
		case ok && math.Abs(distance) < tolerance:
			on++
		case ok && math.Abs(distance) < tolerance+movedWall:
		case m.Cast(x-p.distance*dx, y-p.distance*dy, dx, dy, p.distance) < p.distance:
			through++
		}
	}
	return Fit{c.count, float64(on) / float64(c.count), float64(through) / float64(c.count)}
}

// Cast returns how far a beam from (x, y) with the unit direction (dx, dy) runs before it
// enters a wall, to within a cell, or reach if that is less.
func (m *Map) Cast(x, y, dx, dy, reach float64) float64 {
	for t := 0.0; t < reach; {
		free := m.Distance(x+t*dx, y+t*dy)
		if free < 0 {
			return t
		}
		t += max(free, m.cellSize)
	}
	return reach
}
