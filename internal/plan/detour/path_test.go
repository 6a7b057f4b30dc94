package detour

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
)

func TestSolveFindsTheLeastOfItsSum(t *testing.T) {
	var x row
	var q quadratic
	random := rand.New(rand.NewPCG(1, 2))
	for k := range knots {
		x[k], q.pull[k], q.target[k] = random.NormFloat64(), random.Float64(), random.NormFloat64()
		q.weight[k], q.own[k], q.bend[k] = random.Float64(), random.Float64(), random.NormFloat64()
	}
	sum := func(x row) (total float64) {
		for k := 1; k < knots; k++ {
			if total += q.pull[k]*x[k]*x[k] - 2*q.target[k]*x[k]; k < knots-1 {
				bend := x[k-1] - 2*x[k] + x[k+1]
				excess := bend + q.own[k]*x[k] - q.bend[k]
				total += bend*bend + q.weight[k]*excess*excess
			}
		}
		return total
	}
	before := x
	if new(bandSolver).solve(&x, &q); [held]float64(x[:]) != [held]float64(before[:]) {
		t.Error("a held knot has moved")
	}
	for k := held; k < knots; k++ {
		up, down := x, x
		up[k], down[k] = x[k]+1, x[k]-1
		if slope := (sum(up) - sum(down)) / 2; math.Abs(slope) > 1e-9 {
			t.Errorf("knot %d: a slope of %g", k, slope)
		}
	}
}

func TestAnOffsetFromACircleIsACircle(t *testing.T) {
	stations := []line.Station{{Curvature: 0.5}, {Curvature: 0.5}, {Curvature: 0.5}}
	p := Planner{Request: Request{Road: &obstacle.Road{Line: &line.Line{Stations: stations, Spacing: 0.1}, Sections: make([]obstacle.Section, 3)}}}
	for _, offset := range []float64{-1, 0.7} {
		if curvature, length := p.shifted(0, offset, 0, 0); math.Abs(curvature-1/(2-offset)) > 1e-12 || math.Abs(length-(2-offset)/2) > 1e-12 {
			t.Errorf("%g m inside a radius of 2 m: curvature %g, length %g", offset, curvature, length)
		}
	}
}
