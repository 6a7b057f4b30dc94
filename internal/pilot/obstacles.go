package pilot

import (
	"time"

	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/lidar"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/msgs"
)

// drawingPeriod is how often the status's picture of the obstacles is renewed.
const drawingPeriod = 4 * Period

// lookout joins the lidar to the dynamics that avoid what it shows.
type lookout struct {
	lidar     *lidar.Lidar
	obstacles *obstacle.Field
	blocked   bool
	drawnAt   time.Duration
}

func (p *Pilot) newLookout() lookout {
	l := lookout{lidar: lidar.New(&p.values)}
	if v := &p.values; p.planner.Line() != nil {
		l.obstacles = obstacle.New(p.course.Clearance, p.course.Walls(), v.Length, v.Width, v.LidarX)
	}
	return l
}

func (p *Pilot) scan(at estimate.Moment, m *msgs.LaserScan) {
	if p.values.UseScan {
		p.lookout.lidar.Scan(at.Now, m.Header.Stamp.Duration()+at.Offset, m)
	}
}

// look lays the newest scan on the map, and returns the fault that the lidar or a blocked track calls for.
func (p *Pilot) look(now time.Duration) status.Fault {
	l := &p.lookout
	if l.obstacles == nil || !l.lidar.Spoken() {
		return status.NoFault
	}
	if p.senses.Fault(now) != status.NoFault || p.senses.Doubt() != status.NoFault || !p.senses.Located() {
		return l.lidar.Fault(now) // a scan at a wrong pose would fill the road with walls
	}
	car, direction := p.senses.Predict(now), p.course.direction
	if direction == 0 {
		direction = p.course.Circuit.Direction(car.X, car.Y, car.Yaw)
	}
	l.lidar.Place(car)
	if s, at, ok := l.lidar.Take(); ok {
		l.obstacles.See(s, at, p.course.Road(direction))
	}
	if now-l.drawnAt >= drawingPeriod {
		l.drawnAt, p.status.Obstacles.Count = now, len(l.obstacles.Discs(p.status.Obstacles.Discs[:0]))
	}
	if !p.optimiserDrives() && l.obstacles.Started() {
		p.outcome.Way = p.planner.Survey(car, p.model.Car(), planner.Limits{Limits: p.model.Car().Limits, Direction: direction}, l.obstacles)
	}
	// The plan brings the car to rest, and only then is it a fault.
	way, near := p.outcome.Way, p.values.Length
	l.blocked = way.Reason == detour.Blocked && (way.Stop < near && car.Speed() < estimate.MovingSpeed || way.Stop < 2*near && l.blocked)
	if fault := l.lidar.Fault(now); fault != status.NoFault || !l.blocked {
		return fault
	}
	return status.TrackBlocked
}

// queueing reports whether the car is held up by something that a recovery cannot get it past.
func (p *Pilot) queueing() bool {
	if p.lookout.obstacles == nil || p.recovery.Active() {
		return false
	}
	way := p.outcome.Way
	return (way.Reason == detour.Following || way.Reason == detour.Blocked) && way.Stop < p.values.Length
}

func (l *lookout) report(now time.Duration, s *status.Status) {
	l.lidar.Report(now, s)
	s.Warnings |= status.ScanUnused.When(l.obstacles == nil && l.lidar.Spoken())
}
