package track

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
)

// speckled writes a map of a stadium road, 5.5 m from its axis, with one shade painted over it.
func speckled(t *testing.T, shade byte, painted func(column, row int) bool) *Track {
	t.Helper()
	const width, height = 640, 400
	pixels := make([]byte, width*height)
	for i := range pixels {
		switch column, row := i%width, i/width; {
		case painted(column, row):
			pixels[i] = shade
		case stadium(6, 5.5)(-16+0.05*(float64(column)+0.5), 10-0.05*(float64(row)+0.5)) < 1.5:
			pixels[i] = 254
		}
	}
	dir := t.TempDir()
	writeFile(t, dir, "m.pgm", fmt.Sprintf("P5 %d %d 255\n%s", width, height, pixels))
	return mustOpen(t, writeFile(t, dir, "m.yaml",
		"image: m.pgm\nresolution: 0.05\norigin: [-16, -10, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"), params.Track{})
}

func TestSpecksInTheRoad(t *testing.T) {
	clean := speckled(t, 0, func(_, _ int) bool { return false })
	for name, painted := range map[string]func(column, row int) bool{
		"a dotted streak": func(column, row int) bool { return column%9 == 0 && row == 80+(column-240)/8 && row >= 80 && row < 100 },
		"a solid streak":  func(column, row int) bool { return row == 90 && column > 300 && column < 350 },
	} {
		track := speckled(t, 205, painted)
		if wantText(t, track.Notes, "were taken as floor"); !slices.Equal(track.Map.Cells(), clean.Map.Cells()) {
			t.Errorf("%s changes the map", name)
		}
	}
	post := speckled(t, 0, func(column, row int) bool { return column == 340 && row == 90 })
	wantText(t, post.Notes, "1 in all, near (1.0, 5.5)")
	patch := speckled(t, 205, func(column, row int) bool { return column >= 335 && column < 345 && row >= 85 && row < 95 })
	if post.Map.At(1.025, 5.475) < Boundary || patch.Map.At(1, 5.5) < Boundary || clean.Notes != nil {
		t.Errorf("an obstacle has become floor, or a clean map has the notes %q", clean.Notes)
	}
}

func TestALineWithTooFewDigitsIsRefused(t *testing.T) {
	utm := circle(30, 400, 1)
	for i := range utm {
		utm[i] = r2.Add(utm[i], r2.Vec{X: 612300, Y: 5312300})
	}
	write := func(header, format string) string {
		return writeFile(t, t.TempDir(), "t.csv", header+"\n"+rows(utm, format))
	}
	for path, want := range map[string]string{
		write("x,y,width", "%.3f,%.6g,3"): "y rounded to steps of 10 m",
		write("x,y,width", "%.0f,%.0f,2"): "x rounded to steps of 1 m",
		write("x,y", "%.6g,%.6g"):         "rounded to steps",
	} {
		_, err := Open(path, params.Track{TrackWidth: 2})
		wantText(t, err, want)
	}
	wantLap(t, mustOpen(t, write("x,y,width", "%.1f,%.1f,3"), params.Track{}), 60*math.Pi, 0.01)
	typed := writeFile(t, t.TempDir(), "t.csv", "x,y,width\n0,0,2\n10,0,2\n20,0,2\n20,10,2\n10,10,2\n0,10,2\n")
	wantLap(t, mustOpen(t, typed, params.Track{}), 60, 0.01)
}

func TestARacingLineIsNoTrack(t *testing.T) {
	write := func(header, format string) string {
		return writeFile(t, t.TempDir(), "t.csv", header+"\n"+rows(circle(10, 100, 1), format))
	}
	line := write("# x_m; y_m; kappa_radpm; vx_mps", "%f;%f;0.1;5")
	_, err := Open(line, params.Track{TrackWidth: 2})
	wantText(t, err, "give it as the parameter line")
	if path, err := OpenPath(line, params.Track{}); err != nil || path.Speeds[0] != 5 {
		t.Errorf("as a line: %v", err)
	}
	wantLap(t, mustOpen(t, write("x,y,speed", "%f,%f,5"), params.Track{TrackWidth: 2}), 20*math.Pi, 0.01)
	wantLap(t, mustOpen(t, write("x,y,kappa,vx,width", "%f,%f,0.1,5,2"), params.Track{}), 20*math.Pi, 0.01)
}

func TestALongTrackNeedsOneGridAndASnapshotOfItsRoad(t *testing.T) {
	if testing.Short() {
		t.Skip("draws 10 million cells")
	}
	path := writeFile(t, t.TempDir(), "t.csv", "x,y,width\n"+rows(circle(75, 500, 1), "%f,%f,1.5"))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	track := mustOpen(t, path, params.Track{})
	runtime.ReadMemStats(&after)
	cells := len(track.Map.Cells())
	if perCell := float64(after.TotalAlloc-before.TotalAlloc) / float64(cells); perCell > 6 {
		t.Errorf("drawing allocates %.1f bytes a cell", perCell)
	}
	var snapshot bytes.Buffer
	must.Do(track.WriteSnapshot(&snapshot))
	if snapshot.Len() > cells {
		t.Errorf("%d bytes for %d cells", snapshot.Len(), cells)
	}
	if !slices.Equal(must.Get(ReadSnapshot(&snapshot)).Map.Cells(), track.Map.Cells()) {
		t.Error("the map has changed")
	}
}

func TestASnapshotKeepsAVergeThatWasNotDrawnHere(t *testing.T) {
	want := FromMap(mapOf(t, 5, stadium(6, 5.5)))
	var snapshot bytes.Buffer
	must.Do(want.WriteSnapshot(&snapshot))
	if !reflect.DeepEqual(must.Get(ReadSnapshot(&snapshot)).Map, want.Map) {
		t.Error("the map has changed")
	}
}
