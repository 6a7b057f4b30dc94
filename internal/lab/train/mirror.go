package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dmdmpc/internal/logs/drivelog"
)

// withMirrorImages adds each stretch as it would have gone with left and right
// swapped, about the steering at which the car runs straight. A track is
// driven one way round, so without this a model knows one direction poorly.
func withMirrorImages(stretches []drivelog.Stretch) []drivelog.Stretch {
	straight := straightSteering(stretches)
	both := slices.Clone(stretches)
	for _, stretch := range stretches {
		image := slices.Clone(stretch)
		for i := range image {
			s := &image[i]
			s.Yaw, s.Roll, s.VY, s.YawRate = -s.Yaw, -s.Roll, -s.VY, -s.YawRate
			s.Steering = 2*straight - s.Steering
		}
		both = append(both, image)
	}
	return both
}

// straightSteering returns the steering at which the car runs straight, or 0
// if the logs cannot tell. It fits the coming yaw rate as linear in the present
// motion and in vx·(steering − straight). A plain line through steering and
// curvature would be thrown by counter-steering.
func straightSteering(stretches []drivelog.Stretch) float64 {
	const (
		ahead    = 10 // periods
		terms    = 5
		mostSlip = 0.4
		mostTrim = 0.2 // beyond it the estimate is likelier wrong than the car
	)
	most := int(drivelog.MovingSeconds(stretches)/drivelog.Period) + 1
	causes, effects := make([]float64, 0, terms*most), make([]float64, 0, most)
	for _, stretch := range stretches {
		for i := 0; i+ahead < len(stretch); i++ {
			s := &stretch[i]
			if s.VX < 1 || math.Abs(s.VY) > mostSlip*s.VX {
				continue
			}
			steered := 0.0
			for _, next := range stretch[i : i+ahead] {
				steered += next.Steering / ahead
			}
			causes = append(causes, s.VX, s.VX*steered, s.YawRate, s.VY, s.VX*s.YawRate)
			effects = append(effects, stretch[i+ahead].YawRate)
		}
	}
	var gains mat.VecDense
	if n := len(effects); n < drivelog.Second || gains.SolveVec(mat.NewDense(n, terms, causes), mat.NewVecDense(n, effects)) != nil {
		return 0
	}
	if straight := -gains.AtVec(0) / gains.AtVec(1); math.Abs(straight) < mostTrim {
		return straight
	}
	return 0
}
