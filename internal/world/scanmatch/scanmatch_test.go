package scanmatch

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
)

// room is walls as exact line segments, so that scans owe nothing to the grid.
type room [][2]r2.Vec

func polygon(corners ...r2.Vec) (r room) {
	for i, c := range corners {
		r = append(r, [2]r2.Vec{c, corners[(i+1)%len(corners)]})
	}
	return r
}

func box(x0, y0, x1, y1 float64) room {
	return polygon(r2.Vec{X: x0, Y: y0}, r2.Vec{X: x1, Y: y0}, r2.Vec{X: x1, Y: y1}, r2.Vec{X: x0, Y: y1})
}

func lShaped() room {
	return polygon(r2.Vec{X: 1, Y: 1}, r2.Vec{X: 13, Y: 1.5}, r2.Vec{X: 13, Y: 5}, r2.Vec{X: 6, Y: 5}, r2.Vec{X: 5, Y: 10}, r2.Vec{X: 1, Y: 10})
}

// corridor is 60 m long and 2 m wide, and runs at that angle from (2, 2).
func corridor(angle float64) room {
	at := func(x, y float64) r2.Vec {
		p := Pose{2, 2, angle}.Compose(Pose{X: x, Y: y})
		return r2.Vec{X: p.X, Y: p.Y}
	}
	return polygon(at(0, -1), at(60, -1), at(60, 1), at(0, 1))
}

func (r room) cast(from Pose) float64 {
	origin, direction, nearest := r2.Vec{X: from.X, Y: from.Y}, r2.Vec{X: math.Cos(from.Yaw), Y: math.Sin(from.Yaw)}, math.Inf(1)
	for _, wall := range r {
		along, to := r2.Sub(wall[1], wall[0]), r2.Sub(wall[0], origin)
		t, u := r2.Cross(to, along)/r2.Cross(direction, along), r2.Cross(to, direction)/r2.Cross(direction, along)
		if t > 0 && u >= 0 && u <= 1 {
			nearest = min(nearest, t)
		}
	}
	return nearest
}

// draw makes a map of 5 cm cells whose walls are one cell thick.
func (r room) draw() *Map {
	frame := raster.Frame{Origin: r2.Vec{X: -0.025, Y: -0.025}, PerMeter: 20}
	for _, wall := range r {
		frame.Width, frame.Height = max(frame.Width, int(20*wall[0].X)+20), max(frame.Height, int(20*wall[0].Y)+20)
	}
	solid, floor := raster.NewMask(frame.Width, frame.Height), raster.NewMask(frame.Width, frame.Height)
	for _, wall := range r {
		along := r2.Sub(wall[1], wall[0])
		for t := 0.0; t <= 1; t += 0.01 / r2.Norm(along) {
			cell := frame.Cell(r2.Add(wall[0], r2.Scale(t, along)))
			solid.Set[cell.Y*frame.Width+cell.X] = true
		}
	}
	for i := range floor.Set {
		p := frame.Center(image.Pt(i%frame.Width, i/frame.Width))
		for _, wall := range r {
			if a, b := wall[0], wall[1]; a.Y > p.Y != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*(b.X-a.X)/(b.Y-a.Y) {
				floor.Set[i] = !floor.Set[i]
			}
		}
	}
	return NewMap(frame, func(i int) bool { return solid.Set[i] }, func(i int) bool { return floor.Set[i] })
}

// scan is a Hokuyo's, with 1 cm of noise and a reach of 10 m, from a lidar whose pose depends on the time from the middle beam.
func (r room) scan(beamTime float64, lidar func(t float64) Pose) Scan {
	s := Scan{Ranges: make([]float32, 1081), First: -0.75 * math.Pi, Step: math.Pi / 720, BeamTime: beamTime}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range s.Ranges {
		if d := r.cast(lidar(float64(i-540) * beamTime).Compose(Pose{Yaw: s.First + float64(i)*s.Step})); d < 10 {
			s.Ranges[i] = float32(d + 0.01*random.NormFloat64())
		}
	}
	return s
}

func (r room) cloud(car Pose) *Cloud {
	c := &Cloud{WallDepth: 0.025}
	c.Fill(r.scan(0, func(float64) Pose { return car }), Pose{}, Twist{})
	return c
}

