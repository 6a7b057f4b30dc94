package gazebo

import (
	_ "embed" // the world's template
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strconv"
	"text/template"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
)

const (
	barrierThickness = 0.1 // m
	maxBarriers      = 20_000
)

//go:embed world.sdf.tmpl
var worldText string

// World is a track as Gazebo needs it.
type World struct {
	Start        vehicle.State
	Center, Size r2.Vec // m, of the ground
	Barriers     []Barrier
}

// Barrier is a box that stands on the ground.
type Barrier struct {
	Center, Size r2.Vec // m
	Yaw          float64
}

// NewWorld lines a track with barriers, and puts the car at start, which is "X,Y,YAW" or empty.
func NewWorld(t *track.Track, start string) (*World, error) {
	var w World
	var err error
	if w.Start, err = place(t, start); err != nil {
		return nil, err
	}
	xMin, xMax, yMin, yMax := t.Map.Bounds()
	w.Center, w.Size = r2.Vec{X: (xMin + xMax) / 2, Y: (yMin + yMax) / 2}, r2.Vec{X: xMax - xMin, Y: yMax - yMin}
	return &w, outline(t.Map, w.add)
}

// place takes the cheapest cell where there is no circuit to start on.
func place(t *track.Track, start string) (vehicle.State, error) {
	if t.Circuit != nil {
		return sim.Start(start, t)
	}
	if start != "" {
		return vehicle.State{}, fmt.Errorf("--start needs a circuit: %w", t.NoCircuit)
	}
	cells, r := t.Map.Cells(), roadOf(t.Map)
	best := slices.Index(cells, slices.Min(cells))
	if cells[best] > 1 {
		return vehicle.State{}, errors.New("no cell of the map is on the track, so the car has no place in a world")
	}
	p := r.Center(image.Pt(best%r.Width, best/r.Width))
	return vehicle.State{X: p.X, Y: p.Y}, nil
}

// add stands a barrier just outside the segment.
func (w *World) add(s segment) error {
	if len(w.Barriers) == maxBarriers {
		return fmt.Errorf("the track's edge needs over %d barriers, too many for a world: clean the map of specks, or crop it", maxBarriers)
	}
	along := r2.Sub(s.to, s.from)
	outward := r2.Scale(barrierThickness/2, r2.Unit(r2.Vec{X: along.Y, Y: -along.X}))
	w.Barriers = append(w.Barriers, Barrier{
		Center: r2.Add(polyline.Between(s.from, s.to, 0.5), outward),
		Size:   r2.Vec{X: r2.Norm(along), Y: barrierThickness},
		Yaw:    math.Atan2(along.Y, along.X),
	})
	return nil
}

// Write writes the world as SDF. It refers to the car as model://autorally.
func (w *World) Write(out io.Writer) error {
	short := func(x float64) string { return strconv.FormatFloat(math.Round(x*1e4)/1e4+0, 'f', -1, 64) }
	return template.Must(template.New("world").Funcs(template.FuncMap{"n": short}).Parse(worldText)).Execute(out, w)
}
