package adapt

import (
	"math"

	"dmdmpc/internal/base/num"

	"gonum.org/v1/gonum/floats"
)

// filter is recursive least squares for one output, in the form of a Kalman
// filter. Its coefficients fade toward zero and its covariance toward the
// prior, so neither can wind up while the car does nothing informative.
type filter struct {
	coefficients []float64
	prior        []float64 // standard deviation of each
	memory       []float64 // of each, in s
	covariance   []float64
	fade, gain   []float64
}

func newFilter(prior, memory []float64) filter {
	n := len(prior)
	f := filter{make([]float64, n), prior, memory, make([]float64, n*n), make([]float64, n), make([]float64, n)}
	for i, std := range prior {
		f.covariance[i*n+i] = std * std
	}
	return f
}

// update takes the observation y = x·coefficients + noise, dt after the last.
// It returns the error of the prediction that it would have made.
func (f *filter) update(x []float64, y, noise, dt float64) float64 {
	const outlier = 3 // standard deviations
	n := len(x)
	for i := range x {
		f.fade[i] = math.Exp(-dt / f.memory[i])
		f.coefficients[i] *= f.fade[i]
	}
	for i := range x {
		line := f.covariance[i*n : (i+1)*n]
		for j := range line {
			line[j] *= f.fade[i] * f.fade[j]
		}
		line[i] += (1 - f.fade[i]*f.fade[i]) * f.prior[i] * f.prior[i]
		f.gain[i] = floats.Dot(line, x)
	}
	variance := floats.Dot(x, f.gain) + noise*noise
	miss := y - floats.Dot(x, f.coefficients)
	believed := num.Limit(miss, outlier*math.Sqrt(variance)) // a crash teaches little
	for i, g := range f.gain {
		f.coefficients[i] = num.Limit(f.coefficients[i]+g*believed/variance, outlier*f.prior[i])
		line := f.covariance[i*n : (i+1)*n]
		for j, h := range f.gain {
			line[j] -= g * h / variance
		}
	}
	return miss
}
