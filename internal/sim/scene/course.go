package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

const (
	lineMargin = 0.15 // m between a car on the racing line and the edge
	// firstPace is the share of a point mass's speed that our car is credited with until it has done better.
	firstPace    = 0.6
	reactionTime = 0.1 // s, in a braking distance
)

// course is the racing line in the direction of travel, and our car's way along it.
type course struct {
	*line.Line
	clearance      *costmap.Map
	reversed       bool
	drive, braking float64   // m/s²
	ideal          []float64 // m/s at each station, for a point mass
	fastest        []float64 // m/s at each station, of our car

	start, here, travelled float64 // m
}

func newCourse(t *track.Track, size params.Vehicle, margin float64, start vehicle.State, limits line.Limits) *course {
	car := line.Car{Length: size.Length, Width: size.Width, Wheelbase: size.Wheelbase, MaxSteering: size.MaxSteering}
	clearance := line.Clearance(t.Map)
	c := &course{Line: line.New(t, clearance, car, margin), clearance: clearance, drive: limits.Drive, braking: limits.Braking}
	if c.reversed = t.Circuit.Direction(start.X, start.Y, start.Yaw) < 0; c.reversed {
		c.Line = c.Reversed()
	}
	c.ideal = c.Speeds(limits)
	for _, speed := range c.ideal {
		c.fastest = append(c.fastest, firstPace*speed)
	}
	c.start, _ = c.Locate(start.X, start.Y)
	c.here = c.start
	return c
}

func (c *course) follow(car vehicle.State) {
	here, _ := c.Locate(car.X, car.Y)
	c.travelled += math.Remainder(here-c.here, c.Length())
	c.here = here
	i := c.index(here)
	c.fastest[i] = max(c.fastest[i], car.VX)
}

// index returns the station at a distance along the line, which may be of any lap.
func (c *course) index(along float64) int {
	n := len(c.Stations)
	return (int(math.Floor(along/c.Spacing))%n + n) % n
}

func (c *course) station(along float64) line.Station { return c.Stations[c.index(along)] }

// at returns the distance along the line of a share of a lap from the start.
func (c *course) at(share float64) float64 { return c.start + share*c.Length() }

func (c *course) brakingDistance(speed float64) float64 {
	return speed*reactionTime + speed*speed/(2*c.braking)
}

// beside returns the point that far to the left of a station.
func beside(s line.Station, left float64) r2.Vec {
	x, y := vehicle.Rotate(0, left, s.Heading)
	return r2.Vec{X: s.X + x, Y: s.Y + y}
}
