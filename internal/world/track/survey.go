package track

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
	"dmdmpc/pkg/costmap"
)

const (
	boundaryCost = 1

	surveyCell     = 0.1 // m; finer maps are coarsened to about this
	surveyMargin   = 3   // m kept round the drivable cells
	maxSurveyCells = 1 << 22

	minInfieldSpan  = 1.5  // m; anything smaller is an obstacle
	minInfieldShare = 0.15 // of the span of the road round it
	maxSpeckSpan    = 0.75 // m; noise and cones, which the centerline ignores
	maxJunction     = 3    // track widths that two loops share at a crossing
)

var errNoLoop = errors.New("the map has no circuit: no drivable way leads round an infield and back")

// survey is a coarse view of the cells of a map that cost less than some level.
type survey struct {
	raster.Frame
	road raster.Mask
}

// newSurvey counts a coarse cell as road only if all of it is, so that thin
// walls survive.
func newSurvey(frame raster.Frame, costs []float32, level float32) survey {
	var box image.Rectangle
	for y := range frame.Height {
		row := costs[y*frame.Width:][:frame.Width]
		if first := slices.IndexFunc(row, func(c float32) bool { return c < level }); first >= 0 {
			last := len(row) - 1
			for row[last] >= level {
				last--
			}
			box = box.Union(image.Rect(first, y, last+1, y+1))
		}
	}
	box = box.Inset(-int(math.Ceil(surveyMargin * frame.PerMeter))).Intersect(image.Rect(0, 0, frame.Width, frame.Height))
	factor := int(math.Ceil(max(surveyCell*frame.PerMeter-0.01, math.Sqrt(float64(box.Dx()*box.Dy())/maxSurveyCells))))
	road := raster.NewMask((box.Dx()+factor-1)/factor, (box.Dy()+factor-1)/factor)
	for i := range road.Set {
		road.Set[i] = true
	}
	for y := range box.Dy() {
		row := costs[(box.Min.Y+y)*frame.Width+box.Min.X:][:box.Dx()]
		coarse := road.Set[y/factor*road.Width:][:road.Width]
		for x := range coarse {
			coarse[x] = coarse[x] && slices.Max(row[x*factor:min(len(row), (x+1)*factor)]) < level
		}
	}
	origin := r2.Add(frame.Origin, r2.Scale(1/frame.PerMeter, r2.Vec{X: float64(box.Min.X), Y: float64(box.Min.Y)}))
	return survey{raster.Frame{Origin: origin, PerMeter: frame.PerMeter / float64(factor), Width: road.Width, Height: road.Height}, road}
}

func frameOf(m *costmap.Map) raster.Frame {
	xMin, _, yMin, _ := m.Bounds()
	width, height := m.Size()
	return raster.Frame{Origin: r2.Vec{X: xMin, Y: yMin}, PerMeter: m.PixelsPerMeter(), Width: width, Height: height}
}

// infields returns the holes in a road that are large enough to lap.
func infields(road *raster.Region, perMeter float64) []*raster.Region {
	least := max(minInfieldSpan*perMeter, minInfieldShare*road.Span())
	if n := slices.IndexFunc(road.Holes, func(h *raster.Region) bool { return h.Span() < least }); n >= 0 {
		return road.Holes[:n]
	}
	return road.Holes
}

// rings returns the regions that go round an infield.
func rings(regions []*raster.Region, perMeter float64) []*raster.Region {
	return slices.DeleteFunc(slices.Clone(regions), func(r *raster.Region) bool { return len(infields(r, perMeter)) == 0 })
}

// enclosed returns the regions that are not the open ground round a track.
func enclosed(regions []*raster.Region) []*raster.Region {
	return slices.DeleteFunc(slices.Clone(regions), func(r *raster.Region) bool { return r.Open })
}

// finding is the outcome of a search for the circuit.
type finding struct {
	centerline polyline.Loop // counter-clockwise; nil if err is set
	err        error
	loops      int     // on the chosen road
	astray     bool    // the lap misses the point that it should pass
	within     *r2.Vec // a point on another loop that the lap goes right round
	notes      []string
}

// find looks for the circuit, on the road under the point if there is one.
func (s survey) find(point *r2.Vec) finding { return s.findPast(point, point) }

// findPast chooses the road by one point and the lap on it by another. Either may be nil.
func (s survey) findPast(point, past *r2.Vec) finding {
	regions := s.road.Regions()
	if len(regions) == 0 {
		return finding{err: fmt.Errorf("the map has no circuit: no stretch of it costs less than %d", boundaryCost)}
	}
	roads := rings(regions, s.PerMeter)
	if point != nil {
		roads = slices.DeleteFunc(roads, func(r *raster.Region) bool { return !r.Overlaps(raster.Square(s.Cell(*point), 1)) })
		if len(roads) == 0 {
			return finding{err: fmt.Errorf("no circuit passes through track_point %s", place(*point))}
		}
	}
	if inner := enclosed(roads); len(inner) > 0 {
		roads = inner
	}
	if len(roads) == 0 {
		return finding{err: errNoLoop}
	}
	f := s.trace(roads[0], past)
	if len(roads) > 1 {
		f.notes = append(f.notes, fmt.Sprintf("the map has %d separate circuits and the largest was taken: set track_point to choose another", len(roads)))
	}
	return f
}

