package line

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Reason is why a car cannot get through a place.
type Reason string

// The reasons.
const (
	TooNarrow Reason = "too narrow"
	TooSharp  Reason = "too sharp"
)

// Place is where the car cannot get through, in metres.
type Place struct {
	X   float64 `json:"x"`
	Y   float64 `json:"y"`
	Why Reason  `json:"why"`
}

// excess is positive by the share that a pose is beyond the lock, or the car's side beyond the edge.
func (sh *shaper) excess(p pose) float64 {
	return max(math.Abs(p.curvature)/sh.car.MaxCurvature()-1, -sh.car.clearance(sh.field, p)/sh.car.Width)
}

// tightPlaces returns the worst point of each stretch where the outline touches
// the edge or the line asks for more than full lock.
func (sh *shaper) tightPlaces(poses []pose, spacing float64) []Place {
	n, lock := len(poses), sh.car.MaxCurvature()
	excess := make([]float64, n)
	for i, p := range poses {
		excess[i] = sh.excess(p)
	}
	near := min(int((sh.car.Length+2/lock)/spacing), n/2)
	var places []Place
	for i, p := range poses {
		if excess[i] <= 0 {
			continue
		}
		worst, narrowest := true, p
		for k := n - near; k <= n+near && worst; k++ {
			j := (i + k) % n
			worst = excess[j] < excess[i] || excess[j] == excess[i] && j >= i
			if sh.field.at(poses[j].at) < sh.field.at(narrowest.at) {
				narrowest = poses[j]
			}
		}
		if !worst {
			continue
		}
		normal := leftOf(narrowest.tangent)
		if sh.field.reach(narrowest.at, normal)+sh.field.reach(narrowest.at, r2.Scale(-1, normal)) < sh.car.Width || math.Abs(p.curvature) < lock/2 {
			places = append(places, Place{narrowest.at.X, narrowest.at.Y, TooNarrow})
		} else {
			places = append(places, Place{p.at.X, p.at.Y, TooSharp})
		}
	}
	return places
}
