package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// Parameter is a number of a model that Fit may change. Its value at the start is the prior's mean.
type Parameter struct {
	Value         *float64
	Prior, Lo, Hi float64 // the prior's standard deviation, and the bounds
}

const (
	// mostStarts bounds the work on a long recording. More predictions than that are thinned evenly.
	mostStarts = 600
	// perPrediction counts a prediction's residuals at one horizon.
	perPrediction = 6
)

// problem is a least-squares fit of a model's predictions.
type problem struct {
	model      Model
	parameters []Parameter
	means      []float64
	drives     []*Drive
	stride     int
}

// residuals returns the predictions' errors, each in units of a typical one, and then the priors'.
func (p *problem) residuals(dst []float64) []float64 {
	const position, heading, speed = 0.3, 0.2, 0.6 // after a second: m, rad, and m/s or rad/s
	dst, row := dst[:0], make([]float64, len(Horizons)*perPrediction)
	for _, d := range p.drives {
		for i := 0; i < len(d.starts); i += p.stride {
			clear(row)
			d.predict(&d.starts[i], p.model, func(h int, predicted, logged vehicle.State) {
				e := errorsOf(predicted, logged)
				scaled := row[h*perPrediction:][:perPrediction]
				copy(scaled, []float64{
					(predicted.X - logged.X) / position, (predicted.Y - logged.Y) / position, vehicle.WrapAngle(predicted.Yaw-logged.Yaw) / heading,
					e.VX / speed, e.VY / speed, e.YawRate / speed,
				})
				// A pseudo-Huber loss, since a crash or a spin cannot be predicted.
				floats.Scale(math.Sqrt(2/(1+math.Sqrt(1+floats.Dot(scaled, scaled)/4))), scaled)
			})
			dst = append(dst, row...)
		}
	}
	for i, q := range p.parameters {
		dst = append(dst, (*q.Value-p.means[i])/q.Prior)
	}
	return dst
}

func (p *problem) values() (x []float64) {
	for _, q := range p.parameters {
		x = append(x, *q.Value)
	}
	return x
}

// normalEquations returns JᵀJ and Jᵀr, with each parameter in units of its prior. The Jacobian is by forward differences.
func (p *problem) normalEquations(r []float64) (*mat.SymDense, *mat.VecDense) {
	const probe = 1e-3
	jacobian := mat.NewDense(len(p.parameters), len(r), nil)
	for i, q := range p.parameters {
		was := *q.Value
		*q.Value += probe * q.Prior
		row := p.residuals(jacobian.RawRowView(i))
		floats.Sub(row, r)
		floats.Scale(1/probe, row)
		*q.Value = was
	}
	var normal mat.SymDense
	var gradient mat.VecDense
	normal.SymOuterK(1, jacobian)
	gradient.MulVec(jacobian, mat.NewVecDense(len(r), r))
	return &normal, &gradient
}

// try moves the parameters from x by a damped Gauss-Newton step.
func (p *problem) try(x []float64, normal *mat.SymDense, gradient *mat.VecDense, damping float64) {
	damped := mat.DenseCopyOf(normal)
	for i := range x {
		damped.Set(i, i, (1+damping)*normal.At(i, i))
	}
	var step mat.VecDense
	if step.SolveVec(damped, gradient) != nil {
		return
	}
	for i, q := range p.parameters {
		*q.Value = num.Clamp(x[i]-step.AtVec(i)*q.Prior, q.Lo, q.Hi)
	}
}

// Fit changes a model's parameters so that it predicts the drives' poses best, by the Levenberg-Marquardt method.
func Fit(drives []*Drive, m Model, parameters []Parameter) {
	const iterations, tries, leastGain = 12, 5, 0.002
	p, starts := &problem{model: m, parameters: parameters, drives: drives}, 0
	for _, d := range drives {
		starts += len(d.starts)
	}
	p.means, p.stride = p.values(), 1+starts/mostStarts
	r, damping := p.residuals(nil), 0.01
	for range iterations {
		x, cost := p.values(), floats.Dot(r, r)
		normal, gradient := p.normalEquations(r)
		for range tries {
			if p.try(x, normal, gradient, damping); floats.Dot(p.residuals(r), r) < cost {
				damping /= 4
				break
			}
			damping *= 6
		}
		if after := floats.Dot(r, r); !(after < cost) {
			for i, q := range parameters {
				*q.Value = x[i]
			}
			return
		} else if after > (1-leastGain)*cost {
			return
		}
	}
}
