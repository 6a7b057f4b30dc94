package scanmatch

import (
	"math"

	"dmdmpc/internal/base/num"
)

// MaxPoints is the most returns of a scan that are matched. More add little, since neighbours share the map's errors.
const MaxPoints = 120

// Scan is one sweep of a lidar.
type Scan struct {
	// Ranges are in m. Only a positive, finite one is a return.
	Ranges      []float32
	First, Step float64 // rad in the lidar's frame: of the first beam, and between beams
	BeamTime    float64 // s from one beam to the next; negative if the last was measured first
}

// Twist is the car's motion in its own frame, in m/s and rad/s.
type Twist struct{ VX, VY, YawRate float64 }

// Cloud is a thinned scan, in the car's frame at the time of the middle beam.
type Cloud struct {
	// WallDepth is how far behind the faces of the map's walls the returns are expected, in m. Fill keeps it.
	// A mapper draws walls thicker than they are, and a lidar that looks ahead would be pushed back by that.
	WallDepth float64

	points [MaxPoints]point
	count  int
}

type point struct {
	x, y     float64 // m
	dx, dy   float64 // the beam's direction
	distance float64 // m from the lidar
	variance float64 // of its distance from a wall of the map, in m²
	weight   float64 // 1/m², less for a near return, which its neighbours repeat
}

// Len returns the number of returns that were kept.
func (c *Cloud) Len() int { return c.count }

// Usable reports whether the cloud can say anything of a pose. A covered lidar's returns would fit beside any wall.
func (c *Cloud) Usable() bool {
	const least, beyond = 8, 0.7 // returns; m
	far := 0
	for i := 0; i < c.count && far < least; i++ {
		if c.points[i].distance > beyond {
			far++
		}
	}
	return far == least
}

// LearnWallDepth moves WallDepth toward a Match's, dt seconds after the last.
func (c *Cloud) LearnWallDepth(depth, dt float64) {
	const lag, most = 1.5, 0.1 // s, m
	c.WallDepth = num.Limit(num.Follow(c.WallDepth, depth, dt, lag), most)
}

// Fill overwrites the cloud with a scan from a lidar at mount on the car, de-skewed for a constant twist.
func (c *Cloud) Fill(s Scan, mount Pose, twist Twist) {
	var total float32
	returns := 0
	for _, r := range s.Ranges {
		if isReturn(r) {
			total, returns = total+footprint(r), returns+1
		}
	}
	spacing := total / MaxPoints
	if returns <= MaxPoints {
		spacing = 0
	}
	c.count = 0
	middle, covered := float64(len(s.Ranges)-1)/2, spacing/2
	for i, r := range s.Ranges {
		if !isReturn(r) {
			continue
		}
		if covered += footprint(r); covered >= spacing && c.count < MaxPoints {
			covered -= spacing
			c.points[c.count] = deskewed(float64(r), s.First+float64(i)*s.Step, (float64(i)-middle)*s.BeamTime, mount, twist)
			c.count++
		}
	}
}

// Thin overwrites dst with at most that many of the returns that are nearer to the car than reach.
func (c *Cloud) Thin(dst *Cloud, most int, reach float64) {
	dst.WallDepth, dst.count = c.WallDepth, 0
	for _, p := range c.points[:c.count] {
		if p.x*p.x+p.y*p.y < reach*reach {
			dst.points[dst.count] = p
			dst.count++
		}
	}
	if all := dst.count; all > most {
		for i := range most {
			dst.points[i] = dst.points[i*all/most]
		}
		dst.count = most
	}
}

func isReturn(r float32) bool { return r > 0 && r <= math.MaxFloat32 }

// footprint is a return's share of the thinned scan. It grows with range, so that a
// car close by takes few points, and the far end of a corridor keeps some.
func footprint(r float32) float32 {
	const near, far = 1, 6 // m
	switch {
	case r < near:
		return near
	case r > far:
		return far
	}
	return r
}

// deskewed places a return that was measured t seconds after the middle beam.
func deskewed(distance, bearing, t float64, mount Pose, twist Twist) point {
	turn := num.Limit(t*twist.YawRate, 1)
	// The car's way is an arc, here to second order in the turn.
	x := mount.X*(1-turn*turn/2) - mount.Y*turn + t*(twist.VX-twist.VY*turn/2)
	y := mount.Y*(1-turn*turn/2) + mount.X*turn + t*(twist.VY+twist.VX*turn/2)
	dy, dx := math.Sincos(mount.Yaw + bearing + turn)
	const near = 2 // m
	variance := rangeNoise(distance) * rangeNoise(distance)
	return point{x + distance*dx, y + distance*dy, dx, dy, distance, variance, min(distance, near) / (near * variance)}
}

// turned returns the point in a frame in which the car has that heading.
func (p *point) turned(sin, cos float64) (x, y, dx, dy float64) {
	return cos*p.x - sin*p.y, sin*p.x + cos*p.y, cos*p.dx - sin*p.dy, sin*p.dx + cos*p.dy
}
