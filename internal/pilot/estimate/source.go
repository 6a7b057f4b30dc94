package estimate

import (
	"time"

	"dmdmpc/internal/pilot/frames"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/msgs"
)

// A source is a kind of message that gives poses. The best comes first.
type source int

const (
	fromOdometry source = iota
	fromPose
	fromTf
	sources
)

// sourceNames are the values of pose_source.
var sourceNames = [sources]string{"odometry", "pose", "tf"}

// sourceChoice picks the best source that speaks, and keeps it once the car drives.
type sourceChoice struct {
	chosen source // sources while there is none
	heard  [sources]struct{ since, last time.Duration }

	tree      frames.Tree
	base      string
	ambiguous bool // several cars hang from the map
	pose      msgs.Odometry
}

func newSourceChoice() sourceChoice {
	c := sourceChoice{chosen: sources}
	for i := range c.heard {
		c.heard[i].last = history.LongAgo
	}
	return c
}

// admits notes that a source has spoken, and reports whether it is the one to listen to.
func (s *Senses) admits(now time.Duration, from source) bool {
	// A lesser source waits, since a better one may be discovered a little later.
	const patience, silence = 500 * time.Millisecond, time.Second
	c := &s.source
	if s.PoseSource != "auto" && s.PoseSource != sourceNames[from] {
		return false
	}
	heard := &c.heard[from]
	if now-heard.last > silence {
		heard.since = now
	}
	if heard.last = now; from == c.chosen || s.mapFrame.kept {
		return from == c.chosen
	}
	for _, better := range c.heard[:from] {
		if now-better.last < silence || s.PoseSource == "auto" && now-heard.since < patience {
			return false
		}
	}
	c.chosen = from
	s.newPoses()
	return true
}

// newPoses lets the next pose be of another point, and from another time.
func (s *Senses) newPoses() {
	s.poses.Stamp, s.cadence = history.LongAgo, cadence{}
	s.Relocate()
}

// PoseOnly takes a pose that has no twist.
func (s *Senses) PoseOnly(at Moment, m *msgs.PoseStamped) {
	if s.judge != nil && s.admits(at.Now, fromPose) {
		s.discoverPose(at, m.Header, m.Pose, nil)
	}
}

// Transforms takes a message of tf.
func (s *Senses) Transforms(at Moment, m *msgs.TFMessage, static bool) {
	c := &s.source
	if s.judge == nil || s.mapFrame.kept && c.chosen != fromTf {
		return
	}
	c.tree.Add(at.Now, m, static)
	root := frames.Root(s.MapFrame)
	if !s.mapFrame.kept {
		base := frames.Name(s.BaseFrame)
		if base == "" {
			base, c.ambiguous = c.tree.Base(at.Now, root)
		}
		if base != c.base && c.chosen == fromTf {
			s.newPoses()
		}
		c.base = base
	}
	if pose, stamp, ok := c.tree.Locate(at.Now, root, c.base); ok && !c.ambiguous && s.admits(at.Now, fromTf) {
		s.discoverPose(at, msgs.Header{Stamp: stamp, FrameID: root}, pose, nil)
	}
}

// poseArm is how far ahead of the car's centre the pose's point is, in m.
func (s *Senses) poseArm() float64 {
	if s.source.chosen == fromTf && frames.IsLidar(s.source.base) {
		return s.LidarX
	}
	return s.PoseX
}
