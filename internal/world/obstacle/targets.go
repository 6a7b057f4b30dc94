package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// boxSide is the least that a racing car must show a lidar, in m.
const boxSide = 0.12

// target follows a cluster from scan to scan, to confirm it and to learn whether it moves.
type target struct {
	Dynamic
	hits    int
	moving  bool
	drove   bool   // whether it has ever moved
	renewed bool   // whether it has replaced the points that earlier laps left of it
	settled bool   // whether it has been shown to stand still
	now     extent // what this scan shows of it

	// A Kalman filter on the end of it that faces the lidar.
	end                          float64 // m along the line
	front                        bool    // which end that is
	endVar, covariance, speedVar float64

	// Where it was, a while ago. A thing has moved only if that place is seen to be empty.
	was            Point
	wasFor         float64 // s
	wasEnd, wasFar float64 // m along the line, of its near and far ends

	largest float64 // m, the greatest diagonal that scans have shown of it
	led     bool    // whether it has driven ahead of our car since it was last passed
	habits  habits
}

// confirmed asks more scans of a thing that few beams meet.
func (b *target) confirmed() bool { return b.hits >= 3 || b.hits == 2 && b.now.beams >= 8 }

func (b *target) predict(dt float64, road *Road) {
	const processNoise = 1.5 // m²/s³
	if b.moving && b.Unseen > 0 && b.Speed > 0 {
		b.Speed *= b.SpeedAt(road, b.Along+dt*b.Speed) / b.SpeedAt(road, b.Along)
	}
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
		f.targets[i].predict(dt, f.road)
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
		} else if b.moving {
			f.vacate(b)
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
		now: noExtent, speedVar: fastest * fastest, was: c.points[len(c.points)/2],
		Dynamic: Dynamic{ID: f.lastID, Along: f.lidar.Along + c.along.middle(), Length: c.along.size(), fromLine: c.fromLine, fromCentre: c.fromCentre},
	})
	return &f.targets[len(f.targets)-1]
}

func (f *Field) correct(b *target) {
	const noise, jump = 0.045, 0.3 // m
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

	stretch := f.road.Stretch(b.end, b.now.fromLine.middle())
	b.largest = max(b.largest, math.Hypot(seen.size()/stretch, b.now.fromLine.size()))
	b.Length = max(seen.size(), f.length*stretch)
	toMiddle := b.Length / 2
	if f.showsOnlyBox(b) { // the box may stand anywhere along the car
		b.Length, toMiddle = (2*f.length-boxSide)*stretch, boxSide/2
	}
	if b.Along = b.end + toMiddle; front {
		b.Along = b.end - toMiddle
	}
	f.measureLane(b)
}

// vacate follows the road beyond where a hidden target was last seen, for as far as it is in view and empty.
func (f *Field) vacate(b *target) {
	for b.Vacated < f.road.Ahead(b.LastSeen, b.Along) {
		along := b.LastSeen + b.Vacated
		if !f.ShowsFree(f.road.Section(along).Beside(b.Lane(f.road, along).middle())) && f.road.Ahead(f.lidar.Along, along) > f.length {
			return
		}
		b.Vacated += spacing
	}
}

// classify decides whether a target moves.
func (f *Field) classify(b *target) {
	const (
		starts, stops      = 0.35, 0.2 // m/s
		forward, backward  = 0.2, 0.35 // m; what comes out from behind a corner seems to come toward the car, but its far end stays
		restart            = 3         // s for which a car that has stopped ahead of ours is expected to drive on
		referenceAge, rest = 1, 0.4    // s
	)
	moved, small := b.end-b.wasEnd, max(b.now.along.size(), b.now.fromLine.size()) < 2.5*f.length
	far := f.lidar.Along + b.now.along.High
	farMoved := f.road.Ahead(b.wasFar, far)
	if b.hits == 1 {
		b.wasFar = far
	}
	if b.moving {
		if math.Abs(b.Speed) > stops {
			b.wasFor = 0
		}
		b.moving = b.wasFor < rest || b.led && b.wasFor < restart
	} else if small && b.hits > 3 && (b.Speed > starts && moved > forward || b.Speed < -starts && max(moved, farMoved) < -backward || b.Speed < -starts && moved < -2*backward) {
		past, _ := f.sweep.beyond(b.was.Vec)
		if b.moving = past > spacing || moved > 4*forward || min(moved, farMoved) > 1.5*forward || b.Speed < 0; b.moving {
			b.wasFor, b.drove = 0, true
			f.dropStatic(b)
		}
	}
	b.settled = !b.moving && (b.settled || b.hits > 5 && math.Abs(b.Speed) < stops)
	if b.wasFor == 0 || b.wasFor > referenceAge && !b.moving {
		for i := range f.clusters {
			if c := &f.clusters[i]; c.target == b {
				b.was, b.wasEnd, b.wasFar, b.wasFor = c.points[len(c.points)/2], b.end, far, 0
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

// rank counts the cars that ours has passed, and finds the one that it follows.
func (f *Field) rank() {
	nearest := math.Inf(1)
	for i := range f.targets {
		b := &f.targets[i]
		if !b.moving || b.Speed <= 0 {
			continue
		}
		ahead := f.road.Ahead(f.lidar.Along-f.sweep.Mount.X, b.Along)
		if ahead > 0 && ahead < nearest {
			nearest, f.followed = ahead, b.ID
		}
		if ahead > f.length/2 {
			b.led = true
		} else if b.led && ahead < -f.length {
			b.led, f.passes = false, f.passes+1
		}
	}
}

// Passes returns how many moving cars ours has passed.
func (f *Field) Passes() int { return f.passes }
