package track

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"

	"dmdmpc/internal/base/params"
	"dmdmpc/pkg/costmap"
)

// step is a cost with no valley: 0 within the half width, and outside beyond.
func step(distance, halfWidth, outside float64) float64 {
	if distance < halfWidth {
		return 0
	}
	return outside
}

func TestFindsTheCircuitInManyKindsOfMap(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	d, random := stadium(8, 6), rand.New(rand.NewPCG(1, 2))
	valley := func(x, y float64) float64 { return d(x, y) / 1.5 }
	for name, c := range map[string]struct {
		perMeter float64
		cost     field
		note     string
	}{
		"coarse":         {2, valley, "[]"},
		"fine":           {25, valley, "[]"},
		"odd resolution": {7.25, valley, "[]"},
		"narrow":         {20, func(x, y float64) float64 { return d(x, y) / 0.4 }, "[]"},
		"flat":           {10, func(x, y float64) float64 { return step(d(x, y), 1.5, 100) }, "[]"},
		"1 outside":      {10, func(x, y float64) float64 { return min(valley(x, y), 1) }, "[]"},
		"raised floor":   {10, func(x, y float64) float64 { return 0.85 + valley(x, y)/6 }, "[]"},
		"noisy":          {10, func(x, y float64) float64 { return valley(x, y) + 0.15*random.NormFloat64() }, "[]"},
		"off the edge":   {10, func(x, y float64) float64 { return valley(x, y-5.2) }, "[]"},
		"0 far outside":  {10, func(x, y float64) float64 { return valley(x, y) * step(-d(x, y), -3, 1) }, "[]"},
		"side road":      {10, func(x, y float64) float64 { return min(valley(x, y), math.Abs(x-3)+step(-y, -6, 9)) }, "[]"},
		"short cut":      {10, func(x, y float64) float64 { return min(valley(x, y), math.Abs(x-3)+step(math.Abs(y), 6, 9)+0.85) }, "[]"},
		"pit lane": {10, func(x, y float64) float64 {
			return min(valley(x, y), stadium(3, 4).shifted(0, 6)(x, y)/0.8+step(-y, -6, 9))
		}, "2 loops"},
		"second circuit": {10, func(x, y float64) float64 { return min(valley(x, y), stadium(3, 2)(x, y)/0.8) }, "2 separate circuits"},
	} {
		t.Run(name, func(t *testing.T) {
			track := FromMap(mapOf(t, c.perMeter, c.cost))
			wantLap(t, track, stadiumLength(8, 6), 0.015)
			wantText(t, track.Notes, c.note)
			// Counter-clockwise, the lower straight runs toward +x.
			x, y, yaw := track.Circuit.Start()
			if along := x * math.Cos(yaw); along < -8 || along > 2 || math.Abs(math.Sin(yaw)) > 0.15 || y*math.Cos(yaw) > 0 {
				t.Errorf("the start (%.1f, %.1f, %.2f) is not early on a straight", x, y, yaw)
			}
		})
	}
}

func TestAPointChoosesAmongCircuits(t *testing.T) {
	m := mapOf(t, 10, func(x, y float64) float64 { return min(stadium(8, 7)(x, y), stadium(3, 3)(x, y)) })
	wantLap(t, fromMap(m, &r2.Vec{Y: 3}), stadiumLength(3, 3), 0.01)
	wantText(t, fromMap(m, &r2.Vec{Y: 5}).NoCircuit, "no circuit passes through track_point (0.0, 5.0)")
}

func TestSaysWhyAMapHasNoCircuit(t *testing.T) {
	eight := figureOfEight(300)
	for want, cost := range map[string]field{
		"no stretch of it costs less": func(_, _ float64) float64 { return 5 },
		"has no circuit: no drivable": func(_, _ float64) float64 { return 0 },
		"round an infield":            func(x, y float64) float64 { return max(stadium(8, 6)(x, y), 2-math.Hypot(x, y-6)/2) },
		"infield and back":            func(x, y float64) float64 { return step(0.4, math.Hypot(x, y), 5) },
		"crosses itself near": func(x, y float64) float64 {
			nearest := math.Inf(1)
			for _, p := range eight {
				nearest = min(nearest, r2.Norm2(r2.Sub(p, r2.Vec{X: x, Y: y})))
			}
			return math.Sqrt(nearest) / 1.5
		},
	} {
		track := FromMap(mapOf(t, 4, cost))
		if wantText(t, track.NoCircuit, want); track.Circuit != nil {
			t.Errorf("%s: found a circuit", want)
		}
	}
}

func TestAnyMapHasACircuitOrAReason(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, height := rapid.IntRange(1, 24).Draw(t, "width"), rapid.IntRange(1, 24).Draw(t, "height")
		cells := rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, -1, 0.7, 0.9, 1, 50}), width*height, width*height).Draw(t, "cells")
		m, err := costmap.New(-3, 4, rapid.SampledFrom([]float64{0.01, 0.5, 2, 11, 1000}).Draw(t, "resolution"), width, height, cells)
		if err != nil {
			t.Fatal(err)
		}
		track := FromMap(m)
		if (track.Circuit == nil) == (track.NoCircuit == nil) {
			t.Fatal(track.Circuit, track.NoCircuit)
		}
		if c := track.Circuit; c != nil {
			x, y, yaw := c.Start()
			if progress, _, _ := c.Locate(x, y); !m.Contains(x, y) || math.IsNaN(yaw) || !(progress < c.Length()) {
				t.Fatalf("the start is (%g, %g, %g), at %g m of %g", x, y, yaw, progress, c.Length())
			}
		}
	})
}

