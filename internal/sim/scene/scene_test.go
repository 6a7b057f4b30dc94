package scene

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

const dt = 0.01

var indoor = sync.OnceValue(func() *track.Track { return must.Get(track.Open("builtin:indoor", params.Track{})) })

func open(reversed bool, pairs ...string) (*Scene, error) {
	v := params.Defaults()
	v.Length, v.Width, v.Wheelbase = 0.58, 0.31, 0.33
	for pair := range slices.Chunk(pairs, 2) {
		must.Do(v.Set(pair[0], pair[1]))
	}
	var start vehicle.State
	if start.X, start.Y, start.Yaw = indoor().Circuit.Start(); reversed {
		start.Yaw += math.Pi
	}
	return New(v, indoor(), start, line.Limits{Lateral: 8, Braking: 5, Drive: 5, TopSpeed: 4})
}

// ghost drives the racing line through everything.
type ghost struct {
	*Scene
	gone float64 // m
}

func (g *ghost) drive(speed, seconds float64) (car vehicle.State) {
	for range int(seconds / dt) {
		g.gone += speed * dt
		at := g.course.station(g.course.start + g.gone)
		x, y := vehicle.Rotate(math.Mod(g.course.start+g.gone, g.course.Spacing), 0, at.Heading)
		car = vehicle.State{X: at.X + x, Y: at.Y + y, Yaw: at.Heading, VX: speed}
		g.Advance(dt, car)
	}
	return car
}

func TestGapBetweenBoxes(t *testing.T) {
	square := Box{Length: 2, Width: 2}
	for other, want := range map[Box]float64{
		{X: 4, Length: 2, Width: 9}:                   2,
		{X: 5, Y: 6, Length: 2, Width: 2}:             5,
		{X: 3, Yaw: math.Pi / 4, Length: 2, Width: 2}: 2 - math.Sqrt2,
		{Length: 9, Width: 0.1, Yaw: 0.2}:             0, // across it, with no corner inside
		{X: 0.1, Length: 0.1, Width: 0.1, Yaw: 0.2}:   0,
		{X: 2, Y: 2, Yaw: -math.Pi / 4, Length: 9}:    math.Sqrt2,
	} {
		if got, back := square.Gap(other), other.Gap(square); math.Abs(got-want) > 1e-9 || got != back {
			t.Errorf("%+v: %g and %g, want %g", other, got, back, want)
		}
	}
}

func TestRaysAndOutlinesAgreeWithTheMapsCells(t *testing.T) {
	s, m, random := must.Get(open(false, "car.boxes", "4")), indoor().Map, rand.New(rand.NewPCG(1, 2))
	center, touches := indoor().Circuit.Centerline(), 0
	for range 200 {
		from, yaw := r2.Add(center[random.IntN(len(center))], r2.Vec{X: 0.6 * random.Float64(), Y: 0.6 * random.Float64()}), 7*random.Float64()
		direction := r2.Vec{X: math.Cos(yaw), Y: math.Sin(yaw)}
		blocked := func(distance float64) bool {
			p := r2.Add(from, r2.Scale(distance, direction))
			gap, _ := s.Nearest(Box{X: p.X, Y: p.Y})
			return m.At(p.X, p.Y) > 1 || gap == 0
		}
		if blocked(0) {
			continue
		}
		got := s.Cast(from, direction, 30)
		for d := 0.0; d < got-1e-4; d += 0.005 {
			if blocked(d) {
				t.Fatalf("a ray from %v at %g rad runs %g m, through something at %g", from, yaw, got, d)
			}
		}
		if !blocked(got + 1e-5) {
			t.Fatalf("a ray from %v at %g rad ends at nothing", from, yaw)
		}

		outline, want := Box{from.X, from.Y, yaw, 0.58, 0.31}, math.Inf(1)
		cell := 1 / m.PixelsPerMeter()
		for i := range 61 * 61 {
			x, y := (math.Floor(from.X/cell)+float64(i%61-30)+0.5)*cell, (math.Floor(from.Y/cell)+float64(i/61-30)+0.5)*cell
			if m.At(x, y) > 1 {
				want = min(want, outline.Gap(Box{x, y, 0, cell, cell}))
			}
		}
		if want == 0 {
			touches++
		}
		if got := s.walls.Clearance(outline); math.Abs(got-want) > 0.4*cell || got == 0 && want > 0 {
			t.Fatalf("%+v is %g m clear, want %g", outline, got, want)
		}
	}
	if touches < 5 {
		t.Errorf("only %d outlines touched", touches)
	}
}

