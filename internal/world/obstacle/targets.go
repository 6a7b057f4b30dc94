package obstacle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// target follows a cluster from scan to scan, to confirm it and to learn whether it moves.
type target struct {
	Dynamic
	id, hits int
	moving   bool
	now      extent // what this scan shows of it

	// A Kalman filter on the end of it that faces the lidar.
	end                          float64 // m along the line
	front                        bool    // which end that is
	endVar, covariance, speedVar float64

	// Where it was, a while ago. A thing has moved only if that place is seen to be empty.
	was    Point
	wasFor float64 // s
	wasEnd float64

	lane lane
}

// confirmed asks more scans of a thing that few beams meet.
func (b *target) confirmed() bool { return b.hits >= 3 || b.hits == 2 && b.now.beams >= 8 }

func (b *target) predict(dt float64) {
	const processNoise = 1.5 // m²/s³
	if b.moving || b.Unseen == 0 {
		b.end, b.Along = b.end+dt*b.Speed, b.Along+dt*b.Speed
	}
	b.endVar += dt * (2*b.covariance + dt*b.speedVar)
	b.covariance += dt * b.speedVar
	b.speedVar += dt * processNoise
	b.Unseen, b.wasFor, b.now = b.Unseen+dt, b.wasFor+dt, noExtent
}

// associate hands each cluster to the target that it is part of, and brings the targets up to date.
func (f *Field) associate(dt float64) {
	for i := range f.targets {
		f.targets[i].predict(dt)
	}
	for i := range f.clusters {
		c := &f.clusters[i]
		if c.target = f.targetOf(c); c.target != nil {
			c.target.now = c.target.now.with(c.extent)
		}
	}
	for i := range f.targets {
		if b := &f.targets[i]; b.now.beams > 0 {
			f.correct(b)
			f.classify(b)
		}
	}
}

func (f *Field) targetOf(c *cluster) (nearest *target) {
	const fastest = 4 // m/s, as a standard deviation
	least := math.Inf(1)
	for i := range f.targets {
		b := &f.targets[i]
		ahead, lane := f.road.Ahead(f.lidar.Along, b.Along), b.Lane(f.road, b.Along)
		along, across := c.along.outside(Span{ahead - b.Length/2, ahead + b.Length/2}), c.fromLine.outside(lane)
		apart := along + across + 0.1*math.Abs(c.fromLine.middle()-lane.middle())
		if along < 2*spacing+min(2*math.Sqrt(b.endVar), 2*f.length) && across < spacing+b.Unseen/2 && apart < least {
			nearest, least = b, apart
		}
	}
	if nearest != nil || len(f.targets) == cap(f.targets) {
		return nearest
	}
	f.lastID++
	f.targets = append(f.targets, target{
		id: f.lastID, now: noExtent, speedVar: fastest * fastest, was: c.points[len(c.points)/2],
		Dynamic: Dynamic{Along: f.lidar.Along + c.along.middle(), Length: c.along.size(), fromLine: c.fromLine, fromCentre: c.fromCentre},
	})
	return &f.targets[len(f.targets)-1]
}

func (f *Field) correct(b *target) {
	const noise, jump = 0.03, 0.3 // m
	seen := b.now.along
	end, front := f.lidar.Along+seen.Low, seen.middle() < 0
	if front {
		end = f.lidar.Along + seen.High
	}
	innovation, variance := f.road.Ahead(b.end, end), b.endVar+noise*noise
	if b.hits == 0 || front != b.front || math.Abs(innovation) > jump+3*math.Sqrt(variance) { // another part of it has come into view
		b.wasEnd += innovation
		b.end, b.front, b.endVar, b.covariance = b.end+innovation, front, noise*noise, 0
	} else {
		b.end, b.Speed = b.end+innovation*b.endVar/variance, b.Speed+innovation*b.covariance/variance
		b.speedVar -= b.covariance * b.covariance / variance
		b.endVar, b.covariance = b.endVar*noise*noise/variance, b.covariance*noise*noise/variance
	}
	b.hits, b.Unseen = b.hits+1, 0

	b.Length = max(seen.size(), f.length*f.road.Stretch(b.end, b.now.fromLine.middle()))
	if b.Along = b.end + b.Length/2; front {
		b.Along = b.end - b.Length/2
	}
	f.measureLane(b)
}

// classify decides whether a target moves.
func (f *Field) classify(b *target) {
	const (
		starts, stops      = 0.35, 0.2 // m/s
		forward, backward  = 0.2, 0.8  // m; what comes out from behind a corner seems to come toward the car
		referenceAge, rest = 1, 0.4    // s
	)
	moved, small := b.end-b.wasEnd, max(b.now.along.size(), b.now.fromLine.size()) < 2.5*f.length
	if b.moving {
		if math.Abs(b.Speed) > stops {
			b.wasFor = 0
		}
		b.moving = b.wasFor < rest
	} else if small && b.hits > 3 && (b.Speed > starts && moved > forward || b.Speed < -starts && moved < -backward) {
		past, _ := f.sweep.beyond(b.was.Vec)
		if b.moving = past > spacing || moved > 4*forward || b.Speed < 0; b.moving {
			b.wasFor = 0
			f.static = slices.DeleteFunc(f.static, func(m StaticPoint) bool { return m.target == b.id })
		}
	}
	if b.wasFor == 0 || b.wasFor > referenceAge {
		for i := range f.clusters {
			if c := &f.clusters[i]; c.target == b {
				b.was, b.wasEnd, b.wasFor = c.points[len(c.points)/2], b.end, 0
			}
		}
	}
}

// lost reports whether a target is no longer worth following.
func (f *Field) lost(b *target) bool {
	const (
		dropout = 0.12 // s
		hidden  = 2    // s for which a dynamic obstacle is predicted out of view
	)
	if !b.moving || b.Unseen < dropout {
		return b.Unseen > dropout || b.Unseen > 0 && b.hits == 1
	}
	// It is gone if beams pass through the whole of its lane.
	lane, section := b.Lane(f.road, b.Along), f.road.Section(b.Along)
	empty := true
	for _, offset := range [...]float64{lane.Low, lane.middle(), lane.High} {
		past, _ := f.sweep.beyond(section.Beside(offset))
		empty = empty && past > b.Length/2
	}
	return empty || b.Unseen > hidden || r2.Norm2(r2.Sub(section.At, f.lidar.Vec)) > 4*f.sweep.Reach*f.sweep.Reach
}
