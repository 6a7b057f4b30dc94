package track

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/world/polyline"
)

// Path is one lap of a line that someone has drawn or driven.
type Path struct {
	Points polyline.Loop
	Speeds []float64 // m/s at each point; nil if the file has none
}

// OpenPath reads a line from a file in any form that Open takes. A table gives
// its x and y, and any other track its centerline.
func OpenPath(path string, p params.Track) (*Path, error) {
	const laneWidth = 1 // m, within which a lap must close
	o := options{Track: params.Track{TrackTopic: p.TrackTopic, TrackWidth: cmp.Or(p.TrackWidth, laneWidth)}}
	if slices.Contains([]string{".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(path))) {
		file, err := textfile.ReadTable(path, maxTableBytes)
		if err != nil {
			return nil, err
		}
		t := &table{Table: file, path: path}
		if err := t.findColumns(o); err != nil {
			return nil, err
		}
		if t.has(columnX, columnY) {
			return t.lap(laneWidth)
		}
	}
	t, err := open(path, o)
	if err != nil {
		return nil, err
	}
	if t.Circuit == nil {
		return nil, inFile(path, t.NoCircuit)
	}
	return &Path{Points: t.Circuit.Centerline()}, nil
}

func (t *table) lap(width float64) (*Path, error) {
	const spacing = 0.02 // m; nearer points are repeats
	points, err := t.points()
	if err != nil {
		return nil, err
	}
	if err := checkRounding(points, width); err != nil {
		return nil, inFile(t.path, fmt.Errorf("the line %w", err))
	}
	rows := t.oneLap(points, polyline.Thin(points, spacing), width)
	if last := len(rows) - 1; last > 0 && polyline.Distance(points[rows[0]], points[rows[last]]) < spacing {
		rows = rows[:last]
	}
	lap := &Path{Points: polyline.Pick(points, rows)}
	if err := checkLength(lap.Points); err != nil {
		return nil, inFile(t.path, fmt.Errorf("the line %w", err))
	}
	if !polyline.EndsMeet(lap.Points, 2*width) {
		return nil, inFile(t.path, fmt.Errorf("the line is no lap: it ends on line %d, %.1f m from its start",
			t.Line(rows[len(rows)-1]), polyline.Distance(lap.Points[0], lap.Points.At(-1))))
	}
	column, err := t.speedColumn(lap.Points, rows)
	if column < 0 || err != nil {
		return lap, err
	}
	speeds, err := t.Floats(column)
	if err != nil || slices.Max(speeds) == 0 && slices.Min(speeds) == 0 { // some tools fill the column with zeros
		return lap, err
	}
	lap.Speeds = polyline.Pick(speeds, rows)
	if i := slices.IndexFunc(lap.Speeds, func(v float64) bool { return v <= 0 }); i >= 0 {
		return nil, inFile(t.path, fmt.Errorf("line %d, column %d: a speed of %g m/s would stop the car for good", t.Line(rows[i]), column+1, lap.Speeds[i]))
	}
	return lap, nil
}

// speedColumn returns -1 if there is none.
func (t *table) speedColumn(lap polyline.Loop, rows []int) (int, error) {
	const racelineColumns, racelineSpeed = 7, 5
	switch {
	case t.Header != nil:
		return t.Column("vx_mps", "v_mps", "speed_mps", "velocity_mps", "vx", "v", "speed", "velocity", "vel", "v_ref", "vx_ref", "ref_v", "target_speed")
	case t.Width() == racelineColumns && t.indices[columnX] == 1:
		return racelineSpeed, nil
	}
	for i := t.indices[columnY] + 1; i < min(t.Width(), mostRecognised); i++ {
		if values, err := t.Floats(i); err == nil && slices.Min(values) > 0 && series(polyline.Pick(values, rows)).isSpeed(lap) {
			return i, nil
		}
	}
	return -1, nil
}
