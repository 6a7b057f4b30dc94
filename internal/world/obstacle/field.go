// Package obstacle finds in a lidar's scans what the map does not show. It
// remembers what is static, and follows what moves along the track. Its
// tables have fixed sizes, and only New and NewRoad allocate.
package obstacle

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/pkg/costmap"
)

// The sizes of the tables.
const (
	MaxStaticPoints = 512
	maxTargets      = 32
	maxClusters     = 64
	maxPoints       = 512
)

// Field is all that is known of the obstacles.
type Field struct {
	clearance     *costmap.Map
	walls         *scanmatch.Map
	length, width float64 // m, of our car
	road          *Road

	at       time.Duration // of the last scan
	scans    int
	sweep    sweep
	lidar    Point
	aligner  scanmatch.Aligner
	points   []Point
	clusters []cluster

	lastID  int
	targets []target
	dynamic []Dynamic
	static  []StaticPoint

	history  history
	followed int // the ID of the nearest car ahead
	passes   int
	brakedAt time.Duration
}

// New returns an empty field for a car of that size.
func New(clearance *costmap.Map, walls *scanmatch.Map, length, width float64) *Field {
	return &Field{
		clearance: clearance, walls: walls, length: length, width: width, sweep: sweep{Scan: Scan{Scan: scanmatch.Scan{Ranges: make([]float32, 0, MaxBeams)}}},
		history: make(history, 0, line.MaxStations),
		points:  make([]Point, 0, maxPoints), clusters: make([]cluster, 0, maxClusters),
		targets: make([]target, 0, maxTargets), dynamic: make([]Dynamic, 0, maxTargets), static: make([]StaticPoint, 0, MaxStaticPoints),
	}
}

// See takes a scan, with the time and the state of a car on that road at its middle beam.
func (f *Field) See(s Scan, car vehicle.Fix, road *Road) {
	f.SetRoad(road)
	s.Ranges = append(f.sweep.Ranges[:0], s.Ranges...)
	dt := num.Clamp((car.At - f.at).Seconds(), 0, 10)
	f.at, f.scans, f.sweep = car.At, f.scans+1, newSweep(s, f.aligned(s, car.State, dt))
	f.lidar.Vec = f.sweep.origin
	f.lidar.Along, f.lidar.Offset = road.Locate(f.lidar.X, f.lidar.Y)

	f.findClusters()
	f.associate(dt)
	for i := range f.clusters {
		if c := &f.clusters[i]; c.target != nil && c.target.confirmed() && !c.target.moving {
			f.addStatic(c)
		}
	}
	f.clearStatic()
	f.rank()
	f.dynamic = f.dynamic[:0]
	for i := len(f.targets) - 1; i >= 0; i-- {
		if b := &f.targets[i]; f.lost(b) {
			if !b.settled && b.Speed > 1 { // a car that was glimpsed
				f.dropStatic(b)
			}
			f.targets = slices.Delete(f.targets, i, i+1)
		} else if b.moving {
			f.dynamic = append(f.dynamic, b.Dynamic)
		}
	}
}

// aligned returns the car's state with the pose at which the scan fits the walls.
func (f *Field) aligned(s Scan, car vehicle.State, dt float64) vehicle.State {
	pose := f.aligner.Align(f.walls, s.Scan, s.Mount, scanmatch.PoseOf(car), scanmatch.TwistOf(car), dt)
	car.X, car.Y, car.Yaw = pose.X, pose.Y, pose.Yaw
	return car
}

// Clear forgets every obstacle, for when the pose that placed them was wrong.
func (f *Field) Clear() {
	f.targets, f.dynamic, f.static, f.aligner.Correction = f.targets[:0], f.dynamic[:0], f.static[:0], scanmatch.Pose{}
}

// SetRoad measures along another road, as when the car has been turned round.
func (f *Field) SetRoad(road *Road) {
	if road == f.road {
		return
	}
	f.road, f.targets, f.dynamic = road, f.targets[:0], f.dynamic[:0]
	f.history = f.history[:len(road.Sections)]
	clear(f.history)
	for i := range f.static {
		m := &f.static[i]
		m.Along, m.Offset = road.Locate(m.X, m.Y)
		m.Stretch = road.Stretch(m.Along, m.Offset)
	}
}

// Started reports whether there has been a scan.
func (f *Field) Started() bool { return f.scans > 0 }

// At returns the time of the last scan, for which DynamicObstacles hold.
func (f *Field) At() time.Duration { return f.at }

// StaticPoints returns what is static. Do not change them.
func (f *Field) StaticPoints() []StaticPoint { return f.static }

// DynamicObstacles returns what moves. Do not change them.
func (f *Field) DynamicObstacles() []Dynamic { return f.dynamic }

// ShowsFree reports whether the last scan showed the way to a point to be free.
func (f *Field) ShowsFree(p r2.Vec) bool {
	_, past := f.sweep.beyond(p)
	return past > 0
}

// Distance returns how far a point is from the nearest obstacle, in m. It is infinite with none, and for a nil field.
func (f *Field) Distance(x, y float64) float64 {
	least, p := math.Inf(1), r2.Vec{X: x, Y: y}
	if f == nil {
		return least
	}
	for i := range f.static {
		least = min(least, r2.Norm2(r2.Sub(p, f.static[i].Vec)))
	}
	least = math.Sqrt(least)
	for i := range f.dynamic {
		d := f.discOf(&f.dynamic[i])
		least = min(least, math.Hypot(x-d.X, y-d.Y)-d.Radius)
	}
	return least
}
