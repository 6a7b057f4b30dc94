package scanmatch

import "math"

const (
	// independentReturns is how many independent measurements a whole scan is worth:
	// its returns share the errors of the map, the mounting and the clock.
	independentReturns = 24
	// normalNoise is the error of a wall's direction in a grid, in rad.
	normalNoise = 0.2

	maxIterations = 10
)

// Match is a prior pose, corrected by a scan.
type Match struct {
	Pose       Pose
	Covariance Matrix // of Pose
	// Information is what the scan alone adds to the inverse covariance. It is singular in a corridor.
	Information Matrix
	// Residual is the mean distance of the matched returns from their walls, in m.
	Residual float64
	// WallDepth is the Cloud.WallDepth that would suit this scan best.
	WallDepth float64
}

// constraint is one return, linearised against its wall.
type constraint struct {
	x, y, yaw        float64 // the residual's Jacobian
	residual, weight float64 // m; 1/m²
}

// Match corrects a prior of that positive definite covariance by the cloud. It is an iterated Kalman
// update: Gauss-Newton steps on the returns' distances from the walls, with Geman-McClure weights.
// A return counts only if the prior's uncertainty can explain its distance, so obstacles do not pull.
func (m *Map) Match(c *Cloud, prior Pose, covariance Matrix) Match {
	const (
		annealing = 0.3   // of the prior's variance, kept in the gate at each step
		settled   = 0.004 // m
		arm       = 3     // m at which a turn is judged
	)
	var buffer [MaxPoints]constraint
	priorInformation := covariance.Inverse()
	match := Match{Pose: prior}
	gate, gateSize := 1.0, math.Sqrt(covariance[0][0]+covariance[1][1]+arm*arm*covariance[2][2])
	for range maxIterations {
		constraints := m.linearise(&buffer, c, match.Pose, &covariance, gate)
		discountDegenerate(constraints)
		pull, mean, size := residuals(constraints)
		match.Information, match.Residual, match.WallDepth = information(constraints), size, c.WallDepth-mean
		match.Covariance = priorInformation.Plus(match.Information).Inverse()
		home := priorInformation.Times(prior.Minus(match.Pose))
		step := match.Covariance.Times(Vector{home[0] + pull[0], home[1] + pull[1], home[2] + pull[2]})
		match.Pose = Pose{match.Pose.X + step[0], match.Pose.Y + step[1], match.Pose.Yaw + step[2]}
		if max(math.Abs(step[0]), math.Abs(step[1]), arm*math.Abs(step[2])) < settled && gateSize*math.Sqrt(gate) < rangeNoise(arm) {
			break
		}
		gate *= annealing
	}
	return match
}

// rangeNoise returns the standard deviation of a return's distance from its wall in the map, in m.
func rangeNoise(distance float64) float64 { return 0.06 + 0.012*distance }

// linearise returns a constraint for each return near a wall. gate scales the covariance that widens the robust weight.
func (m *Map) linearise(dst *[MaxPoints]constraint, c *Cloud, car Pose, covariance *Matrix, gate float64) []constraint {
	const (
		width   = 2.5 // standard deviations at which a weight is a quarter
		outlier = 2.5 // widths
	)
	share, count, v := min(1, independentReturns/float64(c.count)), 0, covariance
	sin, cos := math.Sincos(car.Yaw)
	for i := range c.count {
		p := &c.points[i]
		x, y, dx, dy := p.turned(sin, cos)
		residual, nx, ny, ok := m.facingWall(car.X+x, car.Y+y, dx, dy)
		residual += c.WallDepth
		arm := ny*x - nx*y
		predicted := nx*(nx*v[0][0]+2*(ny*v[0][1]+arm*v[0][2])) + ny*(ny*v[1][1]+2*arm*v[1][2]) + arm*arm*v[2][2]
		if scale := width * width * (p.variance + gate*predicted); ok && residual*residual < outlier*outlier*scale {
			robust, k := scale/(scale+residual*residual), &dst[count]
			k.x, k.y, k.yaw, k.residual, k.weight = nx, ny, arm, residual, share*p.weight*robust*robust
			count++
		}
	}
	return dst[:count]
}

// information returns Jᵀ·W·J.
func information(constraints []constraint) Matrix {
	var xx, xy, xz, yy, yz, zz float64
	for i := range constraints {
		k := &constraints[i]
		x, y := k.weight*k.x, k.weight*k.y
		xx, xy, xz, yy, yz, zz = xx+x*k.x, xy+x*k.y, xz+x*k.yaw, yy+y*k.y, yz+y*k.yaw, zz+k.weight*k.yaw*k.yaw
	}
	return Matrix{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}
}

// residuals returns −Jᵀ·W·r, and the weighted means of r and of its size.
func residuals(constraints []constraint) (pull Vector, mean, size float64) {
	var x, y, yaw float64
	weights := math.SmallestNonzeroFloat32
	for i := range constraints {
		k := &constraints[i]
		r := k.weight * k.residual
		x, y, yaw, mean, size, weights = x-r*k.x, y-r*k.y, yaw-r*k.yaw, mean+r, size+math.Abs(r), weights+k.weight
	}
	return Vector{x, y, yaw}, mean / weights, size / weights
}

// discountDegenerate removes what the errors of the walls' normals seem to say about the motion that
// the scan constrains least. Without it, the rough walls of a corridor would fix the position along it.
func discountDegenerate(constraints []constraint) {
	h := information(constraints)
	if h[2][2] == 0 {
		return
	}
	// The weakest shift, with the turn that best hides it: the least eigenvector of the Schur complement.
	xx, xy, yy := h[0][0]-h[0][2]*h[0][2]/h[2][2], h[0][1]-h[0][2]*h[1][2]/h[2][2], h[1][1]-h[1][2]*h[1][2]/h[2][2]
	sin, cos := math.Sincos(math.Atan2(-2*xy, yy-xx) / 2)
	turn := -(cos*h[0][2] + sin*h[1][2]) / h[2][2]
	for i := range constraints {
		k := &constraints[i]
		if along := k.x*cos + k.y*sin + k.yaw*turn; math.Abs(along) < normalNoise {
			k.x, k.y = k.x-along*cos, k.y-along*sin
		}
	}
}
