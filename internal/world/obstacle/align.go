package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
)

// The most that a scan is moved to fit the map, in m and rad.
const mostShift, mostTwist = 0.6, 0.2

// alignment fits each scan to the map's walls. A localiser that lags by 30 ms is
// 5° out in a hairpin, which would put the walls in the middle of the road.
type alignment struct {
	error  r3.Vec  // of the pose: m ahead, m to the left, and rad
	misfit float64 // m that the walls' echoes typically miss them by, after the fit
	echoes [72]struct {
		to       r2.Vec // from the lidar
		distance float64
	}
}

// fit moves the sweep of a car with that yaw onto the walls, by Gauss-Newton steps from the last scan's answer.
func (a *alignment) fit(w *sweep, yaw float64, clearance *costmap.Map) {
	const (
		keep       = 0.97 // of the last answer, so that one which nothing supports fades
		mostRounds = 6
		settled    = 0.015 // m
		arm        = 4     // m at which a twist is judged
	)
	count, stride := 0, len(w.Ranges)/len(a.echoes)+1
	for i, r := 0, w.ray(stride); i < len(w.Ranges); i += stride {
		if d := w.Ranges[i]; isEcho(d) {
			a.echoes[count].to, a.echoes[count].distance = r2.Sub(r.at(float64(d)), w.origin), float64(d)
			count++
		}
		r.next()
	}
	var start r3.Vec
	start.X, start.Y = vehicle.Rotate(keep*a.error.X, keep*a.error.Y, yaw)
	start.Z = keep * a.error.Z
	move := start
	for round := range mostRounds {
		step := a.step(count, w.origin, move, r3.Sub(start, move), round == 0, clearance)
		move = r3.Vec{X: num.Limit(move.X+step.X, mostShift), Y: num.Limit(move.Y+step.Y, mostShift), Z: num.Limit(move.Z+step.Z, mostTwist)}
		if max(math.Abs(step.X), math.Abs(step.Y), arm*math.Abs(step.Z)) < settled {
			break
		}
	}
	a.error.X, a.error.Y = vehicle.Rotate(move.X, move.Y, -yaw)
	a.error.Z = move.Z
	w.origin, w.heading = r2.Add(w.origin, r2.Vec{X: move.X, Y: move.Y}), w.heading+move.Z
}

// step returns the change of move that best brings the echoes onto the edge, with a weak pull by home.
func (a *alignment) step(count int, origin r2.Vec, move, home r3.Vec, first bool, clearance *costmap.Map) r3.Vec {
	const (
		shiftPull, twistPull = 0.5, 2 // in echoes
		span                 = 0.06   // m to each side, for the slope
	)
	rows := [3]r3.Vec{{X: shiftPull}, {Y: shiftPull}, {Z: twistPull}}
	sum := r3.Vec{X: shiftPull * home.X, Y: shiftPull * home.Y, Z: twistPull * home.Z}
	twist, missed, weights := unit(move.Z), 0.0, 1.0
	for _, e := range a.echoes[:count] {
		to := turned(e.to, twist)
		x, y := origin.X+move.X+to.X, origin.Y+move.Y+to.Y
		// What lies far from any wall is an obstacle, and must not pull.
		miss, scale := clearance.At(x, y), 0.05+0.02*e.distance
		if first {
			scale *= 1.5
		}
		if math.Abs(miss) > 5*scale {
			continue
		}
		slope := r3.Vec{X: (clearance.At(x+span, y) - clearance.At(x-span, y)) / (2 * span), Y: (clearance.At(x, y+span) - clearance.At(x, y-span)) / (2 * span)}
		if slope.X*to.X+slope.Y*to.Y > 0 { // the far face of a thin wall
			continue
		}
		slope.Z = slope.Y*to.X - slope.X*to.Y
		weight := scale * scale / (scale*scale + miss*miss)
		weight *= weight
		for i, along := range [...]float64{slope.X, slope.Y, slope.Z} {
			rows[i] = r3.Add(rows[i], r3.Scale(weight*along, slope))
		}
		sum, missed, weights = r3.Sub(sum, r3.Scale(weight*miss, slope)), missed+weight*math.Abs(miss), weights+weight
	}
	a.misfit = missed / weights
	// Cramer's rule.
	x, y, z := r3.Cross(rows[1], rows[2]), r3.Cross(rows[2], rows[0]), r3.Cross(rows[0], rows[1])
	return r3.Scale(1/r3.Dot(rows[0], x), r3.Vec{X: r3.Dot(x, sum), Y: r3.Dot(y, sum), Z: r3.Dot(z, sum)})
}

// tolerance returns how far inside the road a wall's echo may fall: m, and m for each m of range.
func (a *alignment) tolerance() (near, growth float64) { return 0.08 + 2*a.misfit, 0.018 }
