package track

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
)

type painter func(x, y float64) byte

// scanned writes a map of 22 m × 14 m round the origin, with the thresholds of ROS 2's saver.
func scanned(t *testing.T, resolution float64, shade painter) string {
	t.Helper()
	return saveScan(t, resolution, shade, func(g *image.Gray) string { return fmt.Sprintf("P5 %d %d 255\n%s", g.Rect.Dx(), g.Rect.Dy(), g.Pix) })
}

func saveScan(t *testing.T, resolution float64, shade painter, encode func(*image.Gray) string) string {
	t.Helper()
	width, height := int(22/resolution), int(14/resolution)
	pixels := make([]byte, width*height)
	for i := range pixels {
		pixels[i] = shade(-11+resolution*(float64(i%width)+0.5), 7-resolution*(float64(i/width)+0.5))
	}
	dir := t.TempDir()
	writeFile(t, dir, "m.img", encode(&image.Gray{Pix: pixels, Stride: width, Rect: image.Rect(0, 0, width, height)}))
	return writeFile(t, dir, "m.yaml", fmt.Sprintf(
		"image: m.img\nresolution: %g\norigin: [-11, -7, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.25\n", resolution))
}

// hall is a walled road 2 m wide round a stadium, on a ground of one shade.
func hall(ground byte) painter {
	return func(x, y float64) byte {
		switch d := stadium(3, 2)(x, y); {
		case d < 1:
			return 254
		case d < 1.12:
			return 0
		}
		return ground
	}
}

var hallLap = stadiumLength(3, 2)

// with paints a box.
func (p painter) with(shade byte, x0, x1, y0, y1 float64) painter {
	return p.where(shade, func(x, y float64) bool { return x > x0 && x < x1 && y > y0 && y < y1 })
}

func (p painter) where(shade byte, in func(x, y float64) bool) painter {
	return func(x, y float64) byte {
		if in(x, y) {
			return shade
		}
		return p(x, y)
	}
}

func TestScansGiveTheWalledLap(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	random := rand.New(rand.NewPCG(1, 2))
	speckle := func(share float64) func(x, y float64) bool {
		return func(x, y float64) bool { return stadium(3, 2)(x, y) < 1 && random.Float64() < share }
	}
	door := func(p painter) painter { return p.with(254, -0.4, 0.4, 2.9, 3.2) }
	outside := func(x, y float64) bool { return math.Hypot(max(math.Abs(x)-3, 0), y) > 3.12 }
	room := func(x, y float64) bool { return math.Abs(x) > 10.5 || math.Abs(y) > 6.5 }
	for name, c := range map[string]struct {
		shade painter
		note  string
	}{
		"a gap to unknown grey":    {door(hall(205)), ""},
		"a gap to shifted grey":    {door(hall(204)), ""},
		"a gap to a light ground":  {door(hall(216)), ""},
		"unknown in a white frame": {door(hall(205)).where(255, room), ""},
		"stray rays": {door(hall(205)).where(254, func(x, y float64) bool {
			return y > 3 && math.Abs(x) < y-2.6 && math.Sin(40*x/(y-2.6)) > 0
		}), ""},
		"a wide door to white ground": {hall(254).with(254, -1, 1, 2.9, 3.2), "ground outside the walls was left out"},
		"two doors":                   {hall(254).with(254, -1, 1, 2.9, 3.2).with(254, -1, 1, -3.2, -2.9), "ground outside the walls was left out"},
		"drawn on grey":               {hall(216).where(216, speckle(1)).with(216, -1, 1, 2.9, 3.2).with(255, 8, 10, 4, 6), "background was taken as floor"},
		"a gap to a mapped room":      {door(hall(205)).where(254, outside).where(0, room), "gaps of up to 1.0 m"},
		"shut, in a mapped room":      {hall(205).where(254, outside).where(0, room), "most like a track"},
		"grey floor":                  {hall(128).with(170, -0.7, 0.7, -3, -1), "light grey"},
		"unseen specks":               {hall(205).where(205, speckle(0.08)), "specks of unknown"},
	} {
		t.Run(name, func(t *testing.T) {
			track := mustOpen(t, scanned(t, 0.05, c.shade), params.Track{TrackResolution: 10})
			wantLap(t, track, hallLap, 0.02)
			if wantText(t, track.Notes, c.note); c.note == "" && track.Notes != nil {
				t.Errorf("notes %q", track.Notes)
			}
			if cost := track.Map.At(7, 0); cost <= 1 {
				t.Errorf("the ground outside costs %g", cost)
			}
		})
	}
	t.Run("5 mm cells", func(t *testing.T) {
		if testing.Short() {
			t.Skip("a large map")
		}
		shade := hall(128).where(150, speckle(0.5)).where(128, speckle(0.3))
		wantLap(t, mustOpen(t, scanned(t, 0.005, shade), params.Track{}), hallLap, 0.02)
	})
}

// JPEG's ripples turn unknown grey into shades that free_thresh calls free.
func TestAJPEGsRipplesAreNoRoad(t *testing.T) {
	for _, quality := range []int{50, 90} {
		track := mustOpen(t, saveScan(t, 0.05, hall(205).with(254, -0.4, 0.4, 2.9, 3.2), func(g *image.Gray) string {
			var file bytes.Buffer
			must.Do(jpeg.Encode(&file, g, &jpeg.Options{Quality: quality}))
			return file.String()
		}), params.Track{})
		wantLap(t, track, hallLap, 0.02)
		for x := -3.0; x < 3; x += 0.05 {
			if track.Map.At(x, -3.25) <= 1 || track.Map.At(x, 0.75) <= 1 || track.Map.At(x, -2.8) >= 1 {
				t.Fatalf("quality %d: the road's edges are wrong at x = %.2f", quality, x)
			}
		}
	}
}

