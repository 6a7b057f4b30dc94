package planner

import (
	"math"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
)

// slowWhenWide lowers the speeds just ahead of a car that runs wide of its path in a bend, toward an edge that is
// room away from the path. Its tyres or its steering have nothing left, whatever the model says. It reports whether it did.
func slowWhenWide(speeds []float32, curvature, spacing, room float64, car vehicle.State, place kernel.CarPlace, v *Settings, lateral float64) bool {
	const (
		busy, slowest        = 0.35, 1.2 // of the sideways limit; m/s
		tolerated, roomShare = 0.6, 0.75 // of the clearance, or of the room if that is more
		lead, soon           = 0.2, 0.5  // s for which its drift is extrapolated; s of the path that is slowed
		gain                 = 5         // m/s for each m that it is wide
	)
	if !(car.VX > slowest) || math.Abs(curvature)*car.VX*car.VX < busy*lateral {
		return false
	}
	_, drift := vehicle.Rotate(car.VX, car.VY, place.Heading)
	wide := -math.Copysign(1, curvature) * (place.Offset + lead*drift)
	most := float32(max(car.VX+gain*(max(tolerated*v.Clearance, roomShare*room)-wide), slowest))
	slowed := false
	for i := range speeds[:min(int(soon*car.VX/spacing), len(speeds))] {
		if speeds[i] > most {
			speeds[i], slowed = most, true
		}
	}
	return slowed
}

// roomOutside returns the least room on the outside of the bend that the car is in, over the next stations.
// Beside obstacles none is counted on.
func (p *physics) roomOutside(direction float64, count int) float64 {
	road, room := p.route.course.Road(direction), math.Inf(1)
	if p.traffic.active() && p.traffic.detour.Bent() {
		return 0
	}
	for i := 0; i < count && road != nil; i++ {
		if s := &road.Sections[road.Wrap(p.route.first+i)]; p.Curves[0] > 0 {
			room = min(room, -s.Least)
		} else {
			room = min(room, s.Most)
		}
	}
	return room
}
