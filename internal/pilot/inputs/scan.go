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
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/msgs"
)

// Scans is the stream of the lidar's scans.
type Scans struct {
	Stream
	// Latest is the last good scan, in the lidar's own frame. Its ranges last until the next but one. As in REP 117,
	// +Inf is free to Reach, and 0 is too near to measure. NaN is what the driver gave as NaN or 0, which may mean either.
	Latest scanmatch.Scan
	Reach  float64 // m
	// Declared is the lidar's mounting, as /tf_static gives it.
	Declared Mounting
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
	static    frames.Tree
	frame     string // of the last good scan
	content   content
	changedAt vehicle.Fix // where the car was when the content last changed
}

func (s *Scans) init(v *params.Values, car chassis.Traits) {
	s.Stream, s.v, s.required, s.awaitedAt, s.droppedAt = newStream(), v, car.HasLidar, history.LongAgo, history.LongAgo
	s.Latest.Ranges, s.spare = make([]float32, 0, obstacle.MaxBeams), make([]float32, obstacle.MaxBeams)
}

// Mounting is where a lidar sits on the car.
type Mounting struct {
	scanmatch.Pose      // from base_link
	Inverted       bool // it hangs upside down, so that its angles run clockwise
	Known          bool
}

func (s *Scans) transforms(at arrival, m *msgs.TFMessage) {
	s.static.Add(at.now, m, true)
	s.findMounting()
}

func (s *Scans) findMounting() {
	const farthest = 5 // m
	place, ok := s.static.OnCar(s.frame, frames.Name(s.v.BaseFrame))
	roll, _, yaw := place.Orientation.Euler()
	if s.Declared = (Mounting{}); ok && place.Position.Within(farthest) && !math.IsNaN(roll+yaw) {
		s.Declared = Mounting{scanmatch.Pose{X: place.Position.X, Y: place.Position.Y, Yaw: yaw}, math.Cos(roll) < 0, true}
	}
}

// timeout is scan_timeout, or what a slow lidar needs to skip one turn.
func (s *Scans) timeout() time.Duration {
	const turns, slowest = 2.5, 0.21 // s
	turn := math.Abs(s.Latest.BeamTime) * float64(len(s.Latest.Ranges))
	return num.Seconds(max(s.v.ScanTimeout, turns*min(max(s.interval, turn), slowest)))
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
		scan, reach, c := s.read(m)
		if fault = s.checkContent(c, last); fault == status.NoFault {
			if frame := frames.Name(m.Header.FrameID); frame != s.frame {
				s.frame = frame
				s.findMounting()
			}
			s.Reach = reach
			s.Latest, s.spare, s.content, s.pending = scan, s.Latest.Ranges[:cap(s.Latest.Ranges)], c, true
			s.accept(at.now, stamp)
			return
		}
	}
	s.Dropped++
	s.Drop, s.droppedAt = fault, at.now
}

func (s *Scans) checkContent(c content, last *feedback.Last) status.Fault {
	switch {
	case c.returns == 0 && s.content.returns > len(s.Latest.Ranges)/4: // healthy on open ground, but walls do not vanish at once
		return status.ScanBlind
	case c.returns > 0 && s.frozen(c, last):
		return status.ScanFrozen
	}
	return status.NoFault
}

// frozen reports whether a scan with that content shows a lidar that has stopped measuring.
func (s *Scans) frozen(c content, last *feedback.Last) bool {
	const moved = 0.25 // m or rad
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
	case now-since < s.timeout():
	case s.droppedAt > s.Arrival && s.Dropping:
		s.Fault = s.Drop
	default:
		s.Fault = status.ScanAbsent
	}
}
