package obstacle

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/costmap"
)

// The most that a scan is moved to fit the map, in m and rad.
const maxShift, maxRotation = 0.6, 0.2

// alignment fits each scan to the map's walls. A localiser that lags by 30 ms is
// 5° out in a hairpin, which would put the walls in the middle of the road.
type alignment struct {
	error    r3.Vec  // of the pose: m ahead, m to the left, and rad
	residual float64 // m that the walls' returns typically miss them by, after the fit
	returns  [72]struct {
		to       r2.Vec // from the lidar
		distance float64
	}
	// The normal equations of a step, kept here so that they stay off the heap.
	normal [9]float64
	right  [3]float64
}

// fit moves the sweep of a car with that yaw onto the walls, by Gauss-Newton steps from the last scan's answer.
func (a *alignment) fit(w *sweep, yaw float64, clearance *costmap.Map) {
	const (
		keep       = 0.97 // of the last answer, so that one which nothing supports fades
		mostRounds = 6
		settled    = 0.015 // m
		arm        = 4     // m at which a rotation is judged
	)
	count, stride := 0, len(w.Ranges)/len(a.returns)+1
	for i, r := 0, w.ray(stride); i < len(w.Ranges); i += stride {
		if d := w.Ranges[i]; isReturn(d) {
			a.returns[count].to, a.returns[count].distance = r2.Sub(r.at(float64(d)), w.origin), float64(d)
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
		move = r3.Vec{X: num.Limit(move.X+step.X, maxShift), Y: num.Limit(move.Y+step.Y, maxShift), Z: num.Limit(move.Z+step.Z, maxRotation)}
		if max(math.Abs(step.X), math.Abs(step.Y), arm*math.Abs(step.Z)) < settled {
			break
		}
	}
	a.error.X, a.error.Y = vehicle.Rotate(move.X, move.Y, -yaw)
	a.error.Z = move.Z
	w.origin, w.heading = r2.Add(w.origin, r2.Vec{X: move.X, Y: move.Y}), w.heading+move.Z
}

// step returns the change of move that best brings the returns onto the edge, with a weak pull toward the prior.
func (a *alignment) step(count int, origin r2.Vec, move, prior r3.Vec, first bool, clearance *costmap.Map) r3.Vec {
	const (
		shiftPrior, rotationPrior = 0.5, 2 // in returns
		span                      = 0.06   // m to each side, for the gradient
	)
	rows := [3]r3.Vec{{X: shiftPrior}, {Y: shiftPrior}, {Z: rotationPrior}}
	sum := r3.Vec{X: shiftPrior * prior.X, Y: shiftPrior * prior.Y, Z: rotationPrior * prior.Z}
	rotation, residuals, weights := r2.NewRotation(move.Z, r2.Vec{}), 0.0, 1.0
	for _, e := range a.returns[:count] {
		to := rotation.Rotate(e.to)
		x, y := origin.X+move.X+to.X, origin.Y+move.Y+to.Y
		// What lies far from any wall is an obstacle, and must not pull.
		innovation, scale := clearance.At(x, y), 0.05+0.02*e.distance
		if first {
			scale *= 1.5
		}
		if math.Abs(innovation) > 5*scale {
			continue
		}
		gradient := r3.Vec{X: (clearance.At(x+span, y) - clearance.At(x-span, y)) / (2 * span), Y: (clearance.At(x, y+span) - clearance.At(x, y-span)) / (2 * span)}
		if gradient.X*to.X+gradient.Y*to.Y > 0 { // the far face of a thin wall
			continue
		}
		gradient.Z = gradient.Y*to.X - gradient.X*to.Y
		weight := scale * scale / (scale*scale + innovation*innovation)
		weight *= weight
		for i, along := range [...]float64{gradient.X, gradient.Y, gradient.Z} {
			rows[i] = r3.Add(rows[i], r3.Scale(weight*along, gradient))
		}
		sum, residuals, weights = r3.Sub(sum, r3.Scale(weight*innovation, gradient)), residuals+weight*math.Abs(innovation), weights+weight
	}
	a.residual = residuals / weights
	for i, row := range rows {
		a.normal[3*i], a.normal[3*i+1], a.normal[3*i+2] = row.X, row.Y, row.Z
	}
	a.right = [3]float64{sum.X, sum.Y, sum.Z}
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: 3, Stride: 3, Data: a.normal[:]})
	if !ok {
		return r3.Vec{}
	}
	lapack64.Potrs(factor, blas64.General{Rows: 3, Cols: 1, Stride: 1, Data: a.right[:]})
	return r3.Vec{X: a.right[0], Y: a.right[1], Z: a.right[2]}
}

// tolerance returns how far inside the road a wall's return may fall: m, and m for each m of range.
func (a *alignment) tolerance() (near, growth float64) { return 0.08 + 2*a.residual, 0.018 }
