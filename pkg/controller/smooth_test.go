package controller

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

type inspect func(batch *Batch)

func (f inspect) Costs(batch *Batch, costs []float32) {
	clear(costs)
	f(batch)
}

func TestCorrelatedNoiseIsFirstOrder(t *testing.T) {
	const rho = 0.8
	c, err := New(Config{
		Samples: 50_000, Horizon: 6, StepSize: 1, Loss: ExponentialUtility{Lambda: 1},
		Distribution: Gaussian{Std: []float64{2, 0.5}, Mean: []float64{0, 3}, Correlation: rho},
	})
	if err != nil {
		t.Fatal(err)
	}
	c.Update(inspect(func(batch *Batch) {
		row := func(step int) (values []float64) {
			for i := range batch.Samples() {
				values = append(values, batch.At(i, step, 1))
			}
			return values
		}
		for step := range batch.Horizon() {
			mean, std := stat.MeanStdDev(row(step), nil)
			r := stat.Correlation(row(0), row(step), nil)
			if math.Abs(mean-3) > 0.01 || math.Abs(std-0.5) > 0.01 || math.Abs(r-math.Pow(rho, float64(step))) > 0.015 {
				t.Errorf("step %d: mean %g, spread %g, correlation with step 0 %g", step, mean, std, r)
			}
		}
	}))
}

func TestSmoothingIsALeastSquaresParabola(t *testing.T) {
	values := []float64{0.3, -1, 2, 0.7, 5}
	powers := mat.NewDense(5, 3, []float64{1, -2, 4, 1, -1, 1, 1, 0, 0, 1, 1, 1, 1, 2, 4})
	var fit mat.VecDense
	if err := fit.SolveVec(powers, mat.NewVecDense(5, values)); err != nil {
		t.Fatal(err)
	}
	if got := savitzkyGolay(values, 2, 1); math.Abs(got-fit.AtVec(0)) > 1e-12 {
		t.Errorf("got %g, want %g", got, fit.AtVec(0))
	}
}

// The filter overshoots at a step, here by 3/35.
func TestLimitsApplyAfterSmoothing(t *testing.T) {
	m, err := newMeans(&Config{Horizon: 8, Limits: Limits{Min: []float64{0}, Max: []float64{1}}}, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	m.smooth = true
	copy(m.downhill, []float64{0, 0, 0, 0, 1, 1, 1, 1})
	m.descend(1)
	for step, want := range []float64{0, 0, 0, 9.0 / 35, 26.0 / 35, 1, 1, 1} {
		if math.Abs(m.values[step]-want) > 1e-12 {
			t.Errorf("step %d: %g, want %g", step, m.values[step], want)
		}
	}
}
