package track

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/pkg/costmap"
)

// field is a function of the plane, in which the tests describe their tracks.
type field func(x, y float64) float64

// stadium is the distance to a loop of two straights from -half to half, at y = ±radius.
func stadium(half, radius float64) field {
	return func(x, y float64) float64 { return math.Abs(math.Hypot(max(math.Abs(x)-half, 0), y) - radius) }
}

func stadiumLength(half, radius float64) float64 { return 4*half + 2*math.Pi*radius }

// shifted moves a field.
func (f field) shifted(dx, dy float64) field {
	return func(x, y float64) float64 { return f(x-dx, y-dy) }
}

// mapOf samples the cost over 40 m × 24 m round the origin.
func mapOf(tb testing.TB, perMeter float64, cost field) *costmap.Map {
	tb.Helper()
	width, height := int(40*perMeter), int(24*perMeter)
	cells := make([]float32, width*height)
	for i := range cells {
		cells[i] = float32(cost(-20+(float64(i%width)+0.5)/perMeter, -12+(float64(i/width)+0.5)/perMeter))
	}
	m, err := costmap.New(-20, -12, perMeter, width, height, cells)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// circle returns n points a lap, counter-clockwise from +x.
func circle(radius float64, n int, laps float64) []r2.Vec {
	points := make([]r2.Vec, int(float64(n)*laps))
	for i := range points {
		points[i] = r2.Rotate(r2.Vec{X: radius}, 2*math.Pi*float64(i)/float64(n), r2.Vec{})
	}
	return points
}

func figureOfEight(n int) []r2.Vec {
	points := circle(1, n, 1)
	for i, p := range points {
		points[i] = r2.Vec{X: 16 * p.X, Y: 14 * p.X * p.Y}
	}
	return points
}

// rows formats each point's x and y.
func rows(points []r2.Vec, format string) string {
	var text strings.Builder
	for _, p := range points {
		fmt.Fprintf(&text, format+"\n", p.X, p.Y)
	}
	return text.String()
}

func writeFile(tb testing.TB, dir, name, content string) string {
	tb.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func mustOpen(tb testing.TB, path string, p params.Track) *Track {
	tb.Helper()
	track, err := Open(path, p)
	if err != nil {
		tb.Fatal(err)
	}
	return track
}

// wantLap checks the length, within a share of it, and that the centerline is on the track.
func wantLap(tb testing.TB, track *Track, length, tolerance float64) {
	tb.Helper()
	if track.Circuit == nil {
		tb.Fatal(track.NoCircuit)
	}
	if got := track.Circuit.Length(); math.Abs(got/length-1) > tolerance {
		tb.Errorf("the lap is %.2f m, want %.2f", got, length)
	}
	for _, p := range track.Circuit.Centerline() {
		if cost := track.Map.At(p.X, p.Y); cost >= 1 {
			tb.Fatalf("the centerline costs %g at %v", cost, p)
		}
	}
}

// wantCosts takes x, y and the cost there.
func wantCosts(tb testing.TB, track *Track, tolerance float64, costs ...[3]float64) {
	tb.Helper()
	for _, c := range costs {
		if got := track.Map.At(c[0], c[1]); math.Abs(got-c[2]) > tolerance*max(1, c[2]) {
			tb.Errorf("(%g, %g) costs %.3f, want %g", c[0], c[1], got, c[2])
		}
	}
}

// wantText checks an error or some notes.
func wantText[T any](tb testing.TB, got T, want string) {
	tb.Helper()
	if !strings.Contains(fmt.Sprint(got), want) {
		tb.Errorf("got %v, want %q", got, want)
	}
}
