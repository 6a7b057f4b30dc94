package manoeuvre

import (
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/obstacle"
)

// Among returns the car with obstacles to keep clear of, which may be nil.
func (c Car) Among(obstacles *obstacle.Field) Car {
	c.obstacles = obstacles
	return c
}

// crowding is what an arc pays for a point near an obstacle. At a touch it is several times the edge's price.
func (c Car) crowding(x, y float64) float64 {
	const weight = 20
	near := max(1-c.obstacles.Distance(x, y)/(1.2*c.Width), 0)
	return weight * near * near
}

// obstructed reports whether an obstacle is in the way in that gear. The car
// backs well away from one ahead, so that it has room to steer round.
func (r *Recovery) obstructed(s vehicle.State, gear float64) bool {
	c := &r.car
	reach, side := c.Length/2+c.stoppingDistance, 0.6*c.Width
	if gear > 0 && r.active && r.gear < 0 {
		reach, side = reach+2*c.Length, 1.5*c.Width
	} else if gear > 0 && r.active && !r.noReverse {
		reach += c.Length
	}
	// One that is only beside the car is not in the way.
	touch := min(side, c.obstacles.Distance(s.X, s.Y))
	for ; reach > c.Length/3; reach -= c.Width / 3 {
		if dx, dy := vehicle.Rotate(gear*reach, 0, s.Yaw); c.obstacles.Distance(s.X+dx, s.Y+dy) < touch {
			return true
		}
	}
	return false
}
