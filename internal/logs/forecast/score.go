package forecast

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
)

// Horizons are how far ahead each prediction is scored.
var Horizons = [...]time.Duration{200 * time.Millisecond, 500 * time.Millisecond, time.Second}

// Prediction says how well the motion was predicted from a pose and the recorded commands.
type Prediction struct {
	Horizon float64 `json:"horizon_s"`
	Count   int     `json:"count"`
	Model   Errors  `json:"model"`
	Hold    Errors  `json:"hold"` // of constant velocities
	Bicycle Errors  `json:"bicycle"`
}

// Errors are root mean squares at the end of a prediction.
type Errors struct {
	Position float64 `json:"position"` // m
	VX       float64 `json:"vx"`       // m/s
	VY       float64 `json:"vy"`       // m/s
	YawRate  float64 `json:"yaw_rate"` // rad/s
}

func errorsOf(predicted, logged vehicle.State) Errors {
	return Errors{
		math.Hypot(predicted.X-logged.X, predicted.Y-logged.Y),
		predicted.VX - logged.VX, predicted.VY - logged.VY, predicted.YawRate - logged.YawRate,
	}
}

// include adds f as the count-th error of the root mean square.
func (e *Errors) include(f Errors, count int) {
	one := func(rms, x float64) float64 { return math.Sqrt(rms*rms + (x*x-rms*rms)/float64(count)) }
	*e = Errors{one(e.Position, f.Position), one(e.VX, f.VX), one(e.VY, f.VY), one(e.YawRate, f.YawRate)}
}

// Score sets a model beside constant velocities and a bicycle, on the same predictions. It has a result for each horizon
// that any reaches. each, if not nil, is told the model's and the constant velocities' error at the end of the longest ones.
func (d *Drive) Score(m Model, bicycle *Bicycle, each func(at time.Duration, model, hold float64)) []Prediction {
	var sums [len(Horizons)]Prediction
	for i := range d.starts {
		s := &d.starts[i]
		var errs [3][len(Horizons)]Errors
		reached := len(Horizons)
		for k, model := range [...]Model{m, constantVelocity{m}, bicycle} {
			count := 0
			d.predict(s, model, func(h int, predicted, logged vehicle.State) { errs[k][h], count = errorsOf(predicted, logged), h+1 })
			reached = min(reached, count)
		}
		for h := range reached {
			sum := &sums[h]
			sum.Horizon, sum.Count = Horizons[h].Seconds(), sum.Count+1
			sum.Model.include(errs[0][h], sum.Count)
			sum.Hold.include(errs[1][h], sum.Count)
			sum.Bicycle.include(errs[2][h], sum.Count)
		}
		if last := len(Horizons) - 1; reached > last && each != nil {
			each(d.poses[s.pose].At+Horizons[last], errs[0][last].Position, errs[1][last].Position)
		}
	}
	results := []Prediction{}
	for _, sum := range sums {
		if sum.Count > 0 {
			results = append(results, sum)
		}
	}
	return results
}
