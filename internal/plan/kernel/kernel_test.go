package kernel

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"unsafe"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

const dt, reach = 0.02, 0.4

var kernelNames = []string{"avx512", "avx2", "neon", "go"}

func selected(t *testing.T, name string) Kernel {
	t.Helper()
	k, err := Select(name)
	if errors.Is(err, errStale) {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return k
}

// near fails unless each value is within tolerance, and returns the worst error.
func near(t *testing.T, what string, got, want []float64, tolerance float64) float64 {
	t.Helper()
	worst := 0.0
	for i := range want {
		worst = max(worst, math.Abs(got[i]-want[i]))
	}
	if !(worst <= tolerance) {
		t.Errorf("%s: got %v, want %v within %g", what, got, want, tolerance)
	}
	return worst
}

func randomModel(random *rand.Rand, hidden ...int) *nnmodel.Model {
	var layers []nnmodel.Layer
	inputs := int(inputRows)
	for _, outputs := range append(slices.Clone(hidden), outputRows) {
		l := nnmodel.Layer{Inputs: inputs, Outputs: outputs}
		for range outputs {
			l.Biases = append(l.Biases, 0.3*random.NormFloat64())
			for range inputs {
				l.Weights = append(l.Weights, 0.5*random.NormFloat64()/math.Sqrt(float64(inputs)))
			}
		}
		layers, inputs = append(layers, l), outputs
	}
	return must.Get(nnmodel.New(layers))
}

// rampMap is smooth, so that a look-up one cell off changes a cost by little.
func rampMap() *costmap.Map {
	const width, height = 700, 500
	cells := make([]float32, width*height)
	for i := range cells {
		cells[i] = 0.001*float32(i%width) + 0.002*float32(i/width)
	}
	return must.Get(costmap.New(-7, 3, 50, width, height, cells))
}

func steady(steps int, steering, throttle float64) []Control {
	c := Control{slices.Repeat([]float32{float32(steering)}, Lanes), slices.Repeat([]float32{float32(throttle)}, Lanes)}
	return slices.Repeat([]Control{c}, steps)
}

func rolled(p *Program, start vehicle.State, controls []Control) *Roller {
	p.SetStart(start)
	r := p.NewRoller()
	r.Roll(controls, 0)
	return r
}

func TestAgainstNumPy(t *testing.T) {
	var expected struct {
		Network []struct {
			In  []float64 `json:"roll_vx_vy_minusYawRate_steering_throttle"`
			Out []float64 `json:"output"`
		} `json:"network"`
		Rollouts []struct {
			Start   []float64 `json:"x_y_yaw_roll_vx_vy_yawRate"`
			Control []float64 `json:"steering_throttle"`
			End     []float64 `json:"end"`
		} `json:"rollouts_100_euler_steps_of_0.02"`
		Costmap []struct{ X, Y, Value float64 } `json:"costmap"`
	}
	if err := json.Unmarshal(must.Get(os.ReadFile(shareddata.Path(t, "autorally/expected.json"))), &expected); err != nil {
		t.Fatal(err)
	}
	if len(expected.Network) == 0 || len(expected.Rollouts) == 0 || len(expected.Costmap) == 0 {
		t.Fatal("expected.json lacks a section")
	}
	model := must.Get(nnmodel.Load(shareddata.Path(t, "autorally/autorally_nnet_09_12_2018.npz")))
	grid := must.Get(costmap.Load(shareddata.Path(t, "autorally/ccrf_costmap.npz")))

	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			const lane = Lanes - 1
			p := NewProgram(k, model, grid, dt, reach)
			var outputs, rollouts float64
			for _, c := range expected.Network {
				start := vehicle.State{Roll: c.In[0], VX: c.In[1], VY: c.In[2], YawRate: -c.In[3]}
				rate := &rolled(p, start, steady(1, c.In[4], c.In[5])).block.rate
				got := []float64{float64(rate[0][lane]), float64(rate[1][lane]), float64(rate[2][lane]), -float64(rate[3][lane])}
				outputs = max(outputs, near(t, "network", got, c.Out, 5e-3))
			}
			for _, c := range expected.Rollouts {
				s := c.Start
				start := vehicle.State{X: s[0], Y: s[1], Yaw: s[2], Roll: s[3], VX: s[4], VY: s[5], YawRate: s[6]}
				r := rolled(p, start, steady(100, c.Control[0], c.Control[1]))
				end := r.Outcome(lane)
				got := []float64{end.X, end.Y, c.End[2] + vehicle.WrapAngle(math.Atan2(float64(end.Sin), float64(end.Cos))-c.End[2])}
				for row := range outputRows {
					got = append(got, float64(r.block.input[row][lane]))
				}
				rollouts = max(rollouts, near(t, "rollout", got, c.End, 5e-3))
			}
			t.Logf("worst error: %.1e in an output, %.1e at the end of a rollout", outputs, rollouts)

			p.scene.reach, p.scene.trackHalf = 0, 0.5
			for _, c := range expected.Costmap {
				end := rolled(p, vehicle.State{X: c.X, Y: c.Y}, steady(1, 0, 0)).Outcome(lane)
				near(t, "map", []float64{float64(end.Cost), float64(end.Peak)}, []float64{c.Value, c.Value}, 0)
			}
		})
	}
}

