package inputs

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/msgs"
)

// Scans is the stream of the lidar's scans.
type Scans struct {
	Stream
	// Latest is the last good scan. Its ranges last until the next but one.
	Latest obstacle.Scan
	// New says that Latest arrived since the last tick.
	New bool
	// Fault says why there is no scan to drive on, if one is needed and there is none.
	Fault status.Fault
	// Drop is why the last bad scan was dropped, and Dropping whether that was in the last few seconds.
	Drop     status.Fault
	Dropping bool

	v          *params.Values
	required   bool // of this kind of car
	publishers int64
	awaitedAt  time.Duration // since when scans have been expected
	droppedAt  time.Duration
	pending    bool

	spare     []float32
	body      outline
	content   content
	changedAt vehicle.Fix // where the car was when the content last changed
}

func (s *Scans) init(v *params.Values, car chassis.Traits) {
	s.Stream, s.v, s.required, s.awaitedAt, s.droppedAt = newStream(), v, car.HasLidar, history.LongAgo, history.LongAgo
	s.Latest.Ranges, s.spare = make([]float32, obstacle.MaxBeams), make([]float32, obstacle.MaxBeams)
}

// Middle returns the time of the latest scan's middle beam.
func (s *Scans) Middle() time.Duration {
	return s.Stamp + num.Seconds(s.Latest.BeamTime*float64(len(s.Latest.Ranges)-1)/2)
}

func (s *Scans) take(at arrival, m *msgs.LaserScan, last *feedback.Last) {
	const oldest = 500 * time.Millisecond
	stamp, verdict := s.check(at, m.Header.Stamp, oldest)
	fault := checkShape(m)
	switch {
	case fault != status.NoFault:
	case verdict == stampRepeated:
		fault = status.ScanFrozen
	case verdict != stampGood:
		fault = status.ScanStamp
	default:
		scan, c := s.read(m)
		if !s.frozen(c, last) {
			s.Latest, s.spare, s.content, s.pending = scan, s.Latest.Ranges[:cap(s.Latest.Ranges)], c, true
			s.accept(at.now, stamp)
			return
		}
		fault = status.ScanFrozen
	}
	s.Dropped++
	s.Drop, s.droppedAt = fault, at.now
}

// frozen reports whether a scan with that content shows a lidar that has stopped measuring.
func (s *Scans) frozen(c content, last *feedback.Last) bool {
	const moved = 0.25  // m or rad
	if c.returns == 0 { // which is healthy on open ground, but walls do not vanish at once
		return s.content.returns > len(s.Latest.Ranges)/4
	}
	here := last.Measured
	if c != s.content || !last.Located || s.changedAt == (vehicle.Fix{}) {
		if s.changedAt = here; c != s.content {
			return false
		}
	}
	return s.Drop == status.ScanFrozen && s.droppedAt > s.Arrival ||
		max(here.Distance(s.changedAt.State), math.Abs(vehicle.WrapAngle(here.Yaw-s.changedAt.Yaw))) > moved
}

func (s *Scans) update(now time.Duration, mode status.Mode) {
	const complaint = 3 * time.Second // for which a dropped scan is reported
	s.New, s.pending, s.Dropping, s.Fault = s.pending, false, now-s.droppedAt < complaint, status.NoFault
	if awaited := s.v.WaitForScan && (s.required || s.publishers > 0); !s.v.UseScan || !awaited && !s.Heard() {
		s.awaitedAt = history.LongAgo
		return
	}
	if s.awaitedAt == history.LongAgo {
		s.awaitedAt = now
	}
	since := s.Arrival
	if mode.Drives() || !s.v.WaitForScan { // a lidar that starts late gets the timeout for its first good scan
		since = max(since, s.awaitedAt)
	}
	switch {
	case now-since < num.Seconds(s.v.ScanTimeout):
	case s.droppedAt > s.Arrival && s.Dropping:
		s.Fault = s.Drop
	default:
		s.Fault = status.ScanAbsent
	}
}
