package line

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
)

const (
	lanes      = 61 // places across the road
	middleLane = lanes / 2

	crowdedCost = 20  // of a lane that leaves the car no margin
	blockedCost = 1e4 // of one on the edge
)

// road is a lattice along the centerline's normals, for a first way round the
// obstacles, which the centerline ignores. A way is a lane for each row.
type road struct {
	*shaper
	center    polyline.Loop
	laneWidth float64 // m
	costs     [][lanes]float64
	widest    int // the row where every way is in the middle lane
}

func newRoad(sh *shaper, c *track.Circuit) *road {
	r := &road{shaper: sh, center: c.Centerline().Resample(max(stationSpacing, c.Length()/(4*maxKnots)))}
	room := make([]float64, len(r.center))
	for i, p := range r.center {
		room[i] = sh.field.at(p)
	}
	r.widest = slices.Index(room, slices.Max(room))
	slices.Sort(room)
	r.laneWidth = 1.5 * max(room[len(room)/2], sh.car.Width/2) / middleLane
	r.costs = make([][lanes]float64, len(r.center))
	half := sh.car.Width / 2
	for i, middle := range r.center {
		own, _, _ := c.Locate(middle.X, middle.Y)
		left := leftOf(r.center.Tangent(i))
		for lane := range lanes {
			aside := float64(lane - middleLane)
			p := step(middle, aside*r.laneWidth, left)
			free := sh.field.at(p)
			progress, _, _ := c.Locate(p.X, p.Y)
			if apart := math.Abs(progress - own); min(apart, c.Length()-apart) > r.laneWidth*lanes {
				free = min(free, 0) // another stretch, beyond a wall
			}
			short, overlap := max(0, 1-free/(half+sh.margin)), max(0, 1-free/half)
			r.costs[i][lane] = aside*aside/(middleLane*middleLane) + crowdedCost*short*short + blockedCost*overlap*overlap
		}
	}
	return r
}

func (r *road) place(row, lane int) r2.Vec {
	return step(r.center[row], float64(lane-middleLane)*r.laneWidth, leftOf(r.center.Tangent(row)))
}

func (r *road) points(way []int) polyline.Loop {
	out := make(polyline.Loop, len(way))
	for row, lane := range way {
		out[row] = r.place(row, lane)
	}
	return out
}

// route returns the cheapest way, by dynamic programming.
func (r *road) route() []int {
	const maxShift = 4 // lanes from one row to the next
	n := len(r.center)
	slope := r.laneWidth * float64(n) / r.center.Length()
	var totals [lanes]float64
	for lane := range totals {
		totals[lane] = math.Inf(1)
	}
	totals[middleLane] = 0
	from := make([][lanes]uint8, n)
	for i := 1; i <= n; i++ {
		row, last := (r.widest+i)%n, totals
		for lane := range totals {
			least := math.Inf(1)
			for k := max(lane-maxShift, 0); k <= min(lane+maxShift, lanes-1); k++ {
				if total := last[k] + slope*slope*float64((lane-k)*(lane-k)); total < least {
					least, from[row][lane] = total, uint8(k)
				}
			}
			totals[lane] = least + r.costs[row][lane]
		}
	}
	way := make([]int, n)
	for i, lane := n, middleLane; i > 0; i-- {
		row := (r.widest + i) % n
		way[row], lane = lane, int(from[row][lane])
	}
	return way
}

// fork is an obstacle by the centerline that the car could pass on either side.
type fork struct{ row, lane int }

func (r *road) forks() []fork {
	var forks []fork
	near := r.car.Width/2 + r.margin
	fits := func(cost float64) bool { return cost < crowdedCost }
	for row, p := range r.center {
		room := r.field.at(p)
		if room >= near || room > r.field.at(r.center.At(row-1)) || room >= r.field.at(r.center.At(row+1)) {
			continue
		}
		reach, costs := min(int(2*near/r.laneWidth), middleLane), r.costs[row][:]
		beside := costs[middleLane-reach : middleLane+reach+1]
		// Only lanes between two that fit can hold an obstacle: the others hold the walls.
		first, last := slices.IndexFunc(costs, fits), lanes-1
		for last > first && !fits(costs[last]) {
			last--
		}
		obstacle, worst := -1, float64(blockedCost)/2
		for k, cost := range beside {
			if lane := middleLane - reach + k; lane > first && lane < last && cost > worst {
				obstacle, worst = lane, cost
			}
		}
		if obstacle >= 0 {
			forks = append(forks, fork{row, obstacle})
		}
	}
	return forks
}

// close blocks the side of a fork that a way takes.
func (r *road) close(f fork, way []int) (reopen func()) {
	was := r.costs[f.row]
	for lane := range lanes {
		if (lane > f.lane) == (way[f.row] > f.lane) {
			r.costs[f.row][lane] += blockedCost * lanes
		}
	}
	return func() { r.costs[f.row] = was }
}

// passes reports whether a way found room for the car at a fork.
func (r *road) passes(way []int, f fork) bool { return r.costs[f.row][way[f.row]] < crowdedCost }
