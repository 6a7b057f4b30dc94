package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
)

const (
	ringRadius = 6.0
	carStep    = 0.02
)

var trackedCar = singletrack.Car{
	Wheelbase: 0.5, Front: singletrack.Tyre{Compliance: 0.1, Softness: 1}, Rear: singletrack.Tyre{Compliance: 0.06, Softness: 0.9},
	Roundness: 1, Grip: 1, Inertia: 0.7, Height: 0.2, SteeringGain: 1, SteeringLag: 0.08,
	Drive: singletrack.Drive{SpeedLoop: true, Gain: 1, Brake: 1, Slope: 1, MostPush: 1e3, MostBrake: 1e3, Lag: 0.04},
}

// onRing returns a roller at the start of a ring road 2 m wide, whose middle is the path.
func onRing(k Kernel, cost CarCost, limit float32) (*CarRoller, singletrack.State) {
	const perMetre, side = 40, 640
	cells := make([]float32, side*side)
	for i := range cells {
		x, y := (float64(i%side)+0.5)/perMetre-8, (float64(i/side)+0.5)/perMetre-8
		cells[i] = float32(1 - math.Abs(math.Hypot(x, y)-ringRadius))
	}
	p := NewCarProgram(k, must.Get(costmap.New(-8, -8, perMetre, side, side, cells)), 512, 0.3)
	for i := range p.Curves {
		p.Curves[i], p.Speeds[i] = 1/ringRadius, limit
	}
	p.Set(NewCarModel(&trackedCar, 0.5, carStep), Tracker{
		Wheelbase: 0.5, StationsPerMetre: 10, LastStation: 510, SpeedGain: 4, LookAhead: 0.4, LookAheadTime: 0.25, Damping: 1.6, YawGain: 0.5, Saturation: 0.8,
		LeastSteer: -0.4, MostSteer: 0.4, MostLateral: 9, MostPush: 4, MostBrake: 4, Grip: 1, Motor: 10,
	}, cost)
	start := singletrack.State{State: vehicle.State{Y: -ringRadius, VX: 4}}
	p.SetStart(start, CarPlace{})
	r := p.NewRoller()
	r.Begin()
	return r, start
}

func holding(offset, speedScale float32) []CarControl {
	return []CarControl{{Offset: []float32{offset}, SpeedScale: []float32{speedScale}}}
}

func TestTheTrackerSettlesOnTheOffsetAndTheSpeedScale(t *testing.T) {
	for _, k := range Available() {
		r, _ := onRing(k, CarCost{Radius: 0.2}, 6)
		for range 250 {
			r.Step(holding(0.5, -0.25), 0, true)
		}
		s, end := r.State(0), r.Outcome(0)
		along := ringRadius * math.Mod(math.Atan2(s.X, -s.Y)+2*math.Pi, 2*math.Pi)
		if radius := math.Hypot(s.X, s.Y); math.Abs(radius-5.5) > 0.1 || math.Abs(s.Speed()-4.5) > 0.05 ||
			math.Abs(float64(end.Along)/10-along) > 0.15 || math.Abs(float64(end.Clearance)-0.3) > 0.1 {
			t.Errorf("%s: at a radius of %g m and %g m along: %+v, %+v", k.Name, radius, along, s, end)
		}
	}
}

// The float64 model is the one that the filter identifies.
func TestTheStagesMoveTheCarAsTheModelDoes(t *testing.T) {
	for _, k := range Available() {
		r, want := onRing(k, CarCost{}, 7)
		for step := range 100 {
			r.Step(holding(float32(0.5*math.Sin(float64(step)/15)), 0), 0, false)
			trackedCar.Step(&want, vehicle.Command{Steering: -float64(r.block.steerWanted[0]), Speed: want.VX + float64(r.block.pushWanted[0])}, carStep)
		}
		if got := r.State(0); math.Hypot(got.X-want.X, got.Y-want.Y) > 0.15 || math.Hypot(got.VX-want.VX, got.VY-want.VY) > 0.01 || math.Abs(got.YawRate-want.YawRate) > 0.01 {
			t.Errorf("%s: got %+v, want %+v", k.Name, got, want)
		}
	}
}

func TestEachTermOfATrackedStepIsCharged(t *testing.T) {
	const steps = 150
	for name, c := range map[string]struct {
		cost CarCost
		want float64 // for a step in the steady turn, at 5 m/s and 0.4 m inside
	}{
		"clearance":  {CarCost{Radius: 0.2, Margin: 0.5, MarginGrowth: 0.1, ClearanceWeight: 1}, 0.6 * 0.6},
		"envelope":   {CarCost{PerLateralLimit: 1.0 / 2, LateralWeight: 1}, (25/5.6/2 - 1) * (25/5.6/2 - 1)},
		"tail":       {CarCost{RearUse: -1, SlipWeight: 1}, 1.2},
		"offset":     {CarCost{OffsetWeight: 1}, 0.16},
		"speedScale": {CarCost{SpeedScaleWeight: 1, RestingSpeedScale: 0.5}, 0.25},
	} {
		for _, k := range Available() {
			r, _ := onRing(k, c.cost, 5)
			for step := range steps {
				r.Step(holding(0.4, 0), 0, step == steps-1)
			}
			if got := float64(r.Outcome(0).Cost); math.Abs(got/c.want-1) > 0.15 {
				t.Errorf("%s on %s: %g, want %g", name, k.Name, got, c.want)
			}
		}
	}
}

func TestTrackedTwinsAgreeAndSurviveWildControls(t *testing.T) {
	cost := CarCost{Radius: 0.2, Margin: 0.6, ClearanceWeight: 10, OffsetWeight: 1}
	roll := func(k Kernel, wild float32) (ends [Lanes]CarOutcome) {
		r, _ := onRing(k, cost, 6)
		random := rand.New(rand.NewPCG(1, 2))
		c := CarControl{Offset: make([]float32, Lanes), SpeedScale: make([]float32, Lanes)}
		for range 80 {
			for i := range Lanes {
				c.Offset[i], c.SpeedScale[i] = c.Offset[i]+0.05*float32(random.NormFloat64()), -random.Float32()/2
			}
			c.Offset[0] += wild
			r.Step([]CarControl{c}, 0, true)
		}
		for i := range ends {
			ends[i] = r.Outcome(i)
		}
		return ends
	}
	want := roll(must.Get(Select("go")), 0)
	for _, k := range Available() {
		for lane, got := range roll(k, float32(math.NaN())) {
			if w := want[lane]; lane > 0 && (abs(got.Cost-w.Cost) > 0.01*w.Cost || abs(got.Along-w.Along) > 0.1) {
				t.Errorf("%s, lane %d: %+v, want %+v", k.Name, lane, got, w)
			}
		}
	}
}

func TestPerRootIsWithinItsStatedError(t *testing.T) {
	for x := float32(1e-30); x < 1e30; x *= 1.0003 {
		if speedError := float64(perRoot(x))*math.Sqrt(float64(x)) - 1; !(math.Abs(speedError) <= 1.7e-5) {
			t.Fatalf("at %g it is out by %g", x, speedError)
		}
	}
}

func TestACarsVectorsStartOnCacheLines(t *testing.T) {
	for range 5 {
		r, _ := onRing(Available()[0], CarCost{}, 1)
		if past := uintptr(unsafe.Pointer(&r.block)) % 64; past != 0 {
			t.Fatalf("the block starts %d bytes into a line", past)
		}
	}
}