// reference is a rollout in float64, written from the cost's definition.
func reference(model *nnmodel.Model, grid *costmap.Map, c Cost, s nnmodel.State, controls []Control, lane int) []float64 {
	var cost, peak float64
	for i := range controls {
		s = model.Step(s, float64(controls[i].Steering[lane]), float64(controls[i].Throttle[lane]), dt)
		dx, dy := reach*math.Cos(s.Yaw), reach*math.Sin(s.Yaw)
		front, rear := grid.At(s.X+dx, s.Y+dy), grid.At(s.X-dx, s.Y-dy)
		speed := math.Hypot(s.VX, s.VY)
		if c.SignedSpeed && s.VX < 0 {
			speed = -speed
		}
		e, steering, throttle := c.Extra, float64(controls[i].Steering[lane]), float64(controls[i].Throttle[lane])
		if e.ForwardSpeed {
			speed = s.VX
		}
		cost += c.SpeedWeight*math.Pow(math.Abs(speed-c.TargetSpeed), float64(c.SpeedExponent)) +
			e.SlipSquareWeight*math.Pow(math.Atan(s.VY/s.VX), 2) + e.SteeringWeight*steering*steering + e.ThrottleWeight*throttle*throttle
		if (front+rear)/2 >= e.TrackSlop {
			cost += c.TrackWeight * (front + rear) / 2
		}
		if math.Abs(math.Atan(s.VY/s.VX)) > c.SlipAngle {
			cost += c.SlipWeight
		}
		if peak = max(peak, front, rear); peak >= e.Threshold {
			cost += e.Penalty * math.Pow(e.Discount, float64(i+1))
		}
	}
	return []float64{cost / float64(len(controls)), peak, s.X, s.Y, math.Cos(s.Yaw), math.Sin(s.Yaw)}
}

