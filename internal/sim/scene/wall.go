package scene

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
)

const (
	wallThickness = 0.1  // m
	standingSpeed = 0.05 // m/s
	standingTime  = 3.0  // s before a wall that stays, after which the drive is over
)

// WallRecord is how the car met the wall across the track.
type WallRecord struct {
	At           float64 `json:"at"`  // share of a lap from the start
	Gap          float64 `json:"gap"` // m, at the nearest
	StoppedShort bool    `json:"stopped_short"`
	// SeenFrom is how far along the racing line the car's nose was, in m, when the wall came into view for good.
	SeenFrom        float64 `json:"seen_from"`
	Speed           float64 `json:"speed"`            // m/s, then
	BrakingDistance float64 `json:"braking_distance"` // m, at that speed and the car's true limit
	InView          bool    `json:"in_view"`          // whether SeenFrom is the longer
}

// wall stands across the track.
type wall struct {
	Box
	place, along float64
	marks        [3]r2.Vec // it is in view if one of them is
	seen, over   bool
	stood        float64 // s
}

func (s *Scene) placeWall(random *rand.Rand) {
	w := &wall{place: cmp.Or(s.CarWallAt, seededPlace(random))}
	w.along = s.course.at(w.place)
	at := s.course.station(w.along)
	width := at.Left + at.Right
	for i := range w.marks {
		w.marks[i] = beside(at, width*float64(i+1)/4-at.Right)
	}
	w.Box = Box{w.marks[1].X, w.marks[1].Y, at.Heading, wallThickness, width + wallThickness}
	s.wall, s.obstacles = w, append(s.obstacles, Obstacle{w.Box, Wall})
}

func (s *Scene) watchWall(dt float64, car vehicle.State) {
	w, c := s.wall, s.course
	if s.record.Wall == nil {
		s.record.Wall = &WallRecord{At: w.place, Gap: math.MaxFloat64}
	}
	r := s.record.Wall
	ahead := math.Mod(w.along-c.here+c.Length(), c.Length()) - (s.size.Length+wallThickness)/2
	x, y := vehicle.Rotate(s.lidarX, 0, car.Yaw)
	lidar := r2.Vec{X: car.X + x, Y: car.Y + y}
	near := ahead < c.Length()/2
	seen := near && (s.inView(lidar, w.marks[0]) || s.inView(lidar, w.marks[1]) || s.inView(lidar, w.marks[2]))
	if seen && !w.seen {
		r.SeenFrom, r.Speed, r.BrakingDistance = ahead, car.Speed(), c.brakingDistance(car.Speed())
		r.InView = r.SeenFrom >= r.BrakingDistance
	}
	w.seen, r.Gap = seen, min(r.Gap, w.Gap(Outline(car, s.size)))
	if w.stood += dt; !near || ahead > s.CarLidarRange || car.Speed() > standingSpeed || c.travelled < s.size.Length {
		w.stood = 0
	}
	r.StoppedShort = r.Gap > 0 && w.stood >= cmp.Or(s.CarWallWait, standingTime)
	switch {
	case s.CarWallWait == 0:
		w.over = w.over || r.StoppedShort || r.Gap == 0
	case r.StoppedShort || r.Gap == 0 && ahead > 0 && !near: // or it has driven through
		s.wall, s.shown = nil, s.shown[:len(s.shown)-1]
	}
}

// Blocked reports whether the car has come to stand before a wall that stays, or has hit it.
func (s *Scene) Blocked() bool { return s != nil && s.wall != nil && s.wall.over }
