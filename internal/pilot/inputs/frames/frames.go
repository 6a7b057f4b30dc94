// Package frames follows tf far enough to say where one car is on the map.
package frames

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/msgs"
)

const (
	// mostLinks bounds the memory and the search. Further ones displace those that are longest silent.
	mostLinks = 128
	// longestChain also ends the search in a tree that has a loop.
	longestChain = 6
	// A link that is not static counts for three of its usual gaps after it was last heard, within these.
	shortestLife, longestLife = 500 * time.Millisecond, 3 * time.Second
)

// bases are the names of a car's frames, best first. Each may have a prefix.
var bases = [...]string{"base_link", "base_footprint", "laser"}

// Name returns a frame's name without the leading slash of ROS 1.
func Name(frame string) string { return strings.TrimPrefix(frame, "/") }

// Root returns the frame that poses are sought in, for a value of map_frame.
func Root(mapFrame string) string { return cmp.Or(Name(mapFrame), "map") }

func leaf(frame string) string { return frame[strings.LastIndexByte(frame, '/')+1:] }

// IsLidar reports whether a frame is the lidar's.
func IsLidar(frame string) bool { return leaf(frame) == "laser" }

// A link is known by both its ends, since a particle filter gives the lidar a second parent.
type link struct {
	parent, child string
	transform     msgs.Transform
	stamp         msgs.Time
	heard         time.Duration
	restamped     time.Duration // when its stamp last changed
	gap           time.Duration // the longest of late between two messages
	static        bool
	news, moved   bool // since the last Locate: whether it was heard, and changed
}

func (l *link) live(now time.Duration) bool {
	return l.static || now-l.heard < min(max(3*l.gap, shortestLife), longestLife)
}

// Tree holds the latest transform of each link. It allocates nothing.
type Tree struct {
	links      [mostLinks]link
	count      int
	correction Correction // at the last Locate
}

// Add takes a message of /tf or /tf_static.
func (t *Tree) Add(now time.Duration, m *msgs.TFMessage, static bool) {
	for i := range m.Transforms {
		one := &m.Transforms[i]
		parent, child := Name(one.Header.FrameID), Name(one.ChildFrameID)
		l, gap, restamped, moved := t.slot(parent, child), shortestLife, now, false
		if l.parent == parent && l.child == child {
			gap = max(min(now-l.heard, longestLife), l.gap-l.gap/16)
			if moved = l.moved || l.transform != one.Transform; l.stamp == one.Header.Stamp {
				restamped = l.restamped
			}
		}
		*l = link{parent, child, one.Transform, one.Header.Stamp, now, restamped, gap, static, true, moved}
	}
}

func (t *Tree) slot(parent, child string) *link {
	oldest := &t.links[0]
	for i := range t.count {
		l := &t.links[i]
		if l.child == child && l.parent == parent {
			return l
		}
		if l.heard < oldest.heard {
			oldest = l
		}
	}
	if t.count == mostLinks {
		return oldest
	}
	t.count++
	return &t.links[t.count-1]
}

// chain holds the links from a frame up to the root.
type chain struct {
	links [longestChain]*link
	count int
}

// climb extends c from the frame to the root, by the fewest live links.
func (t *Tree) climb(c *chain, now time.Duration, frame, root string) bool {
	for depth := 1; depth <= longestChain; depth++ {
		if budget := 4 * mostLinks; t.climbWithin(c, now, frame, root, depth, &budget) {
			return true
		}
	}
	return false
}

func (t *Tree) climbWithin(c *chain, now time.Duration, frame, root string, depth int, budget *int) bool {
	if *budget--; frame == root || c.count == depth || *budget < 0 {
		return frame == root
	}
	for i := range t.count {
		if l := &t.links[i]; l.child == frame && l.live(now) {
			c.links[c.count] = l
			c.count++
			if t.climbWithin(c, now, l.parent, root, depth, budget) {
				return true
			}
			c.count--
		}
	}
	return false
}