func TestBoxesFollowTheSeedAndAppearOnTheirLap(t *testing.T) {
	boxes := func(seed string) []Obstacle { return must.Get(open(false, "car.boxes", "4", "seed", seed)).Obstacles() }
	if a := boxes("1"); len(a) != 4 || !slices.Equal(a, boxes("1")) || slices.Equal(a, boxes("2")) {
		t.Errorf("the boxes are %v", a)
	}
	g := ghost{Scene: must.Get(open(true, "car.boxes_at", "0.25", "car.obstacles_lap", "1"))}
	lap := g.course.Length() / 3
	if gap, _ := g.Nearest(Outline(g.drive(3, 0.25*lap), g.size)); !math.IsInf(gap, 1) {
		t.Errorf("a box is %g m off in the first lap", gap)
	}
	if gap, kind := g.Nearest(Outline(g.drive(3, lap), g.size)); gap != 0 || kind != Crate {
		t.Errorf("a %q is %g m off in the second", kind, gap)
	}
	for name, value := range map[string]string{"car.box_size": "2.5", "car.lidar_range": "1"} {
		if _, err := open(false, "car.boxes", "1", name, value); err == nil || !strings.Contains(err.Error(), "car.boxes") {
			t.Errorf("%s=%s: %v", name, value, err)
		}
	}
}

// At half our speed a rival is lapped every second lap.
func TestRivalsAreMetAndPassed(t *testing.T) {
	for _, path := range []string{"racing", "centerline"} {
		for _, reversed := range []bool{false, true} {
			g := ghost{Scene: must.Get(open(reversed, "car.rivals", "1", "car.rival_line", path))}
			g.drive(4, 4*g.course.Length()/4)
			if got := g.Record(); got.Meetings != 2 || got.Passes != 2 || got.PassedInLap != 2 || slices.Max(got.PassLaps) > 0.2 {
				t.Errorf("%s, reversed %v: %+v", path, reversed, got)
			}
		}
	}
}

func TestARivalDoesNotRamAStandingCar(t *testing.T) {
	g := ghost{Scene: must.Get(open(false, "car.rivals", "1", "car.rival_speed", "1"))}
	if gap, _ := g.Nearest(Outline(g.drive(0, 60), g.size)); gap < 0.1 || gap > 0.5 || g.Record().Passes > 0 {
		t.Errorf("it waits %g m off, with %+v", gap, g.Record())
	}
}

func TestWall(t *testing.T) {
	g := ghost{Scene: must.Get(open(false, "car.wall", "true", "car.wall_at", "0.1", "car.lidar_range", "4"))}
	if g.drive(0, 5); g.Blocked() {
		t.Error("a car that has yet to start is blocked")
	}
	g.drive(2, (0.1*g.course.Length()-1.34)/2)
	g.drive(0, 3.1)
	if w := g.Record().Wall; !g.Blocked() || !w.StoppedShort || !w.InView || math.Abs(w.Gap-1) > 0.15 || math.Abs(w.SeenFrom-3.66) > 0.15 || math.Abs(w.BrakingDistance-0.6) > 1e-9 {
		t.Errorf("stopping: %+v", w)
	}

	g = ghost{Scene: must.Get(open(false, "car.wall", "true", "car.wall_at", "0.1", "car.lidar_range", "2"))}
	g.drive(6, 0.1*g.course.Length()/6)
	if w := g.Record().Wall; !g.Blocked() || w.StoppedShort || w.InView || w.Gap != 0 {
		t.Errorf("hitting: %+v", w)
	}

	g = ghost{Scene: must.Get(open(false, "car.wall", "true", "car.wall_at", "0.1", "car.wall_wait", "1"))}
	g.drive(2, 2)
	if g.drive(0, 1.1); g.Blocked() || len(g.Obstacles()) > 0 || !g.Record().Wall.StoppedShort {
		t.Errorf("waiting: %+v", g.Record().Wall)
	}
}