func TestMatchFindsThePoseFromARoughPrior(t *testing.T) {
	r, car := lShaped(), Pose{3.5, 3, 0.4}
	m, c := r.draw(), r.cloud(car)
	for _, off := range []Pose{{}, {0.4, 0, 0}, {-0.3, 0.3, 0.15}, {0, -0.4, -0.2}} {
		if got := m.Match(c, car.Compose(off), Diagonal(0.3, 0.15)); !got.Pose.Near(car, 0.035, 0.005) || got.Covariance.Deviation() > 0.06 {
			t.Errorf("from %v off: %v ± %.3f m, want %v", off, got.Pose, got.Covariance.Deviation(), car)
		}
	}
}

func TestFillDeskewsForEitherBeamOrderAndAnyMounting(t *testing.T) {
	const speed, yawRate = 5, 2.5
	r, car, mount := lShaped(), Pose{3.5, 3, 0.4}, Pose{0.2, 0.05, math.Pi}
	m := r.draw()
	for _, beamTime := range []float64{0.1 / 1081, -0.1 / 1081} {
		s := r.scan(beamTime, func(t float64) Pose {
			return car.Compose(Pose{speed / yawRate * math.Sin(yawRate*t), speed / yawRate * (1 - math.Cos(yawRate*t)), yawRate * t}).Compose(mount)
		})
		c := Cloud{WallDepth: 0.025}
		if c.Fill(s, mount, Twist{VX: speed, YawRate: yawRate}); m.Fit(&c, car).OnWall < 0.98 {
			t.Errorf("beam time %g: %+v", beamTime, m.Fit(&c, car))
		}
		if c.Fill(s, mount, Twist{}); m.Fit(&c, car).OnWall > 0.85 {
			t.Errorf("beam time %g: fits even when skewed: %+v", beamTime, m.Fit(&c, car))
		}
	}
}

func TestCorridorSaysNothingAlongItself(t *testing.T) {
	for _, angle := range []float64{0, 0.02, 0.3, math.Pi / 4} {
		r, car := corridor(angle), Pose{2, 2, angle}.Compose(Pose{30, 0.3, 0.1})
		prior := Pose{2, 2, angle}.Compose(Pose{30.5, 0.2, 0.12})
		got := r.draw().Match(r.cloud(car), prior, Diagonal(1, 0.05))
		along, across := Vector{math.Cos(angle), math.Sin(angle)}, Vector{-math.Sin(angle), math.Cos(angle)}
		if deviation := math.Sqrt(along.Dot(got.Covariance.Times(along))); deviation < 0.9 || math.Abs(along.Dot(got.Pose.Minus(prior))) > 0.1 {
			t.Errorf("at %.2f rad: moved %.2f m along it, ± %.2f m", angle, along.Dot(got.Pose.Minus(prior)), deviation)
		}
		if miss := across.Dot(got.Pose.Minus(car)); math.Abs(miss) > 0.03 || across.Dot(got.Covariance.Times(across)) > 0.04*0.04 {
			t.Errorf("at %.2f rad: %.3f m out across it", angle, miss)
		}
	}
}

func TestEndOfACorridorCorrectsALargeDrift(t *testing.T) {
	r, car := corridor(0.3), Pose{2, 2, 0.3}.Compose(Pose{X: 53})
	m := r.draw()
	for _, drift := range []float64{-0.9, 0.9} {
		along := m.Match(r.cloud(car.Compose(Pose{X: -20})), car.Compose(Pose{X: -20}), Diagonal(0.7, 0.05)).Covariance
		if got := m.Match(r.cloud(car), car.Compose(Pose{X: drift}), along); !got.Pose.Near(car, 0.1, 0.01) {
			t.Errorf("after a drift of %g m: %v, want %v", drift, got.Pose, car)
		}
	}
}

func TestObstaclesNeitherPullNorContradict(t *testing.T) {
	r, car := lShaped(), Pose{3.5, 3, 0}
	m := r.draw()
	c := append(append(r, box(3.9, 2.2, 4.4, 3.6)...), box(2, 1.35, 3.5, 1.6)...).cloud(car)
	got := m.Match(c, car.Compose(Pose{0, 0.05, 0.01}), Diagonal(0.05, 0.02))
	if fit := m.Fit(c, got.Pose); !got.Pose.Near(car, 0.04, 0.015) || fit.OnWall > 0.8 || fit.Through > 0 {
		t.Errorf("%v with %+v", got.Pose, fit)
	}
	if fit := m.Fit(r.cloud(car), car.Compose(Pose{-1, -1, 0})); fit.Through < 0.3 || fit.Score() > 0 {
		t.Errorf("a wrong pose has %+v", fit)
	}
}

