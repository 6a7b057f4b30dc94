package track

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/world/polyline"
)

const maxTableBytes = 16 << 20

// column is a quantity that a track's table may hold.
type column int

const (
	columnX column = iota
	columnY
	columnRight
	columnLeft
	columnWidth
	columnInnerX
	columnInnerY
	columnOuterX
	columnOuterY
	columnCount
)

// columnNames may each end in _m too.
var columnNames = [columnCount][]string{
	columnX:      {"x", "x_ref", "pos_x"},
	columnY:      {"y", "y_ref", "pos_y"},
	columnRight:  {"w_tr_right", "w_right", "width_right", "right_width", "right"},
	columnLeft:   {"w_tr_left", "w_left", "width_left", "left_width", "left"},
	columnWidth:  {"width", "track_width"},
	columnInnerX: {"inner_x", "x_inner", "x_in", "left_x", "x_left"},
	columnInnerY: {"inner_y", "y_inner", "y_in", "left_y", "y_left"},
	columnOuterX: {"outer_x", "x_outer", "x_out", "right_x", "x_right"},
	columnOuterY: {"outer_y", "y_outer", "y_out", "right_y", "y_right"},
}

// table is a CSV file that describes a track. Its methods' errors name the file.
type table struct {
	*textfile.Table
	path    string
	indices [columnCount]int // -1 where absent
}

// openTable makes a track from a centerline, a path or two boundaries.
func openTable(path string, o options) (*Track, error) {
	t, err := readTable(path)
	if err != nil {
		return nil, err
	}
	switch {
	case t.has(columnX, columnY, columnRight, columnLeft):
		return t.centerline(columnRight, columnLeft, o)
	case t.has(columnX, columnY, columnWidth):
		return t.centerline(columnWidth, columnWidth, o)
	case t.has(columnInnerX, columnInnerY, columnOuterX, columnOuterY):
		return t.boundaries(o)
	case t.has(columnX, columnY) && !t.has(columnRight) && !t.has(columnLeft):
		return t.drivenPath(o)
	}
	found := fmt.Sprintf("its columns are %.24q", t.Header[:min(len(t.Header), 12)])
	if t.Header == nil {
		found = fmt.Sprintf("it has %d columns and no header", t.Width())
	}
	return nil, inFile(path, fmt.Errorf("not a track: %s; want x_m, y_m, w_tr_right_m, w_tr_left_m, or x, y, or inner_x, inner_y, outer_x, outer_y", found))
}

func readTable(path string) (table, error) {
	file, err := textfile.ReadTable(path, maxTableBytes)
	if err != nil {
		return table{}, err
	}
	t := table{Table: file, path: path}
	for c, names := range columnNames {
		var spellings []string
		for _, name := range names {
			spellings = append(spellings, name, name+"_m")
		}
		if t.indices[c], err = file.Column(spellings...); err != nil {
			return table{}, err
		}
	}
	if file.Header == nil && (file.Width() == 2 || file.Width() == 4) {
		for c := range file.Width() {
			t.indices[c] = c
		}
	}
	return t, nil
}

func (t table) has(columns ...column) bool {
	return !slices.ContainsFunc(columns, func(c column) bool { return t.indices[c] < 0 })
}

func (t table) points() ([]r2.Vec, error) {
	x, err := t.Floats(t.indices[columnX])
	if err != nil {
		return nil, err
	}
	y, err := t.Floats(t.indices[columnY])
	if err != nil {
		return nil, err
	}
	return pointsOf(x, y), nil
}

// room reads the distances from the centerline to one boundary.
func (t table) room(c column) ([]float64, error) {
	room, err := t.Floats(t.indices[c])
	if err != nil {
		return nil, err
	}
	for row := range room {
		if c == columnWidth {
			room[row] /= 2
		}
		if room[row] < minRoom || room[row] > maxRoom {
			return nil, inFile(t.path, fmt.Errorf("line %d, column %d: %g m beside the centerline is outside the limits of %g to %d m",
				t.Line(row), t.indices[c]+1, room[row], minRoom, maxRoom))
		}
	}
	return room, nil
}

