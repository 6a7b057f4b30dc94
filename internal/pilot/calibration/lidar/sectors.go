package lidar

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/scanmatch"
)

const (
	sectorCount = 180
	sectorAngle = 2 * math.Pi / sectorCount
)

// sectors holds what is known of each direction from the lidar. The first is straight ahead, and they run anticlockwise.
type sectors struct {
	all     [sectorCount]sector
	started bool
}

type sector struct {
	dx, dy float64 // its direction on the car
	body   body
	mask   mask
	seen   sample
}

// sample sums up the beams of one scan in one sector.
type sample struct {
	nearest      float32 // return beyond the car's outline; 0 with none
	blank, alive bool    // whether a beam was NaN; whether one was a return or +Inf
}

// clean overwrites the ranges that show the car itself with 0, and NaN with +Inf or 0. It reports whether the way ahead is masked.
func (s *sectors) clean(scan *obstacle.Scan, w *view, car *params.Vehicle, fit status.ScanFit) (maskedAhead bool) {
	const ahead = 2 // sectors to each side
	if !s.started {
		s.start(scan.Mount, car)
	}
	for i := range s.all {
		s.all[i].seen = sample{}
	}
	first, step := sectorsOf(scan)
	for i, r := range scan.Ranges {
		switch k := &s.all[uint(first+float64(i)*step)%sectorCount]; {
		case r != r:
			k.seen.blank = true
		case r > math.MaxFloat32:
			k.seen.alive = true
		case r > k.body.outline && (k.seen.nearest == 0 || r < k.seen.nearest):
			k.seen.nearest, k.seen.alive = r, true
		}
	}
	lidar := newRays(w, scan.Mount, fit)
	for i := range s.all {
		k := &s.all[i]
		k.body.observe(k, &lidar, w.travel)
		k.mask.observe(k, &lidar, w.travel, scan.Reach)
	}
	s.spreadMasks()
	free := float32(math.Inf(1))
	for i, r := range scan.Ranges {
		switch k := &s.all[uint(first+float64(i)*step)%sectorCount]; {
		case r != r && !k.mask.hides:
			scan.Ranges[i] = free
		case r != r, k.body.owns(r):
			scan.Ranges[i] = 0
		}
	}
	for i := -ahead; i <= ahead; i++ {
		maskedAhead = maskedAhead || s.all[(i+sectorCount)%sectorCount].mask.hides
	}
	return maskedAhead
}

// sectorsOf returns the first beam's sector, some turns on so that none is negative, and the step to the next.
func sectorsOf(scan *obstacle.Scan) (first, step float64) {
	return math.Remainder(scan.Mount.Yaw+scan.First, 2*math.Pi)/sectorAngle + 2*sectorCount + 0.5, scan.Step / sectorAngle
}

func (s *sectors) start(mount scanmatch.Pose, car *params.Vehicle) {
	s.started = true
	for i := range s.all {
		k := &s.all[i]
		k.dy, k.dx = math.Sincos(float64(i) * sectorAngle)
		k.body = newBody(k.dx, k.dy, mount, car)
	}
}

// rays looks from the lidar at the map.
type rays struct {
	walls    *scanmatch.Map
	x, y     float64
	sin, cos float64 // of the car's heading
	located  bool
	trusted  bool // whether the map's walls are real, and the pose fits them
}

func newRays(w *view, mount scanmatch.Pose, fit status.ScanFit) rays {
	at := scanmatch.PoseOf(w.car.State).Compose(mount)
	r := rays{walls: w.walls, x: at.X, y: at.Y, located: w.located, trusted: w.located && fit.Known && fit.Walled && !fit.Low}
	r.sin, r.cos = math.Sincos(w.car.Yaw)
	return r
}

func (r *rays) direction(k *sector) (dx, dy float64) {
	return r.cos*k.dx - r.sin*k.dy, r.sin*k.dx + r.cos*k.dy
}

// onWall reports whether a return at that range is near a wall of the map, or in one.
func (r *rays) onWall(k *sector, distance float64) bool {
	const tolerance = 0.15 // m
	dx, dy := r.direction(k)
	return r.located && r.walls.Distance(r.x+distance*dx, r.y+distance*dy) < tolerance
}

// meetsWall reports whether the map has a wall within that range.
func (r *rays) meetsWall(k *sector, reach float64) bool {
	dx, dy := r.direction(k)
	return r.walls.Cast(r.x, r.y, dx, dy, reach) < reach
}
