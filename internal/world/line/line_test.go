package line

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

var (
	fifth = Car(params.Defaults().Vehicle)
	tenth = Car{Length: 0.58, Width: 0.31, Wheelbase: 0.33, MaxSteering: 0.3}
)

// shape is a track's exact clearance.
type shape func(x, y float64) float64

// stadium has straights along x between half circles. With none it is a ring.
func stadium(straight, radius, width float64) shape {
	return func(x, y float64) float64 {
		return width/2 - math.Abs(math.Hypot(max(math.Abs(x)-straight/2, 0), y)-radius)
	}
}

func (s shape) withCone(atX, atY, radius float64) shape {
	return func(x, y float64) float64 { return min(s(x, y), math.Hypot(x-atX, y-atY)-radius) }
}

// costmap covers 24 m by 16 m, with a cost that jumps at the edge as AutoRally's does.
func (s shape) costmap(tb testing.TB, perMeter float64) *costmap.Map {
	tb.Helper()
	width, height := int(24*perMeter), int(16*perMeter)
	cells := make([]float32, width*height)
	for i := range cells {
		cells[i] = 100
		if free := s((float64(i%width)+0.5)/perMeter-12, (float64(i/width)+0.5)/perMeter-8); free > 0 {
			cells[i] = float32(1 - free/4)
		}
	}
	m, err := costmap.New(-12, -8, perMeter, width, height, cells)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func (s shape) line(tb testing.TB, car Car, margin float64) *Line {
	tb.Helper()
	t := track.FromMap(s.costmap(tb, 20))
	if t.Circuit == nil {
		tb.Fatal(t.NoCircuit)
	}
	return New(t, Clearance(t.Map), car, margin)
}

// least is the least clearance of the car's outline anywhere on a line.
func (s shape) least(l *Line, car Car) float64 {
	least := math.Inf(1)
	for _, st := range l.Stations {
		sin, cos := math.Sincos(st.Heading)
		for k := -0.5; k < 0.51; k += 0.05 {
			for _, p := range [][2]float64{{k, 0.5}, {k, -0.5}, {0.5, k}, {-0.5, k}} {
				ahead, left := p[0]*car.Length, p[1]*car.Width
				least = min(least, s(st.X+ahead*cos-left*sin, st.Y+ahead*sin+left*cos))
			}
		}
	}
	return least
}

// bends returns a line's greatest curvature, and how much its curvature changes in a lap.
func bends(l *Line) (most, travel float64) {
	for i, s := range l.Stations {
		most = max(most, math.Abs(s.Curvature))
		travel += math.Abs(s.Curvature - l.Stations[(i+1)%len(l.Stations)].Curvature)
	}
	return most, travel
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Fatalf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func open(tb testing.TB, name string) *track.Track {
	tb.Helper()
	t, err := track.Open(name, params.Track{})
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

// A lap of a ring takes 2π√(r/a), so the inside is fastest.
func TestRingIsLappedOnItsInside(t *testing.T) {
	l := stadium(0, 6, 3).line(t, fifth, 0.3)
	radius := 4.5 + 0.3 + fifth.Width/2
	for _, s := range l.Stations {
		near(t, "the radius", math.Hypot(s.X, s.Y), radius+0.01, 0.01)
		near(t, "the curvature", s.Curvature, 1/radius, 0.002)
		near(t, "the heading's error", math.Remainder(s.Heading-math.Atan2(s.X, -s.Y), 2*math.Pi), 0, 0.002)
		near(t, "the room on the left", s.Left, math.Hypot(s.X, s.Y)-4.5, 0.005)
		near(t, "the room on the right", s.Right, 7.5-math.Hypot(s.X, s.Y), 0.005)
	}
	near(t, "the lap", l.LapTime(Limits{6, 6, 6, 50}), 2*math.Pi*math.Sqrt(radius/6), 0.02)
	near(t, "the lap at top speed", l.LapTime(Limits{6, 6, 6, 2}), math.Pi*radius, 0.06)
}

// stadiumLap is the lap at a constant speed in the bends, with no top speed.
func stadiumLap(straight, radius float64, lim Limits) float64 {
	bend, mean := math.Sqrt(lim.Lateral*radius), 1/(1/lim.Drive+1/lim.Braking)
	return 2*math.Pi*radius/bend + 2*(math.Sqrt(bend*bend+2*mean*straight)-bend)/mean
}

func TestSpeedsOnAStadiumMatchTheClosedForm(t *testing.T) {
	const radius = 10 / math.Pi
	half := slices.Concat(make([]Station, 2000), slices.Repeat([]Station{{Curvature: 1 / radius}}, 1000))
	l, lim := &Line{Stations: slices.Concat(half, half), Spacing: 0.01}, Limits{8, 6, 3, 50}
	near(t, "the lap", l.LapTime(lim), stadiumLap(20, radius, lim), 0.005)
	speeds := l.Speeds(lim)[:3000]
	near(t, "the braking point", 0.01*float64(slices.Index(speeds, slices.Max(speeds))), 20*6/9.0, 0.02)
}

// Out of a hairpin into a steady bend, the squared speed follows a sine.
func TestCorneringTakesFromTheDrive(t *testing.T) {
	l := &Line{Stations: slices.Repeat([]Station{{Curvature: -0.1}}, 5000), Spacing: 0.01}
	l.Stations[0].Curvature = 1e6
	speed := l.Speeds(Limits{8, 6, 4, 50})[1000]
	near(t, "the squared speed", speed*speed, 80*math.Sin(2*4*10/80.0), 0.1)
}

func TestOvalBeatsEveryLineOfTwoArcs(t *testing.T) {
	oval := open(t, "builtin:oval")
	l, lim := New(oval, Clearance(oval.Map), fifth, 0.3), Limits{8, 6, 4, 50}
	near(t, "the clearance", stadium(13, 7, 3).least(l, fifth), 0.305, 0.005)
	for radius := 6.03; radius < 7.97; radius += 0.1 {
		// Each arc touches the inside at its apex.
		if lap := stadiumLap(13+2*(6.03-radius), radius, lim); l.LapTime(lim) > lap {
			t.Errorf("%.2f s, but arcs of %.2f m take %.2f s", l.LapTime(lim), radius, lap)
		}
	}
	if most, travel := bends(l); travel > 4*most {
		t.Errorf("the curvature ripples: it peaks at %.3f and travels %.3f", most, travel)
	}
}

func TestPricesAreTheLapTimesDerivatives(t *testing.T) {
	knots := make([]pose, 200)
	for i := range knots {
		knots[i] = pose{curvature: 0.15 + 0.3*math.Sin(float64(i)*math.Pi/50) + float64(i)*1e-4, pace: 0.3}
	}
	seconds, paid := prices(knots)
	slope := func(value *float64) float64 {
		const h = 1e-8
		was := *value
		*value += h
		after, _ := prices(knots)
		*value = was
		return (after - seconds) / h
	}
	for i := range knots {
		near(t, "the price of bending", paid[i].bend*knots[i].curvature*knots[i].pace, slope(&knots[i].curvature), 1e-4)
		near(t, "the price of length", paid[i].length, slope(&knots[i].pace), 1e-4)
	}
}

func TestMarginShrinksToTheMiddleOfANarrowRoad(t *testing.T) {
	road := stadium(8, 6, 0.8)
	l := road.line(t, fifth, 0.3)
	if least := road.least(l, fifth); least < 0.13 || l.Tight != nil {
		t.Errorf("%.3f m of the 0.17 m on each side are left, and it is tight at %v", least, l.Tight)
	}
}

func TestLockComesBeforeTheMargin(t *testing.T) {
	road := stadium(10, 1.2, 2)
	l := road.line(t, fifth, 0.5)
	most, _ := bends(l)
	if least := road.least(l, fifth); most > 0.9*fifth.MaxCurvature() || least < 0.1 || least > 0.45 || l.Tight != nil {
		t.Errorf("%.2f of the lock, %.2f m clear, tight at %v", most/fifth.MaxCurvature(), least, l.Tight)
	}
}

func TestConeIsPassedOnTheFasterSide(t *testing.T) {
	// At the apex the wider gap, and the centerline, are outside the cone.
	road := stadium(8, 4, 3).withCone(7.85, 0, 0.1)
	l := road.line(t, fifth, 0.2)
	for _, s := range l.Stations {
		if s.X > 7.85 {
			t.Fatalf("the line goes outside the cone, by (%.2f, %.2f)", s.X, s.Y)
		}
	}
	if least := road.least(l, fifth); least < 0.2 {
		t.Errorf("%.3f m clear", least)
	}
}

func TestConeIsNotPassedThroughASqueeze(t *testing.T) {
	road := stadium(8, 4, 2).withCone(7.65, 0, 0.1)
	if least := road.least(road.line(t, fifth, 0.3), fifth); least < 0.3 {
		t.Errorf("%.3f m clear", least)
	}
}

func TestTightPlaces(t *testing.T) {
	for name, c := range map[string]struct {
		road shape
		want []Place
	}{
		"hairpins": {stadium(10, 0.8, 1.2), []Place{{-6, 0, TooSharp}, {6, 0, TooSharp}}},
		"a gate":   {stadium(10, 4, 2).withCone(1, 5, 0.8).withCone(1, 3, 0.8), []Place{{1, 4, TooNarrow}}},
	} {
		got := c.road.line(t, fifth, 0.3).Tight
		for _, want := range c.want {
			same := func(p Place) bool { return p.Why == want.Why && math.Hypot(p.X-want.X, p.Y-want.Y) < 0.8 }
			if len(got) != len(c.want) || !slices.ContainsFunc(got, same) {
				t.Errorf("%s: got %v, want %v", name, got, c.want)
			}
		}
	}
}

func TestAnyCarGetsAFiniteLine(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	road := track.FromMap(stadium(4, 2, 1.5).withCone(0, 2, 0.1).costmap(t, 10))
	clearance := Clearance(road.Map)
	for _, car := range []Car{{6, 3, 5, 0.05}, {0.1, 0.05, 0.05, 1}, {0.1, 3, 0.1, 0.05}, {6, 0.05, 0.05, 1}} {
		for _, margin := range []float64{0, 5} {
			l := New(road, clearance, car, margin)
			if lap := l.LapTime(typical); !(lap > 1 && lap < 100) || (l.Tight == nil) != (car.Width+car.Length < 1) {
				t.Errorf("%v, margin %g: %.1f m in %.1f s, tight at %v", car, margin, l.Length(), lap, l.Tight)
			}
		}
	}
}

func TestSnapshotGivesTheSameLine(t *testing.T) {
	first := open(t, "builtin:oval")
	var buf bytes.Buffer
	if err := first.WriteSnapshot(&buf); err != nil {
		t.Fatal(err)
	}
	second, err := track.ReadSnapshot(&buf)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(New(first, Clearance(first.Map), fifth, 0.3), New(second, Clearance(second.Map), fifth, 0.3)) {
		t.Error("the lines differ")
	}
}

func TestRealTracks(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for name, c := range map[string]struct {
		car           Car
		margin, least float64
	}{
		"autorally/ccrf_costmap.npz":                  {fifth, 0.3, 0.3},
		"cases/stalls-on-indoor-track/cones/map.yaml": {fifth, 0.3, 0.14},
		"tracks/indoor/IPZ33.yaml":                    {tenth, 0.15, 0.15},
		"tracks/indoor/RCA1.yaml":                     {tenth, 0.15, 0.15},
		"tracks/maps/berlin/berlin.yaml":              {tenth, 0.15, 0.15},
	} {
		t.Run(name, func(t *testing.T) {
			road := open(t, shareddata.Path(t, name))
			clearance := Clearance(road.Map)
			l := New(road, clearance, c.car, c.margin)
			most, _ := bends(l)
			// The nearest cell's centre is up to 18 mm away.
			if least := shape(clearance.At).least(l, c.car); least < c.least-0.018 || most > 0.9*c.car.MaxCurvature() || l.Tight != nil {
				t.Errorf("%.3f m clear, %.2f of the lock, tight at %v", least, most/c.car.MaxCurvature(), l.Tight)
			}
		})
	}
}

func BenchmarkSpielberg(b *testing.B) {
	road := open(b, shareddata.Path(b, "tracks/f1tenth/Spielberg/Spielberg_map.yaml"))
	for b.Loop() {
		New(road, Clearance(road.Map), tenth, 0.15)
	}
}
