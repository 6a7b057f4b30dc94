package scene

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// Kind is what can be hit.
type Kind string

// The kinds.
const (
	Edge  Kind = "edge" // of the track, as the map shows it
	Crate Kind = "box"
	Wall  Kind = "wall"
	Rival Kind = "rival"
)

// Obstacle is something that the map does not show. Nothing gives way when it is hit.
type Obstacle struct {
	Box
	Kind Kind
}

// Record is how the car fared among the obstacles, contacts apart.
type Record struct {
	Meetings    int `json:"meetings,omitempty"` // times that it caught up with a rival
	Passes      int `json:"passes,omitempty"`
	PassedInLap int `json:"passed_within_a_lap,omitempty"`
	// PassLaps is how many laps each pass took, from the meeting. FollowLaps is the same for meetings that have not ended.
	PassLaps   []float64   `json:"pass_laps,omitempty"`
	FollowLaps []float64   `json:"follow_laps,omitempty"`
	Wall       *WallRecord `json:"wall,omitempty"`
}

// Scene is a track with what stands and drives on it. Record, Blocked, OnPatch, Nearest and Obstacles accept a nil one.
type Scene struct {
	params.Car
	size   params.Vehicle
	lidarX float64
	walls  *Walls

	course    *course    // nil with no obstacles
	obstacles []Obstacle // the rivals first, and the wall last
	shown     []Obstacle // those that have appeared
	appeared  bool
	rivals    []rival
	wall      *wall
	record    Record
}

// HasObstacles reports whether c asks for any.
func HasObstacles(c params.Car) bool {
	return c.CarWallsMoved > 0 || c.CarBoxes > 0 || c.CarBoxesAt != "" || c.CarWall || c.CarRivals > 0 || c.CarPatchAt > 0
}

// New returns the scene that v describes, for a car with those limits that starts there.
func New(v params.Values, t *track.Track, start vehicle.State, limits line.Limits) (*Scene, error) {
	s := &Scene{Car: v.Car, size: v.Vehicle, lidarX: v.LidarX, walls: movedWalls(t.Map, v.CarWallsMoved, uint64(v.Seed))}
	if !HasObstacles(v.Car) {
		return s, nil
	}
	if t.Circuit == nil {
		return nil, fmt.Errorf("parameter costmap: obstacles need a circuit: %w", t.NoCircuit)
	}
	const stream = 0x7363656e65 // apart from other uses of the seed
	random := rand.New(rand.NewPCG(uint64(v.Seed), stream))
	margin := lineMargin
	if v.CarRivalLine == "same" {
		margin = v.Clearance
	}
	s.course = newCourse(t, v.Vehicle, margin, start, limits)
	s.placeRivals(t.Circuit, random)
	if err := s.placeBoxes(random); err != nil {
		return nil, err
	}
	if v.CarWall {
		s.placeWall(random)
	}
	s.Advance(0, start)
	return s, nil
}

// Advance moves the scene on by dt seconds, at whose end our car is in that state.
func (s *Scene) Advance(dt float64, car vehicle.State) {
	if s.course == nil {
		return
	}
	s.course.follow(car)
	if !s.appeared && math.Abs(s.course.travelled) >= float64(s.CarObstaclesLap)*s.course.Length() {
		s.appeared, s.shown = true, s.obstacles
	}
	if !s.appeared {
		return
	}
	for i := range s.rivals {
		s.driveRival(&s.rivals[i], &s.obstacles[i].Box, dt, car)
	}
	if s.wall != nil {
		s.watchWall(dt, car)
	}
}

// Obstacles returns those that are there now. Do not change them.
func (s *Scene) Obstacles() []Obstacle {
	if s == nil {
		return nil
	}
	return s.shown
}

// Nearest returns the distance from an outline to the nearest obstacle, which is infinite with none.
func (s *Scene) Nearest(outline Box) (gap float64, kind Kind) {
	gap = math.Inf(1)
	for _, o := range s.Obstacles() {
		if math.Hypot(o.X-outline.X, o.Y-outline.Y)-o.radius()-outline.radius() >= gap {
			continue
		}
		if d := o.Gap(outline); d < gap {
			gap, kind = d, o.Kind
		}
	}
	return gap, kind
}

// Cast returns how far a ray of unit direction runs before it meets anything, or reach if that is less.
func (s *Scene) Cast(from, direction r2.Vec, reach float64) float64 {
	for i := range s.shown {
		if i < len(s.rivals) {
			reach = s.rivals[i].visible.cast(from, direction, reach)
		} else {
			reach = s.shown[i].cast(from, direction, reach)
		}
	}
	return s.walls.Cast(from, direction, reach)
}

// Record sums up the drive so far.
func (s *Scene) Record() Record {
	if s == nil {
		return Record{}
	}
	record := s.record
	for _, r := range s.rivals {
		if r.met {
			record.FollowLaps = append(record.FollowLaps, (s.course.travelled-r.metAt)/s.course.Length())
		}
	}
	return record
}

// OnPatch reports whether our car is on the slippery patch.
func (s *Scene) OnPatch() bool {
	if s == nil || s.CarPatchAt == 0 {
		return false
	}
	c := s.course
	return math.Mod(c.here-c.at(s.CarPatchAt)+2*c.Length(), c.Length()) < s.CarPatchLength
}

// inView reports whether a lidar there has a clear line to a point, past the map's walls.
func (s *Scene) inView(from, point r2.Vec) bool {
	to := r2.Sub(point, from)
	distance := r2.Norm(to)
	return distance < s.CarLidarRange && s.walls.Cast(from, r2.Scale(1/distance, to), distance) >= distance
}
