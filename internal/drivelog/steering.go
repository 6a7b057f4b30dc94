package drivelog

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Steering is the straight line that best ties the path's curvature to the
// steering, where the car rolls forward without sliding.
type Steering struct {
	Curvature   float64 // 1/m per unit of steering; negative if positive steering turns right
	Straight    float64 // the steering at which the car runs straight
	Correlation float64 // between the two; 0, like the rest, if the log cannot tell
}

// FitSteering finds how the car in the stretches answers its steering.
func FitSteering(stretches []Stretch) Steering {
	const (
		answerSteps = 5    // periods from a command to its effect
		mostSlip    = 0.1  // rad; beyond it drivers steer against the turn
		mostTrim    = 0.25 // a larger offset is an artefact of driving in one direction
	)
	var steering, curvature []float64
	for _, stretch := range stretches {
		for i := answerSteps; i < len(stretch); i++ {
			if s := &stretch[i]; s.VX > 1 && math.Abs(s.VY) < mostSlip*s.VX {
				steering = append(steering, stretch[i-answerSteps].Steering)
				curvature = append(curvature, s.YawRate/s.VX)
			}
		}
	}
	if len(steering) < Second {
		return Steering{}
	}
	correlation := stat.Correlation(steering, curvature, nil)
	if math.IsNaN(correlation) {
		return Steering{}
	}
	offset, slope := stat.LinearRegression(steering, curvature, nil, false)
	fit := Steering{Curvature: slope, Correlation: correlation}
	if straight := -offset / slope; math.Abs(straight) < mostTrim {
		fit.Straight = straight
	}
	return fit
}
