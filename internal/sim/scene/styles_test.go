package scene

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
)

func oneRival(pairs ...string) (*ghost, *rival) {
	g := &ghost{Scene: must.Get(open(false, append([]string{"car.rivals", "1"}, pairs...)...))}
	return g, &g.rivals[0]
}

func TestEveryRivalKeepsToTheRoad(t *testing.T) {
	for _, style := range styles {
		g, r := oneRival("car.rival_style", string(style), "car.rival_line", "own")
		var rested bool
		var least, most, farthest float64
		for i := range 400 {
			g.drive(3, 0.1)
			body := g.obstacles[0].Box
			if g.walls.Clearance(body) == 0 {
				t.Fatalf("%s: in the wall at %+v", style, body)
			}
			_, offset := g.course.Locate(body.X, body.Y)
			rested, least, most, farthest = rested || i > 10 && r.speed == 0, min(least, r.aside), max(most, r.aside), max(farthest, math.Abs(offset))
		}
		moves, stops := style == weave || style == defend, style == brake || style == stop
		if farthest < 0.15 || moves != (most-least > 0.1) || style != wrongWay && stops != rested {
			t.Errorf("%s: up to %.2f m from the racing line, from %.2f to %.2f m beside its own, rested: %v", style, farthest, least, most, rested)
		}
	}
}

func TestAnOncomingRivalBrakesForAStandingCar(t *testing.T) {
	g, r := oneRival("car.rival_style", "wrong_way", "car.rival_speed", "1")
	least, fastest := math.Inf(1), 0.0
	for range 300 {
		gap, _ := g.Nearest(Outline(g.drive(0, 0.1), g.size))
		least, fastest = min(least, gap), min(fastest, r.speed)
	}
	if least < 0.1 || least > 0.5 || math.Abs(fastest+2) > 0.01 {
		t.Errorf("it came within %.2f m, at up to %.2f m/s", least, fastest)
	}
}

func TestAFasterRivalPassesWithoutContact(t *testing.T) {
	g, _ := oneRival("car.rival_speed", "1.5")
	for range 600 {
		if gap, _ := g.Nearest(Outline(g.drive(2, 0.1), g.size)); gap == 0 {
			t.Fatalf("contact after %.1f m", g.gone)
		}
	}
	if g.Record().Meetings == 0 {
		t.Error("it never got ahead")
	}
}

func TestTheLidarSeesOnlyARivalsBox(t *testing.T) {
	g, _ := oneRival("car.rival_visible", "0.12")
	body, hits := g.obstacles[0].Box, 0
	for i := -20; i <= 20; i++ {
		x, y := vehicle.Rotate(-0.4, (float64(i)+0.5)/100, body.Yaw)
		if g.Cast(r2.Vec{X: body.X + x, Y: body.Y + y}, r2.Vec{X: math.Cos(body.Yaw), Y: math.Sin(body.Yaw)}, 0.45) < 0.45 {
			hits++
		}
	}
	if hits != 12 || body.Width != 0.31 {
		t.Errorf("it looks %d cm wide, and is %g m", hits, body.Width)
	}
}

func TestRivalsWaitOnTheGrid(t *testing.T) {
	g := ghost{Scene: must.Get(open(false, "car.rivals", "2", "car.grid", "true"))}
	car := g.drive(0, 3)
	for i, o := range g.Obstacles() {
		if ahead, _ := vehicle.Rotate(o.X-car.X, o.Y-car.Y, -car.Yaw); math.Abs(ahead-0.8*float64(i+1)) > 0.12 {
			t.Errorf("rival %d stands %.2f m ahead", i, ahead)
		}
	}
	if g.drive(0.1, 2); g.rivals[0].speed < 0.5 {
		t.Errorf("%.1f m/s after the start", g.rivals[0].speed)
	}
}
