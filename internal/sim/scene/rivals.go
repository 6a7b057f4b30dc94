package scene

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
)

const (
	meetingGap = 5.0 // car lengths behind a rival, at which a meeting begins
	rivalLag   = 0.3 // s, with which a rival changes its speed
)

// rival is a car on rails. It makes no room, but does not run into our car from behind.
type rival struct {
	path    polyline.Loop
	spacing float64 // m between the path's points
	along   float64 // m
	speed   float64 // m/s

	met   bool
	metAt float64 // m that our car had travelled
}

func (s *Scene) placeRivals(circuit *track.Circuit, random *rand.Rand) {
	if s.CarRivals == 0 {
		return
	}
	var path polyline.Loop
	if s.CarRivalLine == "centerline" {
		path = slices.Clone(circuit.Centerline())
		if s.course.reversed {
			slices.Reverse(path)
		}
	} else {
		for _, at := range s.course.Stations {
			path = append(path, beside(at, 0))
		}
	}
	spacing := path.Length() / float64(len(path))
	for i := range s.CarRivals {
		share := (float64(i) + 0.3 + 0.4*random.Float64()) / float64(s.CarRivals)
		place, nearest := beside(s.course.station(s.course.at(share)), 0), 0
		for k, p := range path {
			if polyline.Distance(p, place) < polyline.Distance(path[nearest], place) {
				nearest = k
			}
		}
		s.rivals = append(s.rivals, rival{path: path, spacing: spacing, along: float64(nearest) * spacing})
		s.obstacles = append(s.obstacles, Obstacle{Box{Length: s.size.Length, Width: s.size.Width}, Rival})
	}
}

func (r *rival) point(along float64) r2.Vec {
	whole, part := math.Modf(along/r.spacing + float64(len(r.path)))
	return polyline.Between(r.path.At(int(whole)), r.path.At(int(whole)+1), part)
}

func (s *Scene) driveRival(r *rival, body *Box, dt float64, car vehicle.State) {
	c := s.course
	r.along += dt * r.speed
	here, heading := r.point(r.along), r2.Sub(r.point(r.along+body.Length/2), r.point(r.along-body.Length/2))
	body.X, body.Y, body.Yaw = here.X, here.Y, math.Atan2(heading.Y, heading.X)

	along, _ := c.Locate(here.X, here.Y)
	lead := math.Remainder(along-c.here, c.Length()) // of the rival over our car
	r.speed += dt * (s.CarRivalSpeed*c.fastest[c.index(along)] - r.speed) / rivalLag
	if lead < -body.Length && lead > -meetingGap*body.Length {
		if polyline.Distance(r.point(r.along-lead), r2.Vec{X: car.X, Y: car.Y}) < body.Length {
			r.speed = num.Clamp(car.VX+(-lead-1.5*body.Length)/rivalLag, 0, r.speed)
		}
	}

	switch {
	case !r.met && lead > 0 && lead < meetingGap*body.Length:
		r.met, r.metAt = true, c.travelled
		s.record.Meetings++
	case r.met && lead < -body.Length && lead > -meetingGap*body.Length:
		r.met = false
		s.record.Passes++
		if c.travelled-r.metAt <= c.Length() {
			s.record.PassedInLap++
		}
	}
}
