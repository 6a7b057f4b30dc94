package line

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
)

// lanes is how many places across the road a route chooses from. The middle one is the guide.
const lanes = 41

// route returns a way round that stays near a guide but clear of obstacles,
// which the centerline ignores. It is a shortest path over places along the
// guide's normals.
func (sh *shaper) route(c *track.Circuit, guide polyline.Loop) polyline.Loop {
	const maxShift = 4 // lanes from one point to the next
	n := len(guide)
	room := make([]float64, n)
	for i, p := range guide {
		room[i] = sh.field.at(p)
	}
	widest := slices.Index(room, slices.Max(room))
	slices.Sort(room)
	laneWidth := 3 * max(room[n/2], sh.car.Width/2) / (lanes - 1)
	spacing := guide.Length() / float64(n)
	place := func(i, lane int) r2.Vec {
		return step(guide.At(widest+i), float64(lane-lanes/2)*laneWidth, leftOf(guide.Tangent(widest+i)))
	}

	var costs [lanes]float64
	for lane := range costs {
		costs[lane] = math.Inf(1)
	}
	costs[lanes/2] = 0
	from := make([][lanes]uint8, n+1)
	for i := 1; i <= n; i++ {
		last := costs
		middle := guide.At(widest + i)
		own, _, _ := c.Locate(middle.X, middle.Y)
		for lane := range costs {
			costs[lane] = math.Inf(1)
			for k := max(lane-maxShift, 0); k <= min(lane+maxShift, lanes-1); k++ {
				slope := float64(lane-k) * laneWidth / spacing
				if cost := last[k] + slope*slope; cost < costs[lane] {
					costs[lane], from[i][lane] = cost, uint8(k)
				}
			}
			p, aside := place(i, lane), float64(lane-lanes/2)/(lanes/2)
			costs[lane] += aside*aside + sh.crowding(p)
			if progress, _, _ := c.Locate(p.X, p.Y); math.Abs(math.Remainder(progress-own, c.Length())) > laneWidth*lanes {
				costs[lane] += blockedCost
			}
		}
	}
	way := make(polyline.Loop, n)
	for i, lane := n, lanes/2; i > 0; i, lane = i-1, int(from[i][lane]) {
		way[(widest+i)%n] = place(i, lane)
	}
	return way
}

const blockedCost = 1e4

// crowding is the cost of a route through a point: nothing where the car has its margin.
func (sh *shaper) crowding(p r2.Vec) float64 {
	const marginCost = 20
	half, free := sh.car.Width/2, sh.field.at(p)
	short, overlap := max(0, 1-free/(half+sh.margin)), max(0, 1-free/half)
	return marginCost*short*short + blockedCost*overlap*overlap
}
