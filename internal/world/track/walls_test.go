package track

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/msgs"
)

// ringGrid is a circular track between walls at 2 m and 4 m, with a gap of 0.2 m in the outer one. Its grid is turned by 90°.
func ringGrid() *msgs.OccupancyGrid {
	const side = 200
	g := &msgs.OccupancyGrid{Data: make([]int8, side*side), Info: msgs.MapMetaData{
		Resolution: 0.05, Width: side, Height: side,
		Origin: msgs.Pose{Position: msgs.Point{X: 15, Y: -5}, Orientation: msgs.QuaternionOf(0, 0, math.Pi/2)},
	}}
	for i := range g.Data {
		x, y := 0.05*(float64(i%side)+0.5)-5, 0.05*(float64(i/side)+0.5)-5
		switch r := math.Hypot(x, y); {
		case r > 4 && r < 4.4 && y > 0 && math.Abs(0.87*x-0.494*y) < 0.1:
		case r > 1.9 && r < 2, r > 4 && r < 4.1:
			g.Data[i] = 100
		case r < 2 || r > 4:
			g.Data[i] = -1
		}
	}
	return g
}

func TestGridGivesItsLapAndItsOwnWalls(t *testing.T) {
	ring, err := FromGrid(ringGrid(), params.Track{})
	if err != nil || ring.Circuit == nil || ring.Unwalled {
		t.Fatal(ring, err)
	}
	var snapshot bytes.Buffer
	if err := ring.WriteSnapshot(&snapshot); err != nil {
		t.Fatal(err)
	}
	restored, err := ReadSnapshot(&snapshot)
	if err != nil {
		t.Fatal(err)
	}
	// The ring's centre is at (10, 0), and the grid's (2, 3.5) is 3.5 m west and 2 m north of it.
	for _, track := range []*Track{ring, restored} {
		walls := track.Walls()
		if wall := walls.Cast(10, 3, 0, 1, 5); math.Abs(wall-1) > 0.06 {
			t.Errorf("the outer wall is %.2f m from the middle of the road", wall)
		}
		if through := walls.Cast(10-3*0.87, 3*0.494, -0.87, 0.494, 2); through < 2 {
			t.Errorf("a beam through the gap ends after %.2f m", through)
		}
	}
}

func TestBadGridsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*msgs.OccupancyGrid){
		"do not fill": func(g *msgs.OccupancyGrid) { g.Info.Width = math.MaxUint32 },
		"resolution":  func(g *msgs.OccupancyGrid) { g.Info.Resolution = 0 },
		"not finite":  func(g *msgs.OccupancyGrid) { g.Info.Origin.Position.X = math.NaN() },
		"no free":     func(g *msgs.OccupancyGrid) { g.Info.Width, g.Info.Height, g.Data = 1, 1, []int8{-1} },
	} {
		g := ringGrid()
		spoil(g)
		if _, err := FromGrid(g, params.Track{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestCentreLineHasNoWalls(t *testing.T) {
	path := filepath.Join(t.TempDir(), "line.csv")
	if err := os.WriteFile(path, []byte("x,y\n0,0\n5,0\n10,0\n12,4\n10,8\n5,8\n0,8\n-2,4\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if line, err := Open(path, params.Track{TrackWidth: 2}); err != nil || !line.Unwalled {
		t.Fatal(line, err)
	}
}
