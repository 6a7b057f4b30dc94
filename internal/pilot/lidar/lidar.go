// Package lidar checks a lidar's scans, and pairs each good one with the car's pose at its time.
package lidar

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/msgs"
)

// complaint is how long a dropped scan is reported.
const complaint = 3 * time.Second

// Lidar is the state of the stream. Only New allocates.
type Lidar struct {
	v *params.Values

	meter     history.Meter
	firstAt   time.Duration // when any scan first arrived
	drop      status.Fault  // why the last bad one was dropped
	droppedAt time.Duration

	poses   history.Series[vehicle.State]
	pending bool // whether scan has yet to be taken
	scan    obstacle.Scan
	spare   []float32
	body    outline
	content content
	movedAt vehicle.State // where the car was when the content last changed
}

// New returns a lidar that has said nothing. It reads v as it is at each call.
func New(v *params.Values) *Lidar {
	return &Lidar{
		v: v, meter: history.NewMeter(), droppedAt: history.LongAgo,
		scan: obstacle.Scan{Ranges: make([]float32, obstacle.MaxBeams)}, spare: make([]float32, obstacle.MaxBeams),
	}
}

// Spoken reports whether any scan has arrived, good or bad.
func (l *Lidar) Spoken() bool { return l.meter.Accepted+l.meter.Dropped > 0 }

// Scan takes a message that arrived at the time now. stamp is on the same clock.
func (l *Lidar) Scan(now, stamp time.Duration, m *msgs.LaserScan) {
	if !l.Spoken() {
		l.firstAt = now
	}
	fault := l.check(now, stamp, m)
	if fault == status.NoFault {
		fault = l.read(m)
	}
	if fault != status.NoFault {
		l.meter.Dropped++
		l.drop, l.droppedAt = fault, now
		return
	}
	l.meter.Accept(now, stamp)
	l.pending = true
}

// Place notes the car's state, once a tick.
func (l *Lidar) Place(f vehicle.Fix) { l.poses.Add(f.At, f.State) }

// Take returns the newest scan, once, with the car's state at its middle beam. The ranges last until the next Scan.
func (l *Lidar) Take() (s obstacle.Scan, car vehicle.Fix, ok bool) {
	const longestGap = 100 * time.Millisecond
	if !l.pending {
		return s, car, false
	}
	l.pending = false
	car.At = l.meter.Stamp + num.Seconds(l.scan.BeamTime*float64(len(l.scan.Ranges)-1)/2)
	near, after := l.poses.Around(car.At)
	if (after.At - car.At).Abs() < car.At-near.At {
		near = after
	}
	if (car.At - near.At).Abs() > longestGap {
		return s, car, false
	}
	dt := (car.At - near.At).Seconds()
	car.State = near.Value
	dx, dy := vehicle.Rotate(dt*car.VX, dt*car.VY, car.Yaw)
	car.X, car.Y, car.Yaw = car.X+dx, car.Y+dy, car.Yaw+dt*car.YawRate
	return l.scan, car, true
}

// Fault says why a lidar that has spoken gives no scan to drive on, if it gives none.
func (l *Lidar) Fault(now time.Duration) status.Fault {
	timeout := num.Seconds(l.v.ScanTimeout)
	switch {
	case !l.Spoken() || now-max(l.meter.Arrival, l.firstAt) < timeout:
		return status.NoFault
	case l.droppedAt > l.meter.Arrival && now-l.droppedAt < complaint:
		return l.drop
	}
	return status.ScanAbsent
}

// Report fills in the part of the status that is about the scans.
func (l *Lidar) Report(now time.Duration, to *status.Status) {
	to.Scan, to.ScanDrop = l.meter.Status(now), l.drop
	to.Warnings |= status.BadScans.When(now-l.droppedAt < complaint)
}

// stuck reports whether a scan with that content shows a lidar that has stopped looking.
func (l *Lidar) stuck(c content) bool {
	const moved = 0.25 // m or rad
	here := l.poses.Back(0).Value
	if c.echoes == 0 { // which is healthy on open ground, but walls do not vanish at once
		return l.content.echoes > len(l.scan.Ranges)/4
	}
	if c != l.content || l.poses.Newest() == history.LongAgo {
		l.movedAt = here
		return false
	}
	return l.drop == status.ScanFrozen && l.droppedAt > l.meter.Arrival ||
		max(math.Hypot(here.X-l.movedAt.X, here.Y-l.movedAt.Y), math.Abs(vehicle.WrapAngle(here.Yaw-l.movedAt.Yaw))) > moved && l.movedAt != vehicle.State{}
}