func TestALapStaysInsideAWallWithAGapTooWideToClose(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	shade := hall(254).with(254, -1, 1, 2.9, 3.2).where(0, func(x, y float64) bool { return math.Abs(x) > 10.5 || math.Abs(y) > 6.5 })
	path := scanned(t, 0.1, shade)
	track := mustOpen(t, path, params.Track{})
	wantLap(t, track, hallLap, 0.02)
	wantLap(t, mustOpen(t, path, params.Track{TrackPoint: "0,-2"}), hallLap, 0.02)
	wantText(t, track.Notes, "the inner one was taken")
}

func TestABrokenInnerWallIsJoinedUp(t *testing.T) {
	dashes := hall(205).where(254, func(x, y float64) bool { return math.Hypot(max(math.Abs(x)-3, 0), y) < 2 })
	for _, x := range []float64{-3, -1.35, 0.3, 1.95} {
		dashes = dashes.with(0, x, x+1.05, -0.1, 0.1)
	}
	track := mustOpen(t, scanned(t, 0.05, dashes), params.Track{})
	wantLap(t, track, stadiumLength(3, 1.5), 0.02)
	wantText(t, track.Notes, "taken as closed")
	wantText(t, track.Notes, "free_thresh")
}

func TestACutRoadSaysWhereAndByWhat(t *testing.T) {
	for want, shade := range map[string]painter{
		"near (1.0, -2.0) by 0.8 m of unknown cells (grey 205)": hall(205).with(205, 0.6, 1.4, -3, -1),
		"of unknown cells (grey 128)":                           hall(128).with(128, 0, 2, -3, -1),
		"by a wall or a line":                                   hall(205).with(0, 0.95, 1.05, -3, -1),
		"by a passage narrower than 0.3 m":                      hall(205).with(0, 0.8, 1.2, -3, -1.25),
	} {
		wantText(t, mustOpen(t, scanned(t, 0.05, shade), params.Track{}).NoCircuit, want)
	}
}

func TestDoubtfulLapsSayWhy(t *testing.T) {
	white := painter(func(_, _ float64) byte { return 254 })
	for want, shade := range map[string]painter{
		"runs along the image's edge": white.with(0, -3, 3, -1, 1),
		"m from any wall":             white.with(0, -3, 3, -0.5, 0.5).where(0, func(x, y float64) bool { return math.Abs(x) > 10.9 || math.Abs(y) > 6.9 }),
		"unknown space or a gap":      hall(205).where(205, func(x, y float64) bool { return stadium(3, 2)(x, y) > 1 }),
	} {
		wantText(t, mustOpen(t, scanned(t, 0.1, shade), params.Track{}).Notes, want)
	}
}

func TestTrackPointChoosesAmongLoopsOfOneRoad(t *testing.T) {
	// Two islands, with a road round each and between them.
	path := scanned(t, 0.1, painter(func(_, _ float64) byte { return 0 }).with(254, -10, 10, -4, 4).with(0, -8, 2, -2, 2).with(0, 4, 8, -2, 2))
	for point, x := range map[string]float64{"-9,0": -9, "9.5,0": 9, "3,0": 3} {
		track := mustOpen(t, path, params.Track{TrackPoint: point})
		if track.Circuit == nil || track.Map.At(x, 0) > 0.2 {
			t.Errorf("with track_point %s, (%g, 0) costs %g: %v", point, x, track.Map.At(x, 0), track.NoCircuit)
		}
	}
	leaking := scanned(t, 0.1, hall(254).with(254, -1, 1, 2.9, 3.2))
	wantLap(t, mustOpen(t, leaking, params.Track{TrackPoint: "0,-2"}), hallLap, 0.02)
	outside := mustOpen(t, leaking, params.Track{TrackPoint: "0,-5"})
	if wantText(t, outside.Notes, "doubtful"); outside.Map.At(0, -5) > 0.2 {
		t.Error("the lap misses a track_point outside the walls")
	}
}

// The lengths are those that the first release gives.
func TestPublicTracksKeepTheirLaps(t *testing.T) {
	for name, length := range map[string]float64{
		"f1tenth/IMS/IMS_centerline.csv": 293.098, "f1tenth/IMS/IMS_map.yaml": 293.228, "f1tenth/Monza/Monza_centerline.csv": 446.084,
		"f1tenth/Spielberg/Spielberg_centerline.csv": 343.323, "f1tenth/Spielberg/Spielberg_map.yaml": 342.816,
		"indoor/Germany2022.yaml": 33.300, "indoor/IPZ20.yaml": 24.498, "indoor/IPZ33.yaml": 25.419, "indoor/Milan1.yaml": 35.095,
		"indoor/RCA1.yaml": 104.730, "maps/berlin/berlin.yaml": 68.942, "maps/porto/porto_fixed.yaml": 30.959,
		"maps/stata_yaw/stata_basement.yaml": 154.983, "tum/Norisring.csv": 2295.750,
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && length > 100 {
				t.Skip("a large map")
			}
			track := mustOpen(t, shareddata.Path(t, "tracks/"+name), params.Track{})
			if track.Circuit == nil {
				t.Fatal(track.NoCircuit)
			}
			if got := track.Circuit.Length(); math.Abs(got/length-1) > 0.01 || strings.Contains(fmt.Sprint(track.Notes), "doubtful") {
				t.Errorf("the lap is %.2f m, want %.2f; notes %q", got, length, track.Notes)
			}
		})
	}
}
