package obstacle

import (
	"math"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

var hallTrack = sync.OnceValue(func() *track.Track { return must.Get(track.Open("builtin:indoor", params.Defaults().Track)) })

var hall = sync.OnceValues(func() (*Road, *costmap.Map) {
	t := hallTrack()
	clearance := line.Clearance(t.Map)
	l := line.New(t, clearance, line.Car{Length: 0.58, Width: 0.31, Wheelbase: 0.33, MaxSteering: 0.42}, 0.2)
	return NewRoad(l, t.Circuit, clearance, 0.31, 8), clearance
})

// bench shows a field scans that are cast by marching through the hall, with round things in it.
type bench struct {
	*Field
	car, error vehicle.State // the truth, and what is added to the pose
	things     []Disc
	spoil      func(ranges []float32)
	now        time.Duration
}

const period = 25 * time.Millisecond

// newBench stands the car on the long straight, which runs east along y = -5.
func newBench() *bench {
	_, clearance := hall()
	return &bench{Field: New(clearance, hallTrack().Walls(), 0.58, 0.31), car: vehicle.State{X: -3, Y: -5}}
}

func (b *bench) cast(from, direction r2.Vec) float32 {
	for gone := 0.0; gone < 10; {
		p := r2.Add(from, r2.Scale(gone, direction))
		free := b.clearance.At(p.X, p.Y)
		for _, d := range b.things {
			free = min(free, r2.Norm(d.to(p))-d.Radius)
		}
		if free < 0.005 {
			return float32(gone)
		}
		gone += free
	}
	return float32(math.Inf(1))
}

func (b *bench) scan(times int) {
	road, _ := hall()
	for range times {
		s := Scan{Scan: scanmatch.Scan{Ranges: make([]float32, 541), First: -3 * math.Pi / 4, Step: math.Pi / 360, BeamTime: period.Seconds() / 720}, Reach: 10}
		for i := range s.Ranges {
			late := float64(i-270) * s.BeamTime
			s.Ranges[i] = b.cast(r2.Vec{X: b.car.X + late*b.car.VX, Y: b.car.Y}, unit(b.car.Yaw+late*b.car.YawRate+s.First+float64(i)*s.Step))
		}
		if b.spoil != nil {
			b.spoil(s.Ranges)
		}
		told := b.car
		told.X, told.Y, told.Yaw = told.X+b.error.X, told.Y+b.error.Y, told.Yaw+b.error.Yaw
		b.See(s, vehicle.Fix{At: b.now, State: told}, road)
		b.now += period
		for i := range b.things {
			b.things[i].X += b.things[i].Speed * period.Seconds()
		}
	}
}

func TestWallsAndStraysAreNoObstaclesDespiteAnErrorInThePose(t *testing.T) {
	b := newBench()
	b.error = vehicle.State{X: 0.1, Y: -0.15, Yaw: 0.07}
	b.spoil = func(ranges []float32) { ranges[270] = 2 }
	if b.scan(10); len(b.StaticPoints())+len(b.DynamicObstacles()) > 0 {
		t.Errorf("%d static and %d dynamic", len(b.StaticPoints()), len(b.DynamicObstacles()))
	}
	if got := b.aligner.Correction; math.Abs(got.Y-0.15) > 0.03 || math.Abs(got.Yaw+0.07) > 0.005 {
		t.Errorf("corrected by %+v", got)
	}
}

func TestEachBeamIsPlacedAtItsOwnTime(t *testing.T) {
	b := newBench()
	b.car.VX, b.car.YawRate, b.things = 8, 4, []Disc{{X: -3.3, Y: -4.45, Radius: 0.1}, {X: 1, Y: -5, Radius: 0.2}}
	b.scan(3)
	var met [2]bool
	for _, m := range b.StaticPoints() {
		i := 0
		if m.X > -1 {
			i = 1
		}
		if met[i] = true; math.Abs(r2.Norm(b.things[i].to(m.Vec))-b.things[i].Radius) > 0.03 {
			t.Errorf("%v is not on %+v", m.Vec, b.things[i])
		}
	}
	if met != [2]bool{true, true} {
		t.Errorf("met: %v", met)
	}
}

func TestWhatIsOutOfViewIsKeptAndWhatIsSeenGoneIsForgotten(t *testing.T) {
	b := newBench()
	b.things = []Disc{{X: 0, Y: -5, Radius: 0.2}}
	b.scan(3)
	b.things, b.car.X = nil, 3
	if b.scan(20); b.Distance(0, -5) > 0.25 {
		t.Error("forgotten while it was behind the car")
	}
	b.car.X = -3
	if b.scan(4); len(b.StaticPoints()) > 0 {
		t.Errorf("%d static are left in plain view", len(b.StaticPoints()))
	}
}

func TestADynamicObstacleHasItsSpeedAndLeavesNoTrail(t *testing.T) {
	for _, speed := range []float64{0.8, 4, -1.5} {
		b := newBench()
		b.things = []Disc{{X: 0, Y: -5, Radius: 0.15, Speed: speed}}
		b.scan(32)
		if m := b.DynamicObstacles(); len(m) != 1 || math.Abs(m[0].Speed-speed) > 0.15 || len(b.StaticPoints()) > 0 {
			t.Errorf("at %g m/s: %+v, and %d static", speed, b.Discs(make([]Disc, 0, 4)), len(b.StaticPoints()))
		}
		b.things[0].Speed = 0
		if b.scan(140); len(b.DynamicObstacles()) > 0 || b.Distance(b.things[0].X, -5) > 0.2 {
			t.Errorf("stopped from %g m/s: %d dynamic, and %d static", speed, len(b.DynamicObstacles()), len(b.StaticPoints()))
		}
	}
}
