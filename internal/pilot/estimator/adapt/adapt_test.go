package adapt

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

const step = 20 * time.Millisecond

// With no fading, the filter must reach the ridge regression's solution.
func TestFilterMatchesBatchLeastSquares(t *testing.T) {
	const n, rows, prior, noise = 3, 40, 2.0, 0.5
	random := rand.New(rand.NewPCG(1, 1))
	forever := math.Inf(1)
	f := newFilter([]float64{prior, prior, prior}, []float64{forever, forever, forever})
	a, b := mat.NewDense(rows+n, n, nil), mat.NewVecDense(rows+n, nil)
	for i := range rows {
		x := []float64{random.NormFloat64(), random.NormFloat64(), 1}
		y := x[0] - 2*x[1] + 0.3 + 0.2*random.NormFloat64()
		f.update(x, y, noise, 1)
		a.SetRow(i, x)
		b.SetVec(i, y)
	}
	for i := range n {
		a.Set(rows+i, i, noise/prior)
	}
	var want mat.VecDense
	if err := want.SolveVec(a, b); err != nil {
		t.Fatal(err)
	}
	if !mat.EqualApprox(mat.NewVecDense(n, f.coefficients), &want, 1e-9) {
		t.Errorf("got %v, want %v", f.coefficients, want.RawVector().Data)
	}
}

// weave is a driver who holds each command for one step.
type weave struct{}

func (weave) Issued(t time.Duration) vehicle.Command {
	s := t.Truncate(step).Seconds()
	return vehicle.Command{Steering: 0.25*math.Sin(1.3*s) + 0.2*math.Sin(7*s), Throttle: 0.3 + 0.08*math.Sin(2.1*s)}
}

// trained returns a model that has watched a car which is the network itself, but
// for its grip and its delay.
func trained(grip float64, delay time.Duration) *Model {
	network := must.Get(builtin.Model())
	m := New(network, step, 0)
	from := vehicle.Fix{At: time.Second, State: vehicle.State{VX: 4}}
	for range time.Minute / step {
		u := weave{}.Issued(from.At - delay)
		to := vehicle.Fix{At: from.At + step, State: vehicle.State(network.Step(nnmodel.State(from.State), u.Steering, u.Throttle, step.Seconds()))}
		turned := step.Seconds() * from.YawRate
		to.VX -= (1 - grip) * (to.VX - from.VX - turned*from.VY)
		to.VY -= (1 - grip) * (to.VY - from.VY + turned*from.VX)
		to.YawRate -= (1 - grip) * (to.YawRate - from.YawRate)
		m.ObserveDelay(from, to, weave{})
		m.Observe(from, to, weave{}, m.Delay(), true)
		from = to
	}
	return m
}

func TestGripAndDelayAreFound(t *testing.T) {
	for _, c := range []struct {
		grip  float64
		delay time.Duration
	}{{0.75, 0}, {1.1, 60 * time.Millisecond}, {0.85, 140 * time.Millisecond}} {
		m := trained(c.grip, c.delay)
		// The last layer's weights explain part of the change too.
		if share := (m.Grip() - 1) / (c.grip - 1); share < 0.6 || share > 1.1 || (m.Delay()-c.delay).Abs() > 10*time.Millisecond || m.Error() > 0.2 {
			t.Errorf("want %+v; got grip %.3f, delay %v, error %.2f m/s²", c, m.Grip(), m.Delay(), m.Error())
		}
	}
}

func TestCorrectionsStayBoundedOnNonsense(t *testing.T) {
	m := New(must.Get(builtin.Model()), step, 0)
	random := rand.New(rand.NewPCG(1, 1))
	from := vehicle.Fix{State: vehicle.State{VX: 4}}
	for range 5000 {
		to := vehicle.Fix{At: from.At + step, State: vehicle.State{VX: 100 * random.Float64(), VY: 50 * random.NormFloat64(), YawRate: 30 * random.NormFloat64()}}
		m.ObserveDelay(from, to, weave{})
		m.Observe(from, to, weave{}, m.Delay(), true)
		from = to
		if !(m.Grip() >= 0.549 && m.Grip() <= 1.451 && m.Delay() >= 0 && m.Delay() <= delaySpan && m.Error() < 18) {
			t.Fatalf("grip %g, delay %v, error %g", m.Grip(), m.Delay(), m.Error())
		}
	}
	for i, w := range m.corrected.Weights {
		if base := m.base.Weights[i]; !(math.Abs(w-base) <= 0.451*math.Abs(base)+1) {
			t.Errorf("weight %d went from %g to %g", i, base, w)
		}
	}
}

func TestTheKernelsRollOutTheCorrectedModel(t *testing.T) {
	m, network := trained(0.75, 0), must.Get(builtin.Model())
	u := vehicle.Command{Steering: 0.25, Throttle: 0.375}
	start := vehicle.State{VX: 6, VY: 0.5, YawRate: -1}
	want, controls := start, make([]kernel.Control, 50)
	for i := range controls {
		controls[i] = kernel.Control{Steering: []float32{float32(u.Steering)}, Throttle: []float32{float32(u.Throttle)}}
		want = m.Euler(want, u, step.Seconds())
	}
	for _, k := range kernel.Available() {
		p := kernel.NewProgram(k, network, must.Get(costmap.New(0, 0, 1, 2, 2, make([]float32, 4))), step.Seconds(), 0)
		p.SetStart(start)
		miss := func() float64 {
			r := p.NewRoller()
			r.Roll(controls, 0)
			return math.Hypot(r.Outcome(0).X-want.X, r.Outcome(0).Y-want.Y)
		}
		before := miss()
		p.Correct(m.Correction())
		if after := miss(); after > 0.005 || before < 0.1 {
			t.Errorf("%s: %g m apart before the correction and %g m after", k.Name, before, after)
		}
	}
}
