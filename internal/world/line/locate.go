package line

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/track"
)

// locator finds a point's place along a line that runs in the circuit's direction.
type locator struct {
	circuit  *track.Circuit
	poses    []pose
	spacing  float64 // m between poses
	beside   []int32 // the pose beside each point of the centerline
	perMeter float64 // points of the centerline
}

func newLocator(c *track.Circuit, poses []pose, spacing float64) *locator {
	center := c.Centerline()
	l := &locator{c, poses, spacing, make([]int32, len(center)), float64(len(center)) / c.Length()}
	// The line starts beside the centerline's start, and is followed from there.
	for k, i := 0, 0; k < len(center); k++ {
		gap := func(i int) float64 { return r2.Norm2(r2.Sub(center[k], poses[i%len(poses)].at)) }
		for _, stride := range [...]int{1, len(poses) - 1} {
			for gap(i+stride) < gap(i) {
				i = (i + stride) % len(poses)
			}
		}
		l.beside[k] = int32(i)
	}
	return l
}

func (l *locator) locate(x, y float64) (along, offset float64) {
	const (
		maxHops = 4
		maxHop  = 20  // poses
		far     = 1e9 // m
	)
	if !(math.Abs(x) < far && math.Abs(y) < far) {
		return 0, far
	}
	progress, _, _ := l.circuit.Locate(x, y)
	n := len(l.poses)
	i := int(l.beside[min(max(int(progress*l.perMeter), 0), len(l.beside)-1)])
	for hop := 0; ; hop++ {
		p := &l.poses[i]
		to := r2.Vec{X: x - p.at.X, Y: y - p.at.Y}
		ahead := r2.Dot(to, p.tangent)
		offset = r2.Cross(p.tangent, to)
		// Inside a bend the poses pass faster, and at its centre without limit.
		scale := 1 - p.curvature*offset
		if scale < 0.3 {
			scale = 0.3
		}
		poses := ahead / (scale * l.spacing)
		if math.Abs(poses) > maxHop {
			poses = math.Copysign(maxHop, poses)
		}
		if math.Abs(poses) <= 1 || hop == maxHops {
			if math.Abs(poses) <= 1 {
				offset -= p.curvature * ahead * poses * l.spacing / 2
			}
			return (float64(i) + poses) * l.spacing, offset
		}
		if i += int(poses+maxHop+0.5) - maxHop; i < 0 {
			i += n
		} else if i >= n {
			i -= n
		}
	}
}

// Locate returns how far a point is along the line, in [0, Length), and how far
// to its left, in metres. A point on the track belongs to its own stretch, even
// if another is nearer through a wall. The results are finite for any x and y,
// and it does not allocate.
func (l *Line) Locate(x, y float64) (along, offset float64) {
	along, offset = l.locator.locate(x, y)
	if l.reversed {
		along, offset = -along, -offset
	}
	length := l.Length()
	if along < 0 {
		along += length
	}
	if along >= length {
		along -= length
	}
	if along < 0 {
		along += length
	}
	return along, offset
}
