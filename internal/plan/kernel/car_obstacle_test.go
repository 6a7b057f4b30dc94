package kernel

import (
	"math"
	"testing"
)

func TestAvoidChargesForTheNearestPoint(t *testing.T) {
	scene := carScene{cost: CarCost{Radius: 0.2, Margin: 0.3, ClearanceWeight: 100}}
	var points ObstaclePoints
	for i := range 2 * maxObstaclePoints {
		points.Add(50, float64(i), 9)
	}
	points.Add(11, 22, 1) // takes the place of a worse one
	points.Add(11, 21, 10)
	for _, k := range Available() {
		// Cars that face north, 0.25 m to the point's west, and each 5 cm further south than the last.
		roller := CarRoller{carMemory: new(carMemory)}
		b := &roller.block
		for i := range Lanes {
			b.x[i], b.y[i], b.sin[i] = 7.5, 20-0.5*float32(i), 1
		}
		avoidStage(k.Name)(b, &scene, &obstacleScene{xMin: 10, yMin: 20, cell: 0.1, reach: 0.2}, &points)
		for i := range Lanes {
			near := max(0.5-math.Hypot(0.25, max(0.05*float64(i)-0.2, 0)), 0)
			if want := 300 * near * near; math.Abs(float64(b.cost[i])-want) > 0.01 {
				t.Errorf("%s, lane %d: %g, want %g", k.Name, i, b.cost[i], want)
			}
		}
	}
}