// Base returns the car's frame among those that hang from the root, or "" if
// there is none. Of several cars it takes the one with no prefix, or else the
// one called ego; failing that, it is ambiguous.
func (t *Tree) Base(now time.Duration, root string) (base string, ambiguous bool) {
	best := math.MaxInt
	for i := range t.count {
		frame := t.links[i].child
		const owners = 3 // no prefix, ego, and any other
		rank := owners * slices.Index(bases[:], leaf(frame))
		switch {
		case rank < 0:
			continue
		case strings.HasPrefix(frame, "ego"):
			rank++
		case frame != leaf(frame):
			rank += 2
		}
		if rank > best || frame == base || !t.climb(new(chain), now, frame, root) {
			continue
		}
		base, best, ambiguous = frame, rank, rank == best
	}
	return base, ambiguous
}

// Locate returns the base's pose in the root's frame, if the link that moves
// with the car has been renewed since the last call. That link is the nearest to
// the base that is not static, and gives the stamp. Those above it are
// corrections, which localisers post-date, so their latest values count.
func (t *Tree) Locate(now time.Duration, root, base string) (pose msgs.Pose, stamp msgs.Time, ok bool) {
	var c chain
	if !t.climb(&c, now, base, root) {
		return pose, stamp, false
	}
	links := c.links[:c.count]
	moving := slices.IndexFunc(links, func(l *link) bool { return !l.static && !rigid(l) })
	if moving < 0 || !links[moving].news {
		return pose, stamp, false
	}
	links[moving].news, t.correction = false, None
	for _, l := range links[moving+1:] {
		switch {
		case l.static:
		case l.moved:
			l.moved, t.correction = false, Changed
		case now-l.restamped > shortestLife:
			t.correction = max(t.correction, Stale)
		default:
			t.correction = max(t.correction, Repeated)
		}
	}
	return c.pose(), links[moving].stamp, true
}

// OnCar returns the pose of a sensor's frame in the car's, by static links. An empty base is base_link or base_footprint, under any prefix.
func (t *Tree) OnCar(frame, base string) (pose msgs.Pose, ok bool) {
	for _, name := range bases[:2] {
		for i := range t.count {
			var c chain
			if root := t.links[i].parent; (root == base || leaf(root) == name) && t.climb(&c, 0, frame, root) && c.count > 0 {
				return c.pose(), true
			}
		}
	}
	return pose, false
}

// pose returns that of the chain's first frame in its last.
func (c *chain) pose() msgs.Pose {
	var place r3.Vec
	turn := quat.Number{Real: 1}
	for _, l := range c.links[:c.count] {
		r := l.transform.Rotation
		q := quat.Number{Real: r.W, Imag: r.X, Jmag: r.Y, Kmag: r.Z}
		if length := quat.Abs(q); length > 0 { // a zero is left for the caller to find
			q = quat.Scale(1/length, q)
		}
		place, turn = r3.Add(r3.Rotation(q).Rotate(place), r3.Vec(l.transform.Translation)), quat.Mul(q, turn)
	}
	return msgs.Pose{Position: msgs.Point(place), Orientation: msgs.Quaternion{X: turn.Imag, Y: turn.Jmag, Z: turn.Kmag, W: turn.Real}}
}

// Correction says what became of the links above the one that moves with the car, which a localiser sends.
type Correction uint8

// The states of a correction. Of several links, the last in this list counts.
const (
	None     Correction = iota // there is no such link
	Stale                      // it is repeated under an old stamp
	Repeated                   // it is repeated under new stamps
	Changed
)

// Correction describes the pose just located.
func (t *Tree) Correction() Correction { return t.correction }

// rigid reports whether a link joins two parts of the car, which some stacks repeat on /tf.
func rigid(l *link) bool { return slices.Contains(bases[:], leaf(l.parent)) }
