package rollout

import (
	"math"
	"slices"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

// A trial is one second of a car that keeps its velocities whatever the
// controls, so that each term of the cost has a closed form.
type trial struct {
	name  string
	track *track.Track
	start vehicle.State
	cost  params.Cost // a weight left out is 0

	want, within float64
	leaves       bool
}

// spy keeps the costs that the controller is given.
type spy struct {
	*Problem
	costs []float32
}

func (s *spy) Costs(batch *controller.Batch, costs []float32) {
	s.Problem.Costs(batch, costs)
	s.costs = slices.Clone(costs)
}

func (c trial) check(t *testing.T, kernel string) {
	t.Helper()
	v := params.Defaults()
	v.Kernel, v.Samples, v.Horizon, v.TimeStep, v.Threads = kernel, 72, 50, 0.02, 1 // a block and a part of one
	v.Cost = c.cost
	v.TrackThreshold = 1
	coasting, err := nnmodel.New([]nnmodel.Layer{
		{Inputs: 6, Outputs: 4, Weights: make([]float64, 24), Biases: make([]float64, 4)},
		{Inputs: 4, Outputs: 4, Weights: make([]float64, 16), Biases: make([]float64, 4)},
	})
	if err != nil {
		t.Fatal(err)
	}
	limits := controller.Limits{Min: []float64{-1, -1}, Max: []float64{1, 1}, ProblemClamps: true}
	p, err := New(v.Planner, limits, coasting, c.track)
	if err != nil && kernel != "go" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	p.SetCost(v.Cost)
	planner, err := controller.New(controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: 1, Limits: limits,
		Loss: controller.ExponentialUtility{Lambda: 1}, Distribution: controller.Gaussian{Std: []float64{0.3, 0.3}},
	})
	if err != nil {
		t.Fatal(err)
	}
	p.SetStart(c.start, 1)
	s := spy{Problem: p}
	planner.Update(&s)
	for _, got := range []float32{slices.Min(s.costs), slices.Max(s.costs)} {
		if !(math.Abs(float64(got)-c.want) <= c.within+1e-3) {
			t.Errorf("a rollout costs %g, want %g", got, c.want)
		}
	}
	if onTrack := p.OnTrack(); c.leaves && onTrack != 0 || !c.leaves && onTrack != v.Samples {
		t.Errorf("%d of %d rollouts count as on the track", onTrack, v.Samples)
	}
}

func onEachKernel(t *testing.T, trials ...trial) {
	t.Helper()
	for _, kernel := range []string{"avx512", "avx2", "neon", "go"} {
		for _, c := range trials {
			t.Run(kernel+"/"+c.name, func(t *testing.T) { c.check(t, kernel) })
		}
	}
}

// stripe is open ground with one band of the value, from x = 2 to 2.5 m. At 4 m/s the car crosses it and ends clear of it.
func stripe(t *testing.T, value float32) *track.Track {
	t.Helper()
	const width, height = 20, 20
	cells := make([]float32, width*height)
	for row := range height {
		cells[row*width+14] = value
	}
	m, err := costmap.New(-5, -5, 2, width, height, cells)
	if err != nil {
		t.Fatal(err)
	}
	return &track.Track{Map: m}
}

func TestEdgeCostGrowsWithThePeak(t *testing.T) {
	cost, start := params.Cost{EdgeWeight: 100, EdgeValue: 0.6}, vehicle.State{VX: 4}
	onEachKernel(t,
		trial{name: "below the edge", track: stripe(t, 0.5), start: start, cost: cost},
		trial{name: "above it", track: stripe(t, 0.9), start: start, cost: cost, want: 30},
		trial{name: "off the track", track: stripe(t, 3), start: start, cost: cost, want: 240, leaves: true},
	)
}

func TestOffTrackPenaltyIsChargedOnce(t *testing.T) {
	cost, start := params.Cost{OffTrackPenalty: 5000}, vehicle.State{VX: 4}
	onEachKernel(t,
		trial{name: "just inside", track: stripe(t, 0.99), start: start, cost: cost},
		trial{name: "on the boundary", track: stripe(t, 1), start: start, cost: cost, want: 5000, leaves: true},
		trial{name: "by the nose alone", track: stripe(t, 2), start: vehicle.State{VX: 1.7}, cost: cost, want: 5000, leaves: true},
		trial{name: "stopping short", track: stripe(t, 2), start: vehicle.State{VX: 1.3}, cost: cost},
	)
}

func TestSlipCostBeginsAtTheSlipAngle(t *testing.T) {
	sliding := func(name string, angle, want float64) trial {
		return trial{
			name: name, track: stripe(t, 0), start: vehicle.State{VX: 3 * math.Cos(angle), VY: 3 * math.Sin(angle)},
			cost: params.Cost{SlipWeight: 70, SlipAngle: 0.4}, want: want,
		}
	}
	onEachKernel(t, sliding("gripping", 0.39, 0), sliding("left", 0.41, 70), sliding("right", -0.41, 70), sliding("in reverse", math.Pi-0.39, 0))
}

func TestProgressPaysOnlyUpToTheTargetSpeed(t *testing.T) {
	oval, err := track.Open("builtin:oval", params.Track{})
	if err != nil {
		t.Fatal(err)
	}
	x, y, yaw := oval.Circuit.Start() // on a straight
	at := func(speed float64) vehicle.State { return vehicle.State{X: x, Y: y, Yaw: yaw, VX: speed} }
	cost := params.Cost{ProgressWeight: 10, TargetSpeed: 2}
	onEachKernel(t,
		trial{name: "below", track: oval, start: at(1), cost: cost, want: -10, within: 1},
		trial{name: "above", track: oval, start: at(3), cost: cost, want: -20},
	)
}
