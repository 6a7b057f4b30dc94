package inputs

import (
	"time"

	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// A sourceKind is a kind of message that gives poses. The best comes first.
type sourceKind int

const (
	fromOdometry sourceKind = iota
	fromPose
	fromTf
	fromLidar
	noSource
)

// sourceNames are the values of pose_source.
var sourceNames = [...]string{"odometry", "pose", "tf", "lidar", noSource: ""}

// source picks the best kind that is published.
type source struct {
	chosen sourceKind
	heard  [noSource]struct{ since, last time.Duration }

	tree      frames.Tree
	base      string
	ambiguous bool // several cars hang from the map
}

func newSource() source {
	s := source{chosen: noSource}
	for i := range s.heard {
		s.heard[i].last = history.LongAgo
	}
	return s
}

// Source returns the value of pose_source that is in use, if any, and the car's frame if that is tf.
func (p *Poses) Source() (name, base string) {
	if p.source.chosen == fromTf {
		base = p.source.base
	}
	return sourceNames[p.source.chosen], base
}

// Ambiguous reports whether tf holds several cars, and nothing says which is this one.
func (p *Poses) Ambiguous() bool { return p.source.ambiguous }

// admits notes that a source has published, and reports whether it is the one to listen to.
func (p *Poses) admits(now time.Duration, from sourceKind) bool {
	// A lesser source waits, since a better one may be discovered a little later.
	const patience, silence = 500 * time.Millisecond, time.Second
	s := &p.source
	if p.v.PoseSource != "auto" && p.v.PoseSource != sourceNames[from] {
		return false
	}
	heard := &s.heard[from]
	if now-heard.last > silence {
		heard.since = now
	}
	if heard.last = now; from == s.chosen || p.bound {
		return from == s.chosen
	}
	for _, better := range s.heard[:from] {
		if now-better.last < silence || p.v.PoseSource == "auto" && now-heard.since < patience {
			return false
		}
	}
	s.chosen = from
	p.restart()
	return true
}

// restart lets the next pose be of another point, and from another time.
func (p *Poses) restart() {
	p.Stamp, p.cadence, p.Corrections, p.follows = history.LongAgo, cadence{}, Corrections{}, false
}

func (p *Poses) odometry(at arrival, m *msgs.Odometry) {
	if p.admits(at.now, fromOdometry) {
		p.take(at, m.Header, m.Pose.Pose, m)
	}
}

func (p *Poses) stamped(at arrival, m *msgs.PoseStamped) {
	if p.admits(at.now, fromPose) {
		p.take(at, m.Header, m.Pose, nil)
	}
}

func (p *Poses) transforms(at arrival, m *msgs.TFMessage, static bool) {
	s := &p.source
	if p.bound && s.chosen != fromTf {
		return
	}
	s.tree.Add(at.now, m, static)
	root := frames.Root(p.v.MapFrame)
	if !p.bound {
		base := frames.Name(p.v.BaseFrame)
		if base == "" {
			base, s.ambiguous = s.tree.Base(at.now, root)
		}
		if base != s.base && s.chosen == fromTf {
			p.restart()
		}
		s.base = base
	}
	place, stamp, ok := s.tree.Locate(at.now, root, s.base)
	if !ok || s.ambiguous || !p.admits(at.now, fromTf) {
		return
	}
	if pose := p.take(at, msgs.Header{Stamp: stamp, FrameID: root}, place, nil); pose.Fault == status.NoFault {
		p.Corrections.observe(pose, s.tree.Correction())
	}
}

// arm is how far ahead of the car's centre the pose's point is, in m.
func (p *Poses) arm() float64 {
	if p.source.chosen == fromTf && frames.IsLidar(p.source.base) {
		return p.v.LidarX
	}
	return p.v.PoseX
}

// OfBase reports whether the poses are those of the car's base frame in tf.
func (p *Poses) OfBase() bool { return p.source.chosen == fromTf && !frames.IsLidar(p.source.base) }
