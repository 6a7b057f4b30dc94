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

// Sample fills dst with the returns of evenly spaced beams, walls included, and returns the part that it filled.
// There are none if the scan is older than the time since.
func (r *Returns) Sample(dst []r2.Vec, since time.Duration) []r2.Vec {
	beams, filled := len(r.scan.Ranges), dst[:0]
	for i := 0; i < beams && r.car.At >= since; i += (beams + len(dst) - 1) / len(dst) {
		if p, ok := r.end(i); ok {
			filled = append(filled, p)
		}
	}
	return filled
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
		spacing      = 0.04       // m
		onWall, skew = 0.12, 0.02 // m from the edge; more for each m of range
	)
	if r.placed {
		return
	}
	r.placed, r.all, r.unmapped = true, r.all[:0], r.unmapped[:0]
	for i, distance := range r.scan.Ranges {
		p, ok := r.end(i)
		if n := len(r.all); !ok || n > 0 && r2.Norm2(r2.Sub(p, r.all[n-1])) < spacing*spacing {
			continue
		}
		if r.all = append(r.all, p); r.clearance.At(p.X, p.Y) > onWall+skew*float64(distance) {
			r.unmapped = append(r.unmapped, p)
		}
	}
}

// end returns where a beam ended, if it had a return.
func (r *Returns) end(beam int) (p r2.Vec, ok bool) {
	const together = 0.15 // m; a return with no neighbour that near is noise
	s := &r.scan
	distance := float64(s.Ranges[beam])
	near := func(j int) bool {
		return j >= 0 && j < len(s.Ranges) && math.Abs(float64(s.Ranges[j])-distance) < together+2*distance*math.Abs(s.Step)
	}
	if !(distance > 0 && distance <= s.Reach) || !near(beam-1) && !near(beam+1) {
		return p, false
	}
	car := r.car.Extrapolate(r.car.At + num.Seconds(s.BeamTime*(float64(beam)-float64(len(s.Ranges)-1)/2)))
	lidar := scanmatch.PoseOf(car.State).Compose(s.Mount)
	dx, dy := vehicle.Rotate(distance, 0, lidar.Yaw+s.First+float64(beam)*s.Step)
	return r2.Vec{X: lidar.X + dx, Y: lidar.Y + dy}, true
}
