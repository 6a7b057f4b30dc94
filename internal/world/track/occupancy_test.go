package track

import (
	"fmt"
	"math"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
)

// wallMap writes a map_server map of 32 m × 20 m, turned by yaw about its lower
// left corner at (-16, -10), in which walls are black and all else is free.
func wallMap(t *testing.T, yaw float64, wall func(x, y float64) bool) string {
	t.Helper()
	const width, height = 400, 250
	pixels := make([]byte, width*height)
	for i := range pixels {
		if !wall(-16+0.08*(float64(i%width)+0.5), 10-0.08*(float64(i/width)+0.5)) {
			pixels[i] = 254
		}
	}
	dir := t.TempDir()
	writeFile(t, dir, "m.pgm", fmt.Sprintf("P5 %d %d 255\n%s", width, height, pixels))
	return writeFile(t, dir, "m.yaml", fmt.Sprintf(
		"image: m.pgm\nresolution: 0.08\norigin: [-16, -10, %g]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n", yaw))
}

// line is a wall one pixel thick round a stadium.
func line(x, y, radius float64) bool { return stadium(6, radius)(x, y) < 0.041 }

func TestImageOfWallLines(t *testing.T) {
	for name, wall := range map[string]func(x, y float64) bool{
		"lines":         func(x, y float64) bool { return line(x, y, 4) || line(x, y, 7) },
		"solid":         func(x, y float64) bool { return stadium(6, 5.5)(x, y) > 1.5 },
		"double lines":  func(x, y float64) bool { return line(x, y, 3.7) || line(x, y, 4) || line(x, y, 7) || line(x, y, 7.3) },
		"a narrow leak": func(x, y float64) bool { return line(x, y, 4) || line(x, y, 7) && math.Abs(x-3) > 0.12 },
	} {
		t.Run(name, func(t *testing.T) {
			track := mustOpen(t, wallMap(t, 0, wall), params.Track{})
			wantLap(t, track, stadiumLength(6, 5.5), 0.01)
			wantCosts(t, track, 0.1, [3]float64{0, 5.5, 0}, [3]float64{0, -6.25, 0.5}, [3]float64{0, 0, 13}, [3]float64{0, 9, 7})
		})
	}
}

func TestOriginYawTurnsTheMapAndKeepsAThinWall(t *testing.T) {
	const yaw = 0.7
	track := mustOpen(t, wallMap(t, yaw, func(x, y float64) bool { return line(x, y-3, 0) || line(x, y-3, 3) }), params.Track{})
	wantLap(t, track, stadiumLength(6, 1.5), 0.02)
	sin, cos := math.Sincos(yaw)
	wantCosts(t, track, 0.1, [3]float64{-16 + 16*cos - 14.5*sin, -10 + 16*sin + 14.5*cos, 0})
}

func TestAsksForAPointWhereTheImageIsAmbiguous(t *testing.T) {
	nested := wallMap(t, 0, func(x, y float64) bool { return line(x, y, 3) || line(x, y, 6) || line(x, y, 9) })
	leaking := wallMap(t, 0, func(x, y float64) bool { return line(x, y, 4) || line(x, y, 7) && math.Abs(x) > 1 })
	_, err := Open(nested, params.Track{})
	wantText(t, err, "2 areas could be the track, or its wall has a gap: set track_point=X,Y")
	wantLap(t, mustOpen(t, leaking, params.Track{}), stadiumLength(6, 5.5), 0.01)
	wantLap(t, mustOpen(t, nested, params.Track{TrackPoint: "0, 4"}), stadiumLength(6, 4.5), 0.01)
	wantLap(t, mustOpen(t, nested, params.Track{TrackPoint: "0,-8.85"}), stadiumLength(6, 7.5), 0.01)
	wantText(t, mustOpen(t, nested, params.Track{TrackPoint: "0,0"}).NoCircuit, "no circuit")
	for point, want := range map[string]string{"99,0": "(99.0, 0.0) is not in free space", "1,5,2": "is not X,Y"} {
		_, err := Open(nested, params.Track{TrackPoint: point})
		wantText(t, err, want)
	}
	_, err = Open(wallMap(t, 0, func(_, _ float64) bool { return true }), params.Track{})
	wantText(t, err, "no free space")
}

func TestPublicTracks(t *testing.T) {
	// Centerline lengths are NumPy's sums over the files' rows, and CCRF's is that of
	// a lap in the driving logs. Each image is held to its centerline.
	for name, c := range map[string]struct{ length, tolerance float64 }{
		"autorally/ccrf_costmap.npz":                        {178.4, 0.05},
		"tracks/f1tenth/IMS/IMS_centerline.csv":             {293.098, 1e-5},
		"tracks/f1tenth/IMS/IMS_map.yaml":                   {293.098, 0.01},
		"tracks/f1tenth/Spielberg/Spielberg_centerline.csv": {343.323, 1e-5},
		"tracks/f1tenth/Spielberg/Spielberg_map.yaml":       {343.323, 0.01},
		"tracks/f1tenth/Monza/Monza_centerline.csv":         {446.084, 1e-5},
		"tracks/tum/Norisring.csv":                          {2295.750, 1e-5},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "autorally/ccrf_costmap.npz" {
				t.Skip("a large map")
			}
			wantLap(t, mustOpen(t, shareddata.Path(t, name), params.Track{}), c.length, c.tolerance)
		})
	}
}

func TestPublicMapsLoadOrSayWhyNot(t *testing.T) {
	for name, want := range map[string]string{
		"autorally/gazebo_track_boundaries.npz":     "<nil>",
		"autorally/autorally_nnet_09_12_2018.npz":   "this is a network",
		"tracks/maps/berlin/berlin.yaml":            "<nil>",
		"tracks/maps/berlin/berlin.png":             "give the map_server YAML",
		"tracks/maps/porto/porto_fixed.yaml":        "<nil>",
		"tracks/maps/porto/porto.yaml":              "<nil>",
		"tracks/maps/stata_yaw/stata_basement.yaml": "<nil>",
		"tracks/maps/IPZ2_trinary/IPZ2.yaml":        "has no circuit",
		"tracks/maps/nav2_scale/depot_speed.yaml":   "has no circuit",
		"tracks/tum/Suzuka.csv":                     "crosses itself",
	} {
		if testing.Short() && want == "<nil>" {
			continue
		}
		track, err := Open(shareddata.Path(t, name), params.Track{})
		if err == nil {
			err = track.NoCircuit
		}
		wantText(t, fmt.Sprint(name, ": ", err), want)
	}
}