func (t table) centerline(right, left column, o options) (*Track, error) {
	var r ribbon
	var err error
	if r.points, err = t.points(); err != nil {
		return nil, err
	}
	if r.right, err = t.room(right); err != nil {
		return nil, err
	}
	if r.left, err = t.room(left); err != nil {
		return nil, err
	}
	if r, err = t.closeRibbon(r); err != nil {
		return nil, inFile(t.path, err)
	}
	track, err := r.draw(o.TrackResolution)
	if err != nil {
		return nil, inFile(t.path, err)
	}
	if t.Header == nil {
		track.Notes = append(track.Notes, "the file has no header, so its columns were taken as x, y, width to the right and width to the left")
	}
	if o.TrackWidth > 0 {
		track.Notes = append(track.Notes, "the file gives its own widths, so track_width was not used")
	}
	return track, nil
}

// closeRibbon drops repeated points, and checks that the rest make one lap.
func (t table) closeRibbon(r ribbon) (ribbon, error) {
	width := r.width()
	rows := polyline.Thin(r.points, width/pointsPerWidth)
	if last := len(rows) - 1; last > 0 && polyline.Distance(r.points[0], r.points[rows[last]]) < width/pointsPerWidth {
		rows = rows[:last]
	}
	r = ribbon{points: polyline.Pick(r.points, rows), left: polyline.Pick(r.left, rows), right: polyline.Pick(r.right, rows)}
	if err := checkLength(r.points); err != nil {
		return r, fmt.Errorf("the centerline %w", err)
	}
	if t.Header == nil && width > r2.Norm(polyline.Bounds(r.points).Size())/2 {
		return r, errors.New("columns 3 and 4 are too large to be widths: add a header, such as inner_x, inner_y, outer_x, outer_y")
	}
	loop := polyline.Loop(r.points)
	if !polyline.EndsMeet(loop, 2*width) {
		r.notClosed = fmt.Errorf("the centerline has no circuit: it ends on line %d, %.1f m from its start",
			t.Line(rows[len(rows)-1]), polyline.Distance(loop[0], loop.At(-1)))
		return r, nil
	}
	if i, j, found := loop.Crossing(width); found {
		return r, fmt.Errorf("the centerline crosses itself near %s, on lines %d and %d, which a flat map cannot show",
			place(loop[i]), t.Line(rows[i]), t.Line(rows[j]))
	}
	if math.Abs(loop.Area()) < loop.Length()*width/4 {
		r.notClosed = fmt.Errorf("the centerline has no circuit: a track %.1f m wide leaves it no infield", width)
	}
	return r, nil
}

func (t table) drivenPath(o options) (*Track, error) {
	path, err := t.points()
	if err != nil {
		return nil, err
	}
	track, err := drawDriven(path, math.Inf(1), o) // waypoints may be sparse
	return track, inFile(t.path, err)
}

func (t table) boundaries(o options) (*Track, error) {
	inner, err := t.boundary(columnInnerX, columnInnerY)
	if err != nil {
		return nil, err
	}
	outer, err := t.boundary(columnOuterX, columnOuterY)
	if err != nil {
		return nil, err
	}
	track, err := drawBoundaries([][]r2.Vec{inner, outer}, o.TrackResolution)
	return track, inFile(t.path, err)
}

// boundary reads two columns that may end before the table does.
func (t table) boundary(xColumn, yColumn column) ([]r2.Vec, error) {
	x, err := t.FloatsWithGaps(t.indices[xColumn])
	if err != nil {
		return nil, err
	}
	y, err := t.FloatsWithGaps(t.indices[yColumn])
	if err != nil {
		return nil, err
	}
	points := pointsOf(x, y)
	for len(points) > 0 && math.IsNaN(x[len(points)-1]) && math.IsNaN(y[len(points)-1]) {
		points = points[:len(points)-1]
	}
	if row := slices.IndexFunc(points, func(p r2.Vec) bool { return math.IsNaN(p.X + p.Y) }); row >= 0 {
		return nil, inFile(t.path, fmt.Errorf("line %d: a coordinate is missing from column %d or %d", t.Line(row), t.indices[xColumn]+1, t.indices[yColumn]+1))
	}
	return points, nil
}
