package scanmatch

import (
	"math"

	"dmdmpc/internal/car/vehicle"
)

// Pose is a position in m and a heading in rad.
type Pose struct{ X, Y, Yaw float64 }

// Compose returns the pose that q, given in p's frame, has in the frame that p is given in.
func (p Pose) Compose(q Pose) Pose {
	x, y := vehicle.Rotate(q.X, q.Y, p.Yaw)
	return Pose{p.X + x, p.Y + y, vehicle.WrapAngle(p.Yaw + q.Yaw)}
}

// Inverse returns the pose whose composition with p is zero.
func (p Pose) Inverse() Pose {
	x, y := vehicle.Rotate(-p.X, -p.Y, -p.Yaw)
	return Pose{x, y, -p.Yaw}
}

// Minus returns p − q in x, y and yaw, the last within ±π.
func (p Pose) Minus(q Pose) Vector {
	return Vector{p.X - q.X, p.Y - q.Y, vehicle.WrapAngle(p.Yaw - q.Yaw)}
}

// Near reports whether q is within that many metres and radians of p.
func (p Pose) Near(q Pose, distance, angle float64) bool {
	x, y := p.X-q.X, p.Y-q.Y
	return x*x+y*y <= distance*distance && math.Abs(vehicle.WrapAngle(p.Yaw-q.Yaw)) <= angle
}

// Vector is a change of x, y and yaw.
type Vector [3]float64

// Dot returns the inner product.
func (v Vector) Dot(w Vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

// Matrix is a symmetric covariance or information matrix over x, y and yaw.
// It is a value, because gonum's factorisations allocate.
type Matrix [3][3]float64

// Diagonal returns the covariance of independent errors with those standard deviations, in m and rad.
func Diagonal(position, heading float64) Matrix {
	return Matrix{{0: position * position}, {1: position * position}, {2: heading * heading}}
}

// Times returns m·v.
func (m *Matrix) Times(v Vector) Vector { return Vector{v.Dot(m[0]), v.Dot(m[1]), v.Dot(m[2])} }

// Plus returns m + n.
func (m Matrix) Plus(n Matrix) Matrix {
	for i := range m {
		for j := range m {
			m[i][j] += n[i][j]
		}
	}
	return m
}

// Inverse returns the inverse of a positive definite matrix.
func (m Matrix) Inverse() Matrix {
	xx, xy, xz := m[1][1]*m[2][2]-m[1][2]*m[1][2], m[0][2]*m[1][2]-m[0][1]*m[2][2], m[0][1]*m[1][2]-m[0][2]*m[1][1]
	yy, yz, zz := m[0][0]*m[2][2]-m[0][2]*m[0][2], m[0][1]*m[0][2]-m[0][0]*m[1][2], m[0][0]*m[1][1]-m[0][1]*m[0][1]
	s := 1 / (m[0][0]*xx + m[0][1]*xy + m[0][2]*xz)
	return Matrix{{s * xx, s * xy, s * xz}, {s * xy, s * yy, s * yz}, {s * xz, s * yz, s * zz}}
}

// Deviation returns a covariance's standard deviation of position in its worst direction, in m.
func (m *Matrix) Deviation() float64 {
	return math.Sqrt((m[0][0]+m[1][1])/2 + math.Hypot((m[0][0]-m[1][1])/2, m[0][1]))
}
