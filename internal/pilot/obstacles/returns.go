package obstacles

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/pkg/costmap"
)

// Returns holds where the beams of the newest scan ended, in the map's frame. They are worked out only when asked for.
type Returns struct {
	clearance *costmap.Map

	scan          obstacle.Scan
	car           vehicle.Fix // at its middle beam
	placed        bool
	all, unmapped []r2.Vec
}

func (r *Returns) init(clearance *costmap.Map) {
	*r = Returns{clearance: clearance, all: make([]r2.Vec, 0, obstacle.MaxBeams), unmapped: make([]r2.Vec, 0, obstacle.MaxBeams)}
}

func (r *Returns) take(s obstacle.Scan, car vehicle.Fix) { r.scan, r.car, r.placed = s, car, false }
func (r *Returns) clear()                                { r.take(obstacle.Scan{}, vehicle.Fix{}) }

// Reach is how far the lidar shows the way to be free, in m. It is 0 with no scan.
func (r *Returns) Reach() float64 { return r.scan.Reach }

// All returns them, walls included, thinned to a few centimetres apart. There are none if the scan is older than the time since.
func (r *Returns) All(since time.Duration) []r2.Vec {
	if r.car.At < since {
		return nil
	}
	r.place()
	return r.all
}

// Unmapped returns those that lie where the map has free road.
func (r *Returns) Unmapped() []r2.Vec {
	r.place()
	return r.unmapped
}

// Distance returns that from a point to the nearest return, or limit if that is less.
func (r *Returns) Distance(x, y, limit float64) float64 {
	r.place()
	return nearest(r.all, x, y, limit)
}

func nearest(points []r2.Vec, x, y, limit float64) float64 {
	least := limit * limit
	for _, p := range points {
		least = min(least, (p.X-x)*(p.X-x)+(p.Y-y)*(p.Y-y))
	}
	return math.Sqrt(least)
}

func (r *Returns) place() {
	const (
		spacing, together = 0.04, 0.15 // m; a return with no neighbour that near is noise
		onWall, skew      = 0.12, 0.02 // m from the edge; more for each m of range
	)
	if r.placed {
		return
	}
	r.placed, r.all, r.unmapped = true, r.all[:0], r.unmapped[:0]
	s := &r.scan
	for i, beam := range s.Ranges {
		distance := float64(beam)
		near := func(j int) bool {
			return j >= 0 && j < len(s.Ranges) && math.Abs(float64(s.Ranges[j])-distance) < together+2*distance*math.Abs(s.Step)
		}
		if !(distance > 0 && distance <= s.Reach) || !near(i-1) && !near(i+1) {
			continue
		}
		car := r.car.Extrapolate(r.car.At + num.Seconds(s.BeamTime*(float64(i)-float64(len(s.Ranges)-1)/2)))
		lidar := scanmatch.PoseOf(car.State).Compose(s.Mount)
		dx, dy := vehicle.Rotate(distance, 0, lidar.Yaw+s.First+float64(i)*s.Step)
		p := r2.Vec{X: lidar.X + dx, Y: lidar.Y + dy}
		if n := len(r.all); n > 0 && r2.Norm2(r2.Sub(p, r.all[n-1])) < spacing*spacing {
			continue
		}
		if r.all = append(r.all, p); r.clearance.At(p.X, p.Y) > onWall+skew*distance {
			r.unmapped = append(r.unmapped, p)
		}
	}
}
