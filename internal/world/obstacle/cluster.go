package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// spacing is that of the points that stand for an outline, in m.
const spacing = 0.1

// Point is a place on the map and on the road.
type Point struct {
	r2.Vec
	Along, Offset float64
}

// Span is an interval.
type Span struct{ Low, High float64 }

var noSpan = Span{math.Inf(1), math.Inf(-1)}

func (s Span) with(t Span) Span { return Span{min(s.Low, t.Low), max(s.High, t.High)} }
func (s Span) middle() float64  { return (s.Low + s.High) / 2 }
func (s Span) size() float64    { return s.High - s.Low }

// outside returns how far apart two intervals are, or 0.
func (s Span) outside(t Span) float64 { return max(s.Low-t.High, t.Low-s.High, 0) }

// extent is the road that some returns cover.
type extent struct {
	along      Span // m ahead of the lidar
	fromLine   Span // m to the left of the racing line
	fromCentre Span // and of the centerline
	beams      int
}

var noExtent = extent{noSpan, noSpan, noSpan, 0}

func (e extent) with(f extent) extent {
	return extent{e.along.with(f.along), e.fromLine.with(f.fromLine), e.fromCentre.with(f.fromCentre), e.beams + f.beams}
}

// cluster is a run of neighbouring returns that the map does not explain.
type cluster struct {
	extent
	points []Point
	target *target
}

// run is a cluster in the making.
type run struct {
	first, beams, inside int // its first point; its returns; those well inside the road
	last                 r2.Vec
	lastBeam             int
}

// findClusters fills f.clusters from the sweep.
func (f *Field) findClusters() {
	const mostSkipped = 4 // beams within a run
	f.points, f.clusters = f.points[:0], f.clusters[:0]
	// How far inside the road a wall's return may fall: m, and m for each m of range.
	near, growth := 0.08+2*f.aligner.Residual, 0.018
	var open run
	// Returns within slack of one from a wall are from the wall too, and need no look at the map.
	var wall r2.Vec
	slack := 0.0
	r := f.sweep.ray()
	from, direction := r.from, r.direction // unlike r's, these stay in registers
	for beam, measured := range f.sweep.Ranges {
		distance := float64(measured)
		p := r2.Add(from, r2.Scale(distance, direction))
		if from, direction = r2.Add(from, r.drift), r.turn.Rotate(direction); !isReturn(measured) || r2.Norm2(r2.Sub(p, wall)) < slack*slack {
			continue
		}
		inside, tolerance := f.clearance.At(p.X, p.Y), near+growth*distance
		if inside < 0.6*tolerance {
			wall, slack = p, 0.6*tolerance-inside
			continue
		}
		link := 2*spacing + 3*distance*math.Abs(f.sweep.Step)
		if open.beams == 0 || beam-open.lastBeam > mostSkipped || r2.Norm2(r2.Sub(p, open.last)) > link*link {
			f.closeRun(open)
			open = run{first: len(f.points)}
		}
		if open.beams == 0 || len(f.points) == open.first || r2.Norm2(r2.Sub(p, f.points[len(f.points)-1].Vec)) > spacing*spacing {
			f.addPoint(p)
		}
		if open.beams, open.last, open.lastBeam = open.beams+1, p, beam; inside > tolerance {
			open.inside++
		}
	}
	f.closeRun(open)
}

func (f *Field) addPoint(p r2.Vec) {
	if len(f.points) < cap(f.points) {
		f.points = append(f.points, Point{Vec: p})
	}
}

func (f *Field) closeRun(r run) {
	if r.inside < 2 || len(f.points) == r.first || len(f.clusters) == cap(f.clusters) { // one return is a stray
		f.points = f.points[:r.first]
		return
	}
	f.addPoint(r.last)
	c := cluster{extent: noExtent, points: f.points[r.first:]}
	for i := range c.points {
		p := &c.points[i]
		p.Along, p.Offset = f.road.Locate(p.X, p.Y)
		ahead, aside := f.road.Ahead(f.lidar.Along, p.Along), p.Offset-f.road.Section(p.Along).Centre
		c.extent = c.with(extent{Span{ahead, ahead}, Span{p.Offset, p.Offset}, Span{aside, aside}, 0})
	}
	c.beams = r.beams
	f.clusters = append(f.clusters, c)
}
