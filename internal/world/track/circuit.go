package track

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
	"dmdmpc/pkg/costmap"
)

const (
	stationSpacing = 0.1 // m
	unassigned     = math.MaxUint16
	maxStations    = unassigned - 1

	straightTolerance = 0.15 // rad that a straight may turn
)

// Circuit is a closed centerline with a direction. It is safe for concurrent use.
type Circuit struct {
	length   float64       // m
	spacing  float64       // m between stations
	points   polyline.Loop // the stations, from the start
	tangents []r2.Vec

	frame   raster.Frame
	nearest []uint16 // each cell's station
}

func newCircuit(centerline polyline.Loop, s survey, m *costmap.Map) *Circuit {
	length := centerline.Length()
	points := centerline.Resample(max(stationSpacing, length/maxStations))
	start := startOfStraight(points, m)
	c := &Circuit{
		length: length, spacing: length / float64(len(points)),
		points: slices.Concat(points[start:], points[:start]), frame: s.Frame,
	}
	for i := range c.points {
		c.tangents = append(c.tangents, c.points.Tangent(i))
	}
	c.assignCells(s.road)
	return c
}

// Length is the length of the centerline in metres.
func (c *Circuit) Length() float64 { return c.length }

// Centerline returns points along the centerline, from the start, in the
// direction of travel. Do not change them.
func (c *Circuit) Centerline() polyline.Loop { return c.points }

// Start returns a pose on the centerline, early on the longest straight.
func (c *Circuit) Start() (x, y, yaw float64) {
	return c.points[0].X, c.points[0].Y, math.Atan2(c.tangents[0].Y, c.tangents[0].X)
}

// Locate returns the distance from the start along the centerline, in
// [0, Length), and the unit direction of travel there. A point on the track
// belongs to its own stretch, even if another's centerline is nearer; any other
// point belongs to a stretch near it. The results are finite for any x and y.
func (c *Circuit) Locate(x, y float64) (progress, tangentX, tangentY float64) {
	p := r2.Vec{X: x, Y: y}
	i := c.nearest[c.frame.Index(p)]
	tangent := c.tangents[i]
	progress = float64(i) * c.spacing
	if ahead := r2.Dot(r2.Sub(p, c.points[i]), tangent); math.Abs(ahead) < c.length/4 {
		progress += ahead
	}
	if progress < 0 {
		progress += c.length
	}
	if progress >= c.length {
		progress -= c.length
	}
	return progress, tangent.X, tangent.Y
}

// assignCells spreads the stations outward from the centerline, over the whole
// road before anything else, so that none reaches through a wall.
func (c *Circuit) assignCells(road raster.Mask) {
	c.nearest = slices.Repeat([]uint16{unassigned}, len(road.Set))
	var wave, offRoad []int32
	for station, p := range c.points {
		if i := c.frame.Index(p); c.nearest[i] == unassigned {
			c.nearest[i] = uint16(station)
			wave = append(wave, int32(i))
		}
	}
	grid := image.Rect(0, 0, road.Width, road.Height)
	spread := func(wave []int32, roadOnly bool) {
		for next := []int32{}; len(wave) > 0; wave, next = next, wave[:0] {
			for _, i := range wave {
				from := image.Pt(int(i)%road.Width, int(i)/road.Width)
				for _, step := range [...]image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
					cell := from.Add(step)
					j := cell.Y*road.Width + cell.X
					if !cell.In(grid) || c.nearest[j] != unassigned {
						continue
					}
					c.nearest[j] = c.slide(int(c.nearest[i]), c.frame.Center(cell))
					if roadOnly && !road.Set[j] {
						offRoad = append(offRoad, int32(j))
					} else {
						next = append(next, int32(j))
					}
				}
			}
		}
	}
	spread(wave, true)
	spread(offRoad, false)
}

// slide moves from a station along the centerline while that comes nearer to p.
func (c *Circuit) slide(station int, p r2.Vec) uint16 {
	gap := r2.Norm2(r2.Sub(p, c.points[station]))
	for _, step := range [...]int{1, len(c.points) - 1} {
		for {
			next := station + step
			if next >= len(c.points) {
				next -= len(c.points)
			}
			nextGap := r2.Norm2(r2.Sub(p, c.points[next]))
			if nextGap >= gap {
				break
			}
			station, gap = next, nextGap
		}
	}
	return uint16(station)
}

// startOfStraight returns the point a quarter of the way along the longest run
// that keeps its heading and meets no obstacle.
func startOfStraight(points polyline.Loop, m *costmap.Map) int {
	const tries = 500
	aligned := math.Cos(straightTolerance)
	start, longest := 0, 0
	for from := 0; from < len(points); from += 1 + len(points)/tries {
		heading, run := points.Tangent(from), 0
		for ; run < len(points); run++ {
			p := points.At(from + run)
			if r2.Dot(heading, points.Tangent(from+run)) < aligned || m.At(p.X, p.Y) >= boundaryCost {
				break
			}
		}
		if run > longest {
			start, longest = from+run/4, run
		}
	}
	return start % len(points)
}