func TestRolloutsOfAnyNetworkMatchFloat64(t *testing.T) {
	grid := rampMap()
	starts := []vehicle.State{
		{X: 0, Y: 8, Yaw: 2, VX: 5, VY: 0.2, YawRate: 2},
		{X: -6, Y: 4, Yaw: 0.7, VX: -3, VY: 4, Roll: 0.1}, // backward, sliding, and off the map
		{X: 6, Y: 12, Yaw: 0.8, VX: 9},                    // off its far corner
	}
	costs := []Cost{
		{TargetSpeed: 4, SpeedWeight: 0.2, SpeedExponent: 2, SignedSpeed: true, TrackWeight: 2, SlipWeight: 3, SlipAngle: 0.5},
		{TargetSpeed: 6, SpeedWeight: 0.1, SpeedExponent: 2, TrackWeight: 1, SlipWeight: 2, SlipAngle: 0.5, Extra: ExtraCost{
			ForwardSpeed: true, SlipSquareWeight: 2, TrackSlop: 0.5, SteeringWeight: 1, ThrottleWeight: 2, Threshold: 1.3, Penalty: 3, Discount: 0.9,
		}},
		{TargetSpeed: 7, SpeedWeight: 1, SpeedExponent: 1, TrackWeight: 1, SlipWeight: 1, SlipAngle: 0.5},
	}
	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			random := rand.New(rand.NewPCG(1, 1))
			shapes := [][]int{{}, {1}, {16}, {32, 32}, {13, 50, 7}, {128, 128, 128, 128}}
			for n, hidden := range slices.Concat(shapes, shapes[:5]) {
				model := randomModel(random, hidden...)
				if n >= len(shapes) {
					model = model.WithActivation(nnmodel.ReLU)
				}
				controls := make([]Control, 15)
				for i := range len(controls) * Lanes {
					c := &controls[i/Lanes]
					c.Steering, c.Throttle = append(c.Steering, 2*random.Float32()-1), append(c.Throttle, 2*random.Float32()-1)
				}
				p := NewProgram(k, model, grid, dt, reach)
				for i := range len(starts) * len(costs) {
					start, cost := starts[i%len(starts)], costs[i/len(starts)]
					p.SetCost(cost)
					r := rolled(p, start, controls)
					for lane := i % 3; lane < Lanes; lane += 3 {
						end := r.Outcome(lane)
						got := []float64{float64(end.Cost) / float64(len(controls)), float64(end.Peak), end.X, end.Y, float64(end.Cos), float64(end.Sin)}
						near(t, fmt.Sprint(hidden, " case ", i), got, reference(model, grid, cost, nnmodel.State(start), controls, lane), 3.1e-3)
					}
				}
			}
		})
	}
}

func TestControlsAreClampedAndABlockMayBeShort(t *testing.T) {
	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			p := NewProgram(selected(t, name), randomModel(rand.New(rand.NewPCG(1, 1)), 8), rampMap(), dt, reach)
			p.SetLimits(-0.5, 0.25, -0.125, 0.75)
			ramp := make([]float32, Lanes+5)
			for i := range ramp {
				ramp[i] = float32(i%Lanes-12) / 16
			}
			r := p.NewRoller()
			for first := 0; first < len(ramp); first += Lanes {
				r.Roll([]Control{{ramp, ramp}}, first)
				for lane, u := range ramp[first:min(first+Lanes, len(ramp))] {
					steering, throttle := r.block.input[rowSteering][lane], r.block.input[rowThrottle][lane]
					if steering != min(max(u, -0.5), 0.25) || throttle != min(max(u, -0.125), 0.75) {
						t.Errorf("sample %d: %g became steering %g and throttle %g", first+lane, u, steering, throttle)
					}
				}
			}
		})
	}
}

func TestTanh(t *testing.T) {
	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			unit := must.Get(nnmodel.New([]nnmodel.Layer{
				{Inputs: 6, Outputs: 1, Weights: []float64{rowSteering: 1, rowThrottle: 0}, Biases: []float64{0}},
				{Inputs: 1, Outputs: 4, Weights: []float64{1, 0, 0, 0}, Biases: make([]float64, 4)},
			}))
			r := NewProgram(k, unit, rampMap(), dt, reach).NewRoller()
			x := &r.block.input[rowSteering]
			worst := 0.0
			for from := -12.0; from < 12; from += Lanes * 1e-4 {
				for lane := range Lanes {
					x[lane] = float32(from + float64(lane)*1e-4)
				}
				x[0] *= 1e30
				r.evaluate()
				for lane, got := range r.block.rate[0] {
					worst = max(worst, math.Abs(float64(got)-math.Tanh(float64(x[lane]))))
				}
			}
			t.Logf("worst error %.1e", worst)
			if !(worst <= 2e-4) {
				t.Errorf("tanh is off by %g", worst)
			}
		})
	}
}

