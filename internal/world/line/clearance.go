package line

import (
	"image"
	"math"
	"slices"
	"sync"
	"weak"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

const (
	finestClearance   = 40 // cells a metre
	maxClearanceCells = 8e6
	maxClearanceSide  = 60000
	verge             = 2 // m kept round the road

	nowhere = 1e9 // cells; the nearest edge of a cell that knows of none
)

// Clearance returns the signed distance in metres from each cell's centre to
// the track's edge, positive on the road. The edge is where the cost reaches
// track.Boundary, or the map ends. The result covers the road and 2 m round it,
// in cells of 2.5 cm, or larger ones if there would be more than 8 million.
func Clearance(m *costmap.Map) *costmap.Map {
	latest.Lock()
	defer latest.Unlock()
	if source := weak.Make(m); latest.source != source {
		latest.source, latest.clearance = source, measureClearance(m)
	}
	return latest.clearance
}

// latest spares the pilot, the simulator and the commands from each measuring the same map.
var latest struct {
	sync.Mutex
	source    weak.Pointer[costmap.Map]
	clearance *costmap.Map
}

func measureClearance(m *costmap.Map) *costmap.Map {
	src := newSource(m)
	fine := src.scaled(min(finestClearance/src.PerMeter, math.Sqrt(maxClearanceCells/float64(src.Width*src.Height)),
		maxClearanceSide/float64(max(src.Width, src.Height))))
	// Distances interpolate well, so they are found on the coarser grid.
	coarse := src.Frame
	if fine.PerMeter < coarse.PerMeter {
		coarse = fine
	}
	cells := src.distances(coarse)
	if fine != coarse {
		cells = enlarge(cells, coarse, fine)
	}
	out, err := costmap.New(fine.Origin.X, fine.Origin.Y, fine.PerMeter, fine.Width, fine.Height, cells)
	if err != nil {
		// Only a map at the very limits of a costmap has no room for a verge.
		xMin, _, yMin, _ := m.Bounds()
		width, height := m.Size()
		own := raster.Frame{Origin: r2.Vec{X: xMin, Y: yMin}, PerMeter: m.PixelsPerMeter(), Width: width, Height: height}
		out, _ = costmap.New(xMin, yMin, own.PerMeter, width, height, src.distances(own))
	}
	return out
}

// source is the part of a costmap that holds the road and its verge, which may
// reach beyond the map.
type source struct {
	raster.Frame
	costs  []float32
	size   image.Point // of the whole map
	corner image.Point // the frame's first cell, in the map
}

func newSource(m *costmap.Map) source {
	s := source{costs: m.Cells()}
	s.size.X, s.size.Y = m.Size()
	box := image.Rectangle{}
	for y := range s.size.Y {
		row := s.costs[y*s.size.X:][:s.size.X]
		if first := slices.IndexFunc(row, func(c float32) bool { return c < track.Boundary }); first >= 0 {
			last := len(row) - 1
			for row[last] >= track.Boundary {
				last--
			}
			box = box.Union(image.Rect(first, y, last+1, y+1))
		}
	}
	perMeter := m.PixelsPerMeter()
	box = box.Inset(-int(math.Ceil(verge * perMeter)))
	xMin, _, yMin, _ := m.Bounds()
	s.corner = box.Min
	s.Frame = raster.Frame{
		Origin:   r2.Vec{X: xMin + float64(box.Min.X)/perMeter, Y: yMin + float64(box.Min.Y)/perMeter},
		PerMeter: perMeter, Width: box.Dx(), Height: box.Dy(),
	}
	return s
}

// scaled returns a frame over the same ground with factor times the resolution.
func (s *source) scaled(factor float64) raster.Frame {
	count := func(cells int) int { return int(math.Ceil(float64(cells)*factor - 1e-6)) }
	return raster.Frame{Origin: s.Origin, PerMeter: s.PerMeter * factor, Width: count(s.Width), Height: count(s.Height)}
}

func (s *source) cost(x, y int) float32 {
	x, y = x+s.corner.X, y+s.corner.Y
	if uint(x) >= uint(s.size.X) || uint(y) >= uint(s.size.Y) {
		return math.MaxFloat32
	}
	return s.costs[y*s.size.X+x]
}

func (s *source) road(x, y int) bool { return s.cost(x, y) < track.Boundary }

// crossing returns the edge between a cell of road and its neighbour off it. It
// follows the cost's slope on the road, because beyond the edge the cost may
// jump. A slope that does not get there means a wall, which fills its cell.
func (s *source) crossing(on, off image.Point) r2.Vec {
	const rounding = 1.02
	behind := on.Sub(off.Sub(on))
	cost := float64(s.cost(on.X, on.Y))
	share := (track.Boundary - cost) / (cost - float64(s.cost(behind.X, behind.Y)))
	if !(share > 0 && share <= rounding) {
		share = 0.5
	}
	a := s.Center(on)
	return r2.Add(a, r2.Scale(min(share, 1), r2.Sub(s.Center(off), a)))
}

// edges visits each piece of the track's edge, by marching squares. Walls that
// touch at a corner are joined.
func (s *source) edges(visit func(a, b r2.Vec)) {
	for y := range s.Height - 1 {
		low, high := s.road(0, y), s.road(0, y+1)
		for x := range s.Width - 1 {
			road := [4]bool{low, s.road(x+1, y), s.road(x+1, y+1), high}
			low, high = road[1], road[2]
			if road[0] == low && low == high && high == road[3] {
				continue
			}
			square := [4]image.Point{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}}
			for first := range 4 {
				before, last := (first+3)%4, first
				if !road[first] || road[before] {
					continue
				}
				for road[(last+1)%4] {
					last = (last + 1) % 4
				}
				visit(s.crossing(square[first], square[before]), s.crossing(square[last], square[(last+1)%4]))
			}
		}
	}
}