func TestEmptyCloudAndAbsurdPoses(t *testing.T) {
	r := lShaped()
	m, nan := r.draw(), float32(math.NaN())
	var c Cloud
	c.Fill(Scan{Ranges: []float32{0, nan, -1, float32(math.Inf(1))}, Step: 1}, Pose{}, Twist{})
	prior := Pose{3, 3, 1}
	if got := m.Match(&c, prior, Diagonal(1, 1)); got.Pose != prior || got.Information != (Matrix{}) || m.Fit(&c, prior) != (Fit{}) {
		t.Errorf("an empty cloud gives %+v", got)
	}
	if found, _ := search(m, &c, Everywhere(), 1); len(found) > 0 {
		t.Errorf("an empty cloud is found at %v", found)
	}
	for _, pose := range []Pose{{1e9, 0, 0}, {math.NaN(), 0, 0}, {-5, -5, 1}} {
		if fit := m.Fit(r.cloud(prior), pose); fit.Score() > 0 {
			t.Errorf("%v has %+v", pose, fit)
		}
	}
}

func search(m *Map, c *Cloud, region Region, budget int) ([]Candidate, bool) {
	s := NewSearch(m)
	for s.Start(c, region); !s.Step(budget); {
		continue
	}
	return s.Candidates()
}

func TestSearchFindsTheOnePose(t *testing.T) {
	r := lShaped()
	m := r.draw()
	for _, car := range []Pose{{3.5, 3, 0.4}, {9, 3.3, 2.5}, {2.5, 8.7, -1.9}} {
		found, complete := search(m, r.cloud(car), Everywhere(), 1e6)
		if !complete || len(found) != 1 || !found[0].Pose.Near(car, 0.05, 0.01) {
			t.Errorf("%v is found at %v", car, found)
		}
		if again, _ := search(m, r.cloud(car), Everywhere(), 1000); len(again) != 1 || again[0] != found[0] {
			t.Errorf("with another budget %v is found at %v", car, again)
		}
	}
}

func TestSearchKeepsEveryPoseOfASymmetricRoom(t *testing.T) {
	r, car := box(1, 1, 7, 7), Pose{2.5, 3, 0.4}
	m := r.draw()
	found, complete := search(m, r.cloud(car), Everywhere(), 1e6)
	for quarter := range 4 {
		want, matches := Pose{4, 4, float64(quarter) * math.Pi / 2}.Compose(Pose{-1.5, -1, 0.4}), 0
		for _, c := range found {
			if c.Pose.Near(want, 0.08, 0.02) {
				matches++
			}
		}
		if matches != 1 || !complete {
			t.Errorf("%v is not once among %v", want, found)
		}
	}
	if near, _ := search(m, r.cloud(car), Region{Pose: Pose{3, 3.5, 0}, Distance: 1.5, Angle: 0.8}, 1e6); len(near) != 1 || !near[0].Pose.Near(car, 0.08, 0.02) {
		t.Errorf("near the car it finds %v", near)
	}
}

func TestSearchSaysWhenTooManyPosesMatch(t *testing.T) {
	r := corridor(0)
	if found, complete := search(r.draw(), r.cloud(Pose{30, 2.2, 0}), Everywhere(), 1e6); complete || len(found) != MaxCandidates {
		t.Errorf("%d poses, complete: %t", len(found), complete)
	}
}

func TestNothingAllocates(t *testing.T) {
	r, car := lShaped(), Pose{3.5, 3, 0.4}
	m, scan, c := r.draw(), r.scan(0, func(float64) Pose { return car }), new(Cloud)
	s := NewSearch(m)
	if n := testing.AllocsPerRun(2, func() {
		c.Fill(scan, Pose{}, Twist{})
		m.Fit(c, m.Match(c, car, Diagonal(0.1, 0.1)).Pose)
		s.Start(c, Everywhere())
		s.Step(math.MaxInt)
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkTrack(b *testing.B) {
	r, car := lShaped(), Pose{3.5, 3, 0.4}
	m, scan, c := r.draw(), r.scan(0, func(float64) Pose { return car }), &Cloud{WallDepth: 0.025}
	for b.Loop() {
		c.Fill(scan, Pose{}, Twist{})
		m.Fit(c, m.Match(c, Pose{3.52, 3.01, 0.41}, Diagonal(0.03, 0.015)).Pose)
	}
}

func BenchmarkSearchMillionLookUps(b *testing.B) {
	r := corridor(0.3)
	s, c := NewSearch(r.draw()), r.cloud(Pose{2, 2, 0.3}.Compose(Pose{X: 30}))
	for b.Loop() {
		if s.Step(1e6) {
			s.Start(c, Everywhere())
		}
	}
}
