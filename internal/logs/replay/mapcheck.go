package replay

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/msgs"
)

// ChangeKind says how a place differs from the map.
type ChangeKind string

// The kinds of change.
const (
	Added   ChangeKind = "added"
	Removed ChangeKind = "removed"
)

// Meaning explains the kind.
func (k ChangeKind) Meaning() string {
	if k == Added {
		return "something stands here that the map lacks"
	}
	return "the map has a wall here that the beams pass through"
}

// MapChange is a place where the scans keep contradicting the map.
type MapChange struct {
	Kind ChangeKind `json:"kind"`
	X    float64    `json:"x"`
	Y    float64    `json:"y"`
	Size float64    `json:"size_m"`
}

const (
	changeCell = 0.2 // m
	// movedBy is how far from the map's wall a return must lie to contradict it, in m.
	movedBy = 0.3
)

type cell struct{ x, y int32 }

func cellAt(x, y float64) cell {
	return cell{int32(math.Floor(x / changeCell)), int32(math.Floor(y / changeCell))}
}

// votes count the beams that contradict the map in a cell, and those that agree with it.
type votes struct {
	against, agreeing int
	first, last       time.Duration // of those against
}

// mapCheck lays scans on the map, as an occupancy grid of what differs from it.
type mapCheck struct {
	measure func() *scanmatch.Map // is called only if there are scans
	walls   *scanmatch.Map
	mount   scanmatch.Pose
	aligner scanmatch.Aligner
	votes   map[ChangeKind]map[cell]votes
	ranges  []float32
	lastAt  time.Duration
	scans   int // that fitted well enough to count
}

func newMapCheck(walls func() *scanmatch.Map, lidarX float64) *mapCheck {
	return &mapCheck{measure: walls, mount: scanmatch.Pose{X: lidarX}, votes: map[ChangeKind]map[cell]votes{Added: {}, Removed: {}}}
}

// see takes a scan from a car in that state. One that does not fit the map is passed over, since the pose may be what is wrong.
func (c *mapCheck) see(now time.Duration, m *msgs.LaserScan, car vehicle.State) {
	const interval, mostBeams, reach, leastFit = 75 * time.Millisecond, 120, 5, 0.5 // m; the share on the walls
	if (now - c.lastAt).Abs() < interval {
		return
	}
	c.walls, c.ranges, c.lastAt = c.measure(), c.ranges[:0], now
	for _, r := range m.Ranges {
		if !(r > m.RangeMin && r < m.RangeMax) {
			r = 0
		}
		c.ranges = append(c.ranges, r)
	}
	scan := scanmatch.Scan{Ranges: c.ranges, First: float64(m.AngleMin), Step: float64(m.AngleIncrement)}
	pose := c.aligner.Align(c.walls, scan, c.mount, scanmatch.Pose{X: car.X, Y: car.Y, Yaw: car.Yaw}, scanmatch.Twist{}, interval.Seconds())
	if !c.aligner.Cloud.Usable() || !(c.walls.Fit(&c.aligner.Cloud, pose).OnWall > leastFit) {
		return
	}
	c.scans++
	lidar := pose.Compose(c.mount)
	for i := 0; i < len(c.ranges); i += 1 + len(c.ranges)/mostBeams {
		if r := float64(c.ranges[i]); r > 2*movedBy {
			dy, dx := math.Sincos(lidar.Yaw + scan.First + float64(i)*scan.Step)
			c.trace(now, lidar, dx, dy, r, reach)
		}
	}
}

// trace lets one beam vote on what lies within reach.
func (c *mapCheck) trace(now time.Duration, from scanmatch.Pose, dx, dy, distance, reach float64) {
	vote := func(kind ChangeKind, along float64, against bool) {
		at := cellAt(from.X+along*dx, from.Y+along*dy)
		v, known := c.votes[kind][at]
		switch {
		case along > reach, !known && !against && kind == Added: // most cells are free, and need no entry
			return
		case !against:
			v.agreeing++
		default:
			v.against, v.first, v.last = v.against+1, cmp.Or(v.first, now), now
		}
		c.votes[kind][at] = v
	}
	wall := c.walls.Cast(from.X, from.Y, dx, dy, distance+movedBy)
	for along := changeCell; along < min(distance, wall, reach)-movedBy; along += changeCell {
		vote(Added, along, false)
	}
	switch {
	case wall < distance-2*movedBy:
		vote(Removed, wall, true)
	case wall < distance+movedBy:
		vote(Removed, wall, false)
	case c.walls.Distance(from.X+distance*dx, from.Y+distance*dy) > movedBy:
		vote(Added, distance, true)
	}
}

// changes returns the places that were contradicted often and for long, the largest first. A passing car is neither.
// It is nil if no scan could be used.
func (c *mapCheck) changes() []MapChange {
	const leastVotes, leastTime, most = 8, time.Second, 50
	if c == nil || c.scans == 0 {
		return nil
	}
	changes := []MapChange{}
	for kind, ratio := range map[ChangeKind]float64{Added: 0.4, Removed: 4} { // beams also pass beside a small thing in its cell
		left := maps.Clone(c.votes[kind])
		maps.DeleteFunc(left, func(_ cell, v votes) bool {
			return v.against < leastVotes || float64(v.against) < ratio*float64(v.agreeing) || v.last-v.first < leastTime
		})
		for seed := range left {
			changes = append(changes, takeCluster(kind, seed, left))
		}
	}
	slices.SortFunc(changes, func(a, b MapChange) int {
		return cmp.Or(cmp.Compare(b.Size, a.Size), cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y), cmp.Compare(a.Kind, b.Kind))
	})
	return changes[:min(len(changes), most)]
}

// takeCluster removes the cells that are connected to seed, and describes their bounding box.
func takeCluster(kind ChangeKind, seed cell, cells map[cell]votes) MapChange {
	const gap = 2 // cells
	lo, hi := seed, seed
	delete(cells, seed)
	for open := []cell{seed}; len(open) > 0; open = open[1:] {
		at := open[0]
		lo, hi = cell{min(lo.x, at.x), min(lo.y, at.y)}, cell{max(hi.x, at.x), max(hi.y, at.y)}
		for x := at.x - gap; x <= at.x+gap; x++ {
			for y := at.y - gap; y <= at.y+gap; y++ {
				if _, ok := cells[cell{x, y}]; ok {
					delete(cells, cell{x, y})
					open = append(open, cell{x, y})
				}
			}
		}
	}
	return MapChange{kind, changeCell * float64(lo.x+hi.x+1) / 2, changeCell * float64(lo.y+hi.y+1) / 2, changeCell * float64(max(hi.x-lo.x, hi.y-lo.y)+1)}
}
