package track

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/world/polyline"
)

const maxTableBytes = 16 << 20

// table is a CSV file that describes a track. Its methods' errors name the file.
type table struct {
	*textfile.Table
	path    string
	indices [columnCount]int // -1 where absent
	notes   []string
}

func (t *table) note(format string, values ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, values...))
}

// openTable makes a track from a centerline, a path or two boundaries.
func openTable(path string, o options) (*Track, error) {
	file, err := textfile.ReadTable(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	t := &table{Table: file, path: path, notes: file.Notes}
	if err := t.findColumns(o); err != nil {
		return nil, err
	}
	track, err := t.draw(o)
	if err != nil {
		// What was taken for what is often the cause.
		for _, note := range t.notes {
			err = fmt.Errorf("%w; %s", err, note)
		}
		return nil, err
	}
	track.Notes = slices.Concat(t.notes, track.Notes)
	return track, nil
}

func (t *table) draw(o options) (*Track, error) {
	using := func(columns ...column) bool {
		if !t.has(columns...) {
			return false
		}
		if unused := t.unusedWidths(columns...); unused != "" {
			t.note("%s", unused)
		}
		return true
	}
	switch {
	case using(columnX, columnY, columnRight, columnLeft):
		return t.centerline(columnRight, columnLeft, o)
	case using(columnX, columnY, columnWidth):
		return t.centerline(columnWidth, columnWidth, o)
	case using(columnInnerX, columnInnerY, columnOuterX, columnOuterY):
		return t.boundaries(o)
	case t.has(columnX, columnY) && (t.has(columnRight) || t.has(columnLeft)):
		return nil, inFile(t.path, fmt.Errorf("not a track: it has a width on one side only (%s); %s, where width=none leaves widths out", t.columnsFound(), howToChoose))
	case using(columnX, columnY):
		return t.drivenPath(o)
	}
	return nil, inFile(t.path, fmt.Errorf("not a track: %s; want x_m, y_m, w_tr_right_m, w_tr_left_m, or x, y, or inner_x, inner_y, outer_x, outer_y, in metres; %s",
		t.columnsFound(), howToChoose))
}

func (t *table) has(columns ...column) bool {
	return !slices.ContainsFunc(columns, func(c column) bool { return t.indices[c] < 0 })
}

func (t *table) points() ([]r2.Vec, error) {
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
func (t *table) room(c column) ([]float64, error) {
	room, err := t.Floats(t.indices[c])
	if err != nil {
		return nil, err
	}
	if c != columnWidth && slices.Max(room) <= 0 && slices.Min(room) < 0 {
		floats.Scale(-1, room)
		t.note("%s is negative throughout, and was taken as a signed offset to the %s", t.label(t.indices[c]), c)
	}
	if c == columnWidth {
		floats.Scale(0.5, room)
	}
	usual, grazes := median(room), 0
	for row := range room {
		// A racing line may touch the boundary at an apex.
		if room[row] > -minRoom && room[row] < minRoom && usual >= minRoom {
			room[row] = minRoom
			grazes++
		}
		if room[row] < minRoom || room[row] > maxRoom {
			return nil, inFile(t.path, fmt.Errorf("line %d, column %d: %g m beside the centerline is outside the limits of %g to %d m; if that column is no width, %s",
				t.Line(row), t.indices[c]+1, room[row], minRoom, maxRoom, howToChoose))
		}
	}
	if grazes > 0 {
		t.note("%s leaves less than %g m of room in %d rows, and that much was taken", t.label(t.indices[c]), minRoom, grazes)
	}
	return room, nil
}

func (t *table) centerline(right, left column, o options) (*Track, error) {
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
	if o.TrackWidth > 0 {
		track.Notes = append(track.Notes, "the file gives its own widths, so track_width was not used")
	}
	return track, nil
}

// closeRibbon drops repeated points, and checks that the rest make one lap.
func (t *table) closeRibbon(r ribbon) (ribbon, error) {
	width := r.width()
	if err := checkRounding(r.points, width); err != nil {
		return r, fmt.Errorf("the centerline %w", err)
	}
	rows := polyline.Thin(r.points, width/pointsPerWidth)
	if last := len(rows) - 1; last > 0 && polyline.Distance(r.points[0], r.points[rows[last]]) < width/pointsPerWidth {
		rows = rows[:last]
	}
	rows = t.oneLap(r.points, rows, width)
	r = ribbon{points: polyline.Pick(r.points, rows), left: polyline.Pick(r.left, rows), right: polyline.Pick(r.right, rows)}
	if err := checkLength(r.points); err != nil {
		return r, fmt.Errorf("the centerline %w", err)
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

// oneLap keeps one lap of the rows, if they go round more than once.
func (t *table) oneLap(points []r2.Vec, rows []int, width float64) []int {
	line := polyline.Pick(points, rows)
	if checkLength(line) != nil {
		return rows
	}
	lap := polyline.OneLap(line, width/2)
	if lap == nil || len(lap) >= len(line)-1 || lap.Length() < minLapWidths*width {
		return rows
	}
	rows = rows[slices.Index(line, lap[0]):][:len(lap)]
	t.note("the line goes round more than once, and the lap on lines %d to %d was taken", t.Line(rows[0]), t.Line(rows[len(rows)-1]))
	return rows
}

func (t *table) drivenPath(o options) (*Track, error) {
	path, err := t.points()
	if err != nil {
		return nil, err
	}
	if t.isRacingLine() {
		return nil, inFile(t.path, errors.New("its columns are those of a racing line, and it has no widths, so it does not say where the walls are: "+
			"give it as the parameter line, and the track's map or centerline as costmap"))
	}
	if t.hasWord(curvatureWords) {
		t.note("with no widths this line is taken as the middle of the track; if it is a racing line, give it as the parameter line instead")
	}
	track, err := drawDriven(path, math.Inf(1), o) // waypoints may be sparse
	return track, inFile(t.path, err)
}

func (t *table) boundaries(o options) (*Track, error) {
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
func (t *table) boundary(xColumn, yColumn column) ([]r2.Vec, error) {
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
