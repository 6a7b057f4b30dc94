package train

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/pkg/nnmodel"
)

// noise returns stretches of unrelated samples, off centre so that the scaling has work to do.
func noise(random *rand.Rand, count, length int) []drivelog.Stretch {
	stretches := make([]drivelog.Stretch, count)
	n := random.NormFloat64
	for i := range stretches {
		for range length {
			stretches[i] = append(stretches[i], drivelog.Sample{
				State:   vehicle.State{Roll: 0.02 + 0.1*n(), VX: 5 + 2*n(), VY: n() - 0.3, YawRate: 0.4 + n()},
				Command: vehicle.Command{Steering: 0.1 + 0.4*n(), Throttle: 0.3 + 0.2*n()},
			})
		}
	}
	return stretches
}

func denseNetwork(random *rand.Rand, widths []int, sc scaling) *network {
	n := newNetwork(widths, sc)
	for i := range n.parameters {
		n.parameters[i] = 0.4 * random.NormFloat64()
	}
	return n
}

// plainLoss is the loss by way of the folded model and nnmodel, without gorgonia.
func plainLoss(t *testing.T, n *network, windows []drivelog.Stretch) float64 {
	t.Helper()
	model, err := n.model()
	if err != nil {
		t.Fatal(err)
	}
	sum, count := 0.0, 0.0
	for _, window := range windows {
		state := nnmodel.State(window[0].State)
		for k := 1; k < len(window); k++ {
			state = model.Step(state, window[k-1].Steering, window[k-1].Throttle, drivelog.Period)
			got, want := features(&drivelog.Sample{State: vehicle.State(state)}), features(&window[k])
			for i := n.first; i < states; i++ {
				sum += stateWeight[i] * (math.Hypot(1, (got[i]-want[i])/n.deviation[i]/huberWidth) - 1)
			}
			count++
		}
	}
	return sum / count
}

func TestLossAndGradientMatchFiniteDifferencesOfTheFoldedModel(t *testing.T) {
	for _, widths := range [][]int{{6, 7, 5, 4}, {6, 4}, {6, 1, 4}, {6, 6, 6, 6, 4}} {
		for _, withRoll := range []bool{true, false} {
			random := rand.New(rand.NewPCG(1, 2))
			batch := noise(random, 6, 9)
			n := denseNetwork(random, widths, newScaling(batch, withRoll))
			if withRoll && len(widths) > 3 {
				n.activation = nnmodel.ReLU
			}
			loss, err := newRolloutLoss(n, 8, len(batch))
			if err != nil {
				t.Fatal(err)
			}
			// The second evaluation shows that a run leaves nothing behind in the graph.
			for range 2 {
				got, err := loss.evaluate(batch)
				if want := plainLoss(t, n, batch); err != nil || math.Abs(got-want) > 1e-10 {
					t.Fatalf("%v, roll %v: loss = %v, %v; want %v", widths, withRoll, got, err, want)
				}
			}
			const h = 1e-6
			for i, p := range n.parameters {
				n.parameters[i] = p + h
				above := plainLoss(t, n, batch)
				n.parameters[i] = p - h
				below := plainLoss(t, n, batch)
				n.parameters[i] = p
				if want := (above - below) / (2 * h); math.Abs(loss.gradient[i]-want) > 1e-6 {
					t.Fatalf("%v, roll %v: gradient[%d] = %v, want %v", widths, withRoll, i, loss.gradient[i], want)
				}
			}
		}
	}
}

func BenchmarkLoss(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	batch := noise(random, 128, 51)
	loss, err := newRolloutLoss(randomNetwork(newScaling(batch, true), []int{32, 32}, random), 50, len(batch))
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := loss.evaluate(batch); err != nil {
			b.Fatal(err)
		}
	}
}

func TestTabulatedTanhMatchesTheLibrary(t *testing.T) {
	x := []float64{math.Inf(1), -1e300, 0}
	for v := -21.0; v < 21; v += 0.00137 {
		x = append(x, v)
	}
	y := make([]float64, len(x))
	tanhAll(y, x)
	for i := range x {
		if !(math.Abs(y[i]-math.Tanh(x[i])) < 1e-15) {
			t.Fatalf("tanh(%v) = %v", x[i], y[i])
		}
	}
}
