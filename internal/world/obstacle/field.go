// Package obstacle finds in a lidar's scans what the map does not show. It
// remembers what stands still, and follows what moves along the track. Its
// tables have fixed sizes, and only New and NewRoad allocate.
package obstacle

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
)

// The sizes of the tables.
const (
	MaxMarks    = 512
	maxBodies   = 32
	maxClusters = 64
	maxPoints   = 512
)

// Field is all that is known of the obstacles.
type Field struct {
	clearance             *costmap.Map
	length, width, lidarX float64 // m, of our car
	road                  *Road

	at        time.Duration // of the last scan
	scans     int
	sweep     sweep
	lidar     Point
	alignment alignment
	points    []Point
	clusters  []cluster

	born   int
	bodies []body
	movers []Mover
	marks  []Mark
}

// New returns an empty field for a car of that size, with its lidar that far ahead of its centre.
func New(clearance *costmap.Map, length, width, lidarX float64) *Field {
	return &Field{
		clearance: clearance, length: length, width: width, lidarX: lidarX, sweep: sweep{Scan: Scan{Ranges: make([]float32, 0, MaxBeams)}},
		points: make([]Point, 0, maxPoints), clusters: make([]cluster, 0, maxClusters),
		bodies: make([]body, 0, maxBodies), movers: make([]Mover, 0, maxBodies), marks: make([]Mark, 0, MaxMarks),
	}
}

// See takes a scan, with the time and the state of a car on that road at its middle beam.
func (f *Field) See(s Scan, car vehicle.Fix, road *Road) {
	f.Face(road)
	s.Ranges = append(f.sweep.Ranges[:0], s.Ranges...)
	dt := num.Clamp((car.At - f.at).Seconds(), 0, 10)
	f.at, f.scans, f.sweep = car.At, f.scans+1, newSweep(s, car.State, f.lidarX)
	f.alignment.fit(&f.sweep, car.Yaw, f.clearance)
	f.lidar.Vec = f.sweep.origin
	f.lidar.Along, f.lidar.Offset = road.Locate(f.lidar.X, f.lidar.Y)

	f.findClusters()
	f.follow(dt)
	for i := range f.clusters {
		if c := &f.clusters[i]; c.body != nil && c.body.confirmed() && !c.body.moving {
			f.mark(c)
		}
	}
	f.forgetMarks()
	f.movers = f.movers[:0]
	for i := len(f.bodies) - 1; i >= 0; i-- {
		if b := &f.bodies[i]; f.lost(b) {
			f.bodies = slices.Delete(f.bodies, i, i+1)
		} else if b.moving {
			f.movers = append(f.movers, b.Mover)
		}
	}
}

// Face measures along another road, as when the car has been turned round.
func (f *Field) Face(road *Road) {
	if road == f.road {
		return
	}
	f.road, f.bodies, f.movers = road, f.bodies[:0], f.movers[:0]
	for i := range f.marks {
		m := &f.marks[i]
		m.Along, m.Offset = road.Locate(m.X, m.Y)
		m.Stretch = road.Stretch(m.Along, m.Offset)
	}
}

// Started reports whether there has been a scan.
func (f *Field) Started() bool { return f.scans > 0 }

// At returns the time of the last scan, for which Movers hold.
func (f *Field) At() time.Duration { return f.at }

// Marks returns what stands still. Do not change them.
func (f *Field) Marks() []Mark { return f.marks }

// Movers returns what moves. Do not change them.
func (f *Field) Movers() []Mover { return f.movers }

// Sees reports whether the last scan showed the way to a point to be free.
func (f *Field) Sees(p r2.Vec) bool {
	_, past := f.sweep.beyond(p)
	return past > 0
}

// Distance returns how far a point is from the nearest obstacle, in m. It is infinite with none, and for a nil field.
func (f *Field) Distance(x, y float64) float64 {
	least, p := math.Inf(1), r2.Vec{X: x, Y: y}
	if f == nil {
		return least
	}
	for i := range f.marks {
		least = min(least, r2.Norm2(r2.Sub(p, f.marks[i].Vec)))
	}
	least = math.Sqrt(least)
	for i := range f.movers {
		d := f.discOf(&f.movers[i])
		least = min(least, math.Hypot(x-d.X, y-d.Y)-d.Radius)
	}
	return least
}