// distances returns the signed distance from each cell of a frame to the edge. The
// sign is that of the source's cell there.
func (s *source) distances(f raster.Frame) []float32 {
	g := newEdgeGrid(f)
	s.edges(g.seed)
	g.sweep(1)
	g.sweep(-1)
	out := make([]float32, f.Width*f.Height)
	columns := make([]int, f.Width)
	for x := range columns {
		columns[x] = s.Cell(f.Center(image.Pt(x, 0))).X
	}
	for y := range f.Height {
		row := s.Cell(f.Center(image.Pt(0, y))).Y
		for x, column := range columns {
			d := float32(math.Sqrt(float64(g.row(y)[x+1].squared())) / f.PerMeter)
			if !s.road(column, row) {
				d = -d
			}
			out[y*f.Width+x] = d
		}
	}
	return out
}

// enlarge interpolates cells onto a finer frame with the same origin.
func enlarge(cells []float32, from, to raster.Frame) []float32 {
	place := func(i, count int) (int, float32) {
		position := (float64(i)+0.5)*from.PerMeter/to.PerMeter - 0.5
		cell, _ := split(position, count)
		return cell, float32(position - float64(cell))
	}
	columns, shares := make([]int, to.Width), make([]float32, to.Width)
	for x := range columns {
		columns[x], shares[x] = place(x, from.Width)
	}
	out, mixed := make([]float32, to.Width*to.Height), make([]float32, from.Width)
	for y := range to.Height {
		below, share := place(y, from.Height)
		low, high := cells[below*from.Width:], cells[(below+1)*from.Width:]
		for x := range mixed {
			mixed[x] = low[x] + share*(high[x]-low[x])
		}
		row := out[y*to.Width:][:to.Width]
		for x, c := range columns {
			row[x] = mixed[c] + shares[x]*(mixed[c+1]-mixed[c])
		}
	}
	return out
}

// split returns the one of count cells before a position, and the share of the
// way from its centre to the next one's.
func split(position float64, count int) (cell int, share float64) {
	if !(position > 0) {
		return 0, 0
	}
	if position >= float64(count-1) {
		return count - 2, 1
	}
	return int(position), position - float64(int(position))
}

// field reads a clearance map between its cells' centres.
type field struct {
	raster.Frame
	cells []float32
}

func newField(m *costmap.Map) *field {
	f := &field{cells: m.Cells()}
	f.Origin.X, _, f.Origin.Y, _ = m.Bounds()
	f.Width, f.Height = m.Size()
	f.PerMeter = m.PixelsPerMeter()
	return f
}

func (f *field) at(p r2.Vec) float64 {
	x, right := split((p.X-f.Origin.X)*f.PerMeter-0.5, f.Width)
	y, up := split((p.Y-f.Origin.Y)*f.PerMeter-0.5, f.Height)
	low, high := f.cells[y*f.Width+x:], f.cells[(y+1)*f.Width+x:]
	a := float64(low[0]) + right*float64(low[1]-low[0])
	b := float64(high[0]) + right*float64(high[1]-high[0])
	return a + up*(b-a)
}

// reach returns how far the road goes from a point in a unit direction.
func (f *field) reach(from, direction r2.Vec) float64 {
	const (
		maxSteps = 200
		touching = 0.1 // cells
	)
	gone := 0.0
	for range maxSteps {
		free := f.at(step(from, gone, direction))
		gone += free
		if free < touching/f.PerMeter {
			break
		}
	}
	return max(gone, 0)
}

func step(from r2.Vec, by float64, direction r2.Vec) r2.Vec {
	return r2.Vec{X: from.X + by*direction.X, Y: from.Y + by*direction.Y}
}

func leftOf(v r2.Vec) r2.Vec { return r2.Vec{X: -v.Y, Y: v.X} }