func TestLocateKeepsToItsOwnSideOfAWall(t *testing.T) {
	// Below the wall the road is 6 m wide, and above it 1 m: just under the wall
	// the upper centerline is much the nearer.
	track := FromMap(mapOf(t, 10, func(x, y float64) float64 {
		if math.Abs(x) > 18 || y < -6.1 || y > 1.1 || math.Abs(x) < 14 && math.Abs(y) < 0.1 {
			return 9
		}
		return 0
	}))
	for x := -10.0; x < 10; x += 0.37 {
		for y, want := range map[float64]float64{-9: 1, -5: 1, -0.15: 1, 0.15: -1, 1: -1, 5: -1} {
			if _, tx, _ := track.Circuit.Locate(x, y); tx*want < 0.95 {
				t.Fatalf("at (%g, %g) the track runs toward x = %g, want %g", x, y, tx, want)
			}
		}
	}
}

func ring(tb testing.TB) *Circuit {
	tb.Helper()
	return FromMap(mapOf(tb, 10, func(x, y float64) float64 { return stadium(0, 8)(x, y) / 2 })).Circuit
}

func TestLocateOnACircle(t *testing.T) {
	c := ring(t)
	x0, y0, _ := c.Start()
	for _, radius := range []float64{5, 6.5, 8, 9.5, 11} {
		for _, p := range circle(radius, 100, 1) {
			progress, tx, ty := c.Locate(p.X, p.Y)
			angle := math.Atan2(p.Y, p.X)
			miss := math.Remainder(progress-8*(angle-math.Atan2(y0, x0)), c.Length())
			if math.Abs(miss) > 0.2 || math.Hypot(tx+math.Sin(angle), ty-math.Cos(angle)) > 0.05 {
				t.Fatalf("at %v: progress is off by %.2f m, tangent (%.2f, %.2f)", p, miss, tx, ty)
			}
		}
	}
	wild := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -50, 0}
	for _, x := range wild {
		for _, y := range wild {
			if progress, tx, ty := c.Locate(x, y); !(progress >= 0 && progress < c.Length() && math.Abs(math.Hypot(tx, ty)-1) < 1e-9) {
				t.Errorf("at (%g, %g): %g, %g, %g", x, y, progress, tx, ty)
			}
		}
	}
	if n := testing.AllocsPerRun(10, func() { c.Locate(1, 2) }); n != 0 {
		t.Errorf("Locate allocates %g times", n)
	}
}

func TestLapTimer(t *testing.T) {
	c := ring(t)
	const period = 7.013 // s, which is no whole number of ticks
	for name, drive := range map[string]struct {
		turns func(seconds float64) float64
		laps  int
	}{
		"forward":               {func(s float64) float64 { return s / period }, 3},
		"backward":              {func(s float64) float64 { return -s / period }, 3},
		"a false start":         {func(s float64) float64 { return math.Abs(s-2) / period }, 2},
		"rocking over the line": {func(s float64) float64 { return min(s/period, 1+0.05*math.Sin(3*s)) }, 0},
	} {
		timer, laps := NewLapTimer(c, params.Timing{}), 0
		for now := time.Duration(0); now < 30*time.Second; now += 20 * time.Millisecond {
			p := r2.Rotate(r2.Vec{X: 7, Y: 5}, 2*math.Pi*drive.turns(now.Seconds()), r2.Vec{})
			if now == 10*time.Second {
				p.X = math.NaN()
			}
			if lap, done := timer.Observe(time.Hour+now, p.X, p.Y); done {
				if laps++; math.Abs(lap.Seconds()-period) > 0.003 {
					t.Errorf("%s: a lap of %v, want %g s", name, lap, period)
				}
			}
		}
		if laps != drive.laps {
			t.Errorf("%s: %d laps, want %d", name, laps, drive.laps)
		}
	}
}

func TestBuiltins(t *testing.T) {
	oval := mustOpen(t, "builtin:oval", params.Track{})
	wantLap(t, oval, stadiumLength(6.5, 7), 0.001)
	wantCosts(t, oval, 0.05, [3]float64{0, 7, 0}, [3]float64{0, 7.75, 0.5}, [3]float64{14.95, 0, 1}, [3]float64{0, 10.5, 7}, [3]float64{0, 0, 17.5})

	circuit := mustOpen(t, "builtin", params.Track{})
	wantLap(t, circuit, 170, 0.01)
	wantLap(t, FromMap(circuit.Map), circuit.Circuit.Length(), 0.005)
	xMin, xMax, yMin, yMax := circuit.Map.Bounds()
	for _, p := range circuit.Circuit.Centerline() {
		if room := min(p.X-xMin, xMax-p.X, p.Y-yMin, yMax-p.Y) - 1.5; room < 5-1e-9 {
			t.Fatalf("%.1f m of margin at %v", room, p)
		}
	}
	_, err := Open("builtin:ovel", params.Track{})
	wantText(t, err, "one of builtin, builtin:indoor, builtin:oval")
}

func BenchmarkLocate(b *testing.B) {
	c, points := ring(b), circle(8.5, 1024, 1)
	for i := 0; b.Loop(); i++ {
		c.Locate(points[i%1024].X, points[i%1024].Y)
	}
}