// trace follows the road round its widest infield, or the widest whose lap passes the point.
func (s survey) trace(road *raster.Region, point *r2.Vec) finding {
	way := raster.NewMask(s.Width, s.Height)
	road.Paint(way)
	for _, hole := range road.Holes {
		if hole.Span() < maxSpeckSpan*s.PerMeter {
			hole.Paint(way)
		}
	}
	clearances := way.Clearances()
	holes := infields(road, s.PerMeter)
	f := finding{loops: len(holes)}
	cells := way.LoopAround(holes[0], clearances)
	if point != nil && !passes(way, clearances, cells, s.Cell(*point)) {
		if chosen := loopPast(way, clearances, holes, s.Cell(*point)); chosen != nil {
			f.centerline, _ = s.centerline(chosen, clearances)
			return f
		}
		f.astray = true
		f.notes = append(f.notes, fmt.Sprintf("no lap passes track_point %s, so the one round the widest infield was taken", place(*point)))
	}
	centerline, halfWidth := s.centerline(cells, clearances)
	if len(holes) > 1 {
		other, _ := s.centerline(way.LoopAround(holes[1], clearances), clearances)
		if shared, at := overlap(centerline, other, halfWidth); point == nil && shared > 0 && shared < maxJunction*2*halfWidth {
			f.err = fmt.Errorf("the circuit crosses itself near %s, so the map does not say which way a lap goes; if that is a gap in a wall, draw it shut, or set track_point", place(at))
			return f
		}
		f.notes = append(f.notes, fmt.Sprintf("the road forms %d loops, and the lap is the one round the widest infield: set track_point to choose another", len(holes)))
	}
	if point == nil {
		f.within = s.loopWithin(centerline, way, clearances, holes)
	}
	f.centerline = centerline
	return f
}

// centerline smooths a chain of cells, and returns its median clearance in metres.
func (s survey) centerline(cells []image.Point, clearances []float32) (polyline.Loop, float64) {
	line := make(polyline.Loop, len(cells))
	room := make([]float32, len(cells))
	for i, cell := range cells {
		line[i], room[i] = s.Center(cell), clearances[cell.Y*s.Width+cell.X]
	}
	if line.Area() < 0 {
		slices.Reverse(line)
	}
	slices.Sort(room)
	halfWidth := float64(room[len(room)/2]) / s.PerMeter
	return line.Smooth(max(0.6*halfWidth, 2/s.PerMeter)), halfWidth
}

// overlap returns the length of a that runs within about a track's width of b,
// and the place where they come nearest.
func overlap(a, b polyline.Loop, halfWidth float64) (length float64, nearest r2.Vec) {
	const maxPoints = 4000
	spacing := max(halfWidth/2, max(a.Length(), b.Length())/maxPoints)
	b = b.Resample(spacing)
	least := math.Inf(1)
	for _, p := range a.Resample(spacing) {
		gap := math.Inf(1)
		for _, q := range b {
			gap = min(gap, polyline.Distance(p, q))
		}
		if gap < 2*halfWidth {
			length += spacing
		}
		if gap < least {
			least, nearest = gap, p
		}
	}
	return length, nearest
}

// fromMap finds the circuit among the cells that cost less than the boundary.
func fromMap(m *costmap.Map, point *r2.Vec) *Track {
	s := newSurvey(frameOf(m), m.Cells(), boundaryCost)
	f := s.find(point)
	// Stretches that touch have only a ridge of cost between them, which looks
	// like a short cut until the level drops below it.
	for _, level := range []float32{0.8, 0.6} {
		if f.loops <= 1 {
			break
		}
		lower := newSurvey(frameOf(m), m.Cells(), level)
		if g := lower.find(point); g.loops == 1 && g.centerline.Length() > 0.95*f.centerline.Length() {
			s, f = lower, g
		}
	}
	return s.track(m, f)
}

// track completes a map with what was found in it.
func (s survey) track(m *costmap.Map, f finding) *Track {
	t := &Track{Map: m, NoCircuit: f.err, Notes: f.notes}
	if f.err == nil {
		t.Circuit = newCircuit(f.centerline, s, m)
	}
	return t
}

func place(p r2.Vec) string { return fmt.Sprintf("(%.1f, %.1f)", p.X, p.Y) }
