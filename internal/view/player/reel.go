package player

import (
	"encoding/json"
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
)

// Moment is a tick, as whoever runs the pilot knows it.
type Moment struct {
	Now, Took time.Duration
	Car       vehicle.State
	CarAt     time.Duration   // when the car was there
	Command   vehicle.Command // zero if none was sent
	Status    *status.Status
}

// MomentOf places the car where the pilot last measured it.
func MomentOf(now time.Duration, s *status.Status, u vehicle.Command) Moment {
	return Moment{Now: now, Car: s.Measured, CarAt: now - s.Pose.Age, Command: u, Status: s}
}

// The columns of a tick. web/reel.js has them in this order.
const (
	colTime = iota // ms
	colX           // mm
	colY
	colYaw   // mrad
	colSpeed // cm/s
	colSteering
	colThrottle // or the speed asked for, in hundredths
	colForward  // dm/s²
	colLeft
	colTook // hundredths of a ms
	colCondition
	columns
)

type row [columns]int64

// A condition is the pilot's state in words.
type condition struct {
	Mode     string      `json:"mode"`
	Fault    string      `json:"fault"`
	Advice   string      `json:"advice"`
	Present  bool        `json:"present"` // the status goes on naming a fault that has passed
	Located  bool        `json:"located"` // whether there has been a pose
	Warnings [][2]string `json:"warnings"`
}

type conditionKey struct {
	mode             status.Mode
	fault            status.Fault
	healthy, located bool
	warnings         status.Warnings
}

// waits are the faults that go on holding the car while its inputs are healthy.
var waits = []status.Fault{status.PoseJump, status.PoseInconsistent, status.Held, status.NotStanding, status.NotStarted}

// howItEnded does not call a refusal lifted, since the status is as healthy if its sender has merely gone.
func howItEnded(f status.Fault) string {
	if slices.Contains([]status.Fault{status.Runstop, status.ChassisRunstop, status.ChassisManual, status.ChassisDisabled}, f) {
		return "its sender has either relented or fallen silent"
	}
	return "this has passed"
}

func (k conditionKey) words() condition {
	c := condition{Mode: k.mode.String(), Located: k.located}
	if k.fault != status.NoFault {
		c.Fault, c.Advice = k.fault.String(), k.fault.Advice()
		if c.Present = !k.healthy || k.mode == status.Stopping || slices.Contains(waits, k.fault); !c.Present {
			c.Advice = howItEnded(k.fault) + "; if the car stays still, and it is safe to go, call the resume service"
		}
	}
	for name, advice := range k.warnings.All() {
		c.Warnings = append(c.Warnings, [2]string{name, advice})
	}
	return c
}

type lap struct {
	Number int     `json:"number"`
	End    int64   `json:"end"`  // ms
	Time   float64 `json:"time"` // s
}

// reel is a stretch of a drive, as the page reads it.
type reel struct {
	Columns    [columns][]int64  `json:"columns"` // each value as its step from the one before
	Conditions []condition       `json:"conditions"`
	Details    []json.RawMessage `json:"details"`
	Laps       []lap             `json:"laps"`
	Best       float64           `json:"best"` // s, of all laps so far
}

// Camera turns moments into the page's rows, and times the laps.
type Camera struct {
	track      *track.Track
	takesSpeed bool

	started       bool
	last          Moment
	clock         time.Duration // from the first moment; it never runs back, though a bag may loop
	forward, left float64       // m/s², low-passed
	conditions    []conditionKey
	timer         *track.LapTimer
	laps          []lap
	best          float64
}

// NewCamera returns a camera that has seen nothing.
func NewCamera(t *track.Track, takesSpeed bool) *Camera {
	return &Camera{track: t, takesSpeed: takesSpeed}
}

func (c *Camera) take(m Moment) row {
	s := m.Status
	if c.started {
		c.clock += max(m.Now-c.last.Now, time.Millisecond)
	}
	key := conditionKey{s.Mode, s.Fault, s.Healthy, s.Pose.Accepted > 0, s.Warnings}
	if m.Now < c.last.Now {
		c.timer = nil
	}
	if key.located && (c.timer == nil || m.CarAt != c.last.CarAt) {
		c.feel(m)
		c.timeLaps(m)
	}
	c.started, c.last = true, m
	index := slices.Index(c.conditions, key)
	if index < 0 {
		index, c.conditions = len(c.conditions), append(c.conditions, key)
	}
	push := m.Command.Throttle
	if c.takesSpeed {
		push = m.Command.Speed
	}
	return row{
		colTime: c.clock.Milliseconds(), colX: fixed(m.Car.X, 1000), colY: fixed(m.Car.Y, 1000), colYaw: fixed(vehicle.WrapAngle(m.Car.Yaw), 1000),
		colSpeed: fixed(m.Car.Speed(), 100), colSteering: fixed(m.Command.Steering, 100), colThrottle: fixed(push, 100),
		colForward: fixed(c.forward, 10), colLeft: fixed(c.left, 10), colTook: fixed(m.Took.Seconds(), 1e5), colCondition: int64(index),
	}
}

// feel follows the car's acceleration, by the change in its twist.
func (c *Camera) feel(m Moment) {
	const lag, longestGap = 0.15, 0.5 // s
	was, is, dt := c.last.Car, m.Car, (m.CarAt - c.last.CarAt).Seconds()
	if dt <= 0 || dt > longestGap {
		c.forward, c.left = 0, 0
		return
	}
	c.forward = num.Known(num.Follow(c.forward, (is.VX-was.VX)/dt-is.VY*is.YawRate, dt, lag))
	c.left = num.Known(num.Follow(c.left, (is.VY-was.VY)/dt+is.VX*is.YawRate, dt, lag))
}

func (c *Camera) timeLaps(m Moment) {
	if c.track.Circuit == nil {
		return
	}
	if c.timer == nil {
		c.timer = track.NewLapTimer(c.track.Circuit)
	}
	if took, done := c.timer.Observe(m.CarAt, m.Car.X, m.Car.Y); done {
		c.laps = append(c.laps, lap{len(c.laps) + 1, c.clock.Milliseconds(), took.Seconds()})
		if c.best == 0 || took.Seconds() < c.best {
			c.best = took.Seconds()
		}
	}
}

func (c *Camera) reel(rows []row, details []json.RawMessage, laps []lap) reel {
	r := reel{Details: details, Laps: laps, Best: c.best}
	var last row
	used := map[int64]int64{}
	for _, next := range rows {
		if _, ok := used[next[colCondition]]; !ok {
			used[next[colCondition]] = int64(len(r.Conditions))
			r.Conditions = append(r.Conditions, c.conditions[next[colCondition]].words())
		}
		next[colCondition] = used[next[colCondition]]
		for i := range columns {
			r.Columns[i] = append(r.Columns[i], next[i]-last[i])
		}
		last = next
	}
	return r
}