// Saturated units whose weights all agree in sign give the largest sum there can be.
func TestTheLargestSumsDoNotOverflow(t *testing.T) {
	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			for _, width := range []int{1, 2, 3, 32, 512} {
				weights := slices.Concat(slices.Repeat([]float64{0.7}, 2*width), slices.Repeat([]float64{-0.7}, 2*width))
				model := must.Get(nnmodel.New([]nnmodel.Layer{
					{Inputs: 6, Outputs: width, Weights: make([]float64, 6*width), Biases: slices.Repeat([]float64{50}, width)},
					{Inputs: width, Outputs: 4, Weights: weights, Biases: make([]float64, 4)},
				}))
				rate := rolled(NewProgram(k, model, rampMap(), dt, reach), vehicle.State{}, steady(1, 0, 0)).block.rate
				total := 0.7 * float64(width)
				near(t, fmt.Sprint("width ", width), []float64{float64(rate[0][0]) / total, float64(rate[3][0]) / total}, []float64{1, -1}, 0.005)
			}
		})
	}
}

func TestLayersWriteOnlyTheirRows(t *testing.T) {
	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			var guard Vector
			guard.fill(7)
			var src []Vector
			model := randomModel(rand.New(rand.NewPCG(1, 1)), 5, 17, 32)
			for i, l := range slices.Concat(packNetwork(model, k.layers), packNetwork(model.WithActivation(nnmodel.ReLU), k.layers)) {
				if i%len(model.Layers()) == 0 {
					src = make([]Vector, inputRows)
				}
				room := slices.Repeat([]Vector{guard}, l.rows+2)
				l.apply(room[1:l.rows+1], src, l.words)
				src = room[1 : l.rows+1]
				if room[0] != guard || room[l.rows+1] != guard || slices.Contains(src, guard) {
					t.Errorf("layer %d wrote outside its rows, or left one out", i)
				}
			}
		})
	}
}

func TestNonFiniteStatesStayOnTheMap(t *testing.T) {
	for _, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			p := NewProgram(k, randomModel(rand.New(rand.NewPCG(1, 1)), 8), rampMap(), dt, reach)
			p.SetCost(Cost{SpeedWeight: 1, SpeedExponent: 2})
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e30, -1e30} {
				end := rolled(p, vehicle.State{X: bad, Y: bad, VX: bad, YawRate: bad}, steady(5, 0, 0)).Outcome(0)
				if math.Abs(float64(end.Cost)) <= math.MaxFloat32 || !(end.Peak >= 0 && end.Peak < 1.7) {
					t.Errorf("from %g: %+v; want no finite cost, and a value from the map", bad, end)
				}
			}
		})
	}
}

func TestRollerIsAligned(t *testing.T) {
	for _, width := range []int{1, 32, 100, 512} {
		r := NewProgram(Available()[0], randomModel(rand.New(rand.NewPCG(1, 1)), width), rampMap(), dt, reach).NewRoller()
		if address := uintptr(unsafe.Pointer(r.block)); address%64 != 0 {
			t.Errorf("width %d: block at %#x", width, address)
		}
	}
}

// BenchmarkRoll gives the time of a sample-step, and of one of its multiply-adds.
func BenchmarkRoll(b *testing.B) {
	for _, k := range Available() {
		for _, hidden := range [][]int{{16, 16}, {32, 32}, {64, 64}, {32, 32, 32, 32}, {128, 128, 128, 128}} {
			b.Run(fmt.Sprint(k.Name, hidden), func(b *testing.B) {
				model := randomModel(rand.New(rand.NewPCG(1, 1)), hidden...)
				controls := steady(100, 0.1, 0.3)
				r := rolled(NewProgram(k, model, rampMap(), dt, reach), vehicle.State{Y: 8, VX: 2}, controls)
				for b.Loop() {
					r.Roll(controls, 0)
				}
				products := 0
				for _, l := range model.Layers() {
					products += len(l.Weights)
				}
				perStep := float64(b.Elapsed().Nanoseconds()) / float64(b.N*len(controls)*Lanes)
				b.ReportMetric(perStep, "ns/step")
				b.ReportMetric(1000*perStep/float64(products), "ps/product")
			})
		}
	}
}
