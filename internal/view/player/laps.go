package player

import (
	"cmp"
	"math"
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/track"
)

const (
	cells        = 240 // of equal length, into which a lap is cut
	mostProfiles = 500 // the latest laps have one, and the best
)

type lap struct {
	Number  int      `json:"number"`
	End     int64    `json:"end"`  // ms
	Time    float64  `json:"time"` // s
	Profile *profile `json:"profile,omitempty"`
}

// A profile is a lap against distance: it has an entry for each cell, from the timing line on.
type profile struct {
	Times  [cells]int32 `json:"times"`  // tenths of a ms; they add up to the lap's time
	Speeds [cells]int16 `json:"speeds"` // cm/s, at the cell's end
	Limits [cells]int16 `json:"limits"` // the one that held longest, as its place in lapLog.causes
}

// A sample is the car's progress at a time.
type sample struct {
	at    time.Duration
	cell  float64 // how many are behind it
	speed float64
}

// lapLog times the laps and profiles them.
type lapLog struct {
	timer  *track.LapTimer // nil with no circuit
	done   []lap
	best   int // its place in done
	causes []cause
	truth  []lap // as a simulator timed them

	// The lap in progress.
	profile profile
	filled  int             // cells
	spent   int32           // in them
	held    []time.Duration // by each limit, in the next cell
	last    sample
}

func newLapLog(t *track.Track, timing params.Timing) lapLog {
	if t == nil || t.Circuit == nil {
		return lapLog{}
	}
	return lapLog{timer: track.NewLapTimer(t.Circuit, timing)}
}

func (l *lapLog) timing() bool {
	if l.timer == nil {
		return false
	}
	_, _, timing := l.timer.Lap()
	return timing
}

// add takes a moment with a new position, which the page shows at the time clock.
func (l *lapLog) add(m *Moment, clock time.Duration) (dropped bool) {
	if l.timer == nil {
		return false
	}
	began, _, wasTiming := l.timer.Lap()
	droppedBefore := l.timer.Dropped()
	took, done := l.timer.Observe(m.CarAt, m.Car.X, m.Car.Y)
	nextBegan, share, timing := l.timer.Lap()
	speed, limit := m.Car.Speed(), intern(&l.causes, causeOf(m.Status))
	if done {
		l.advance(began, sample{nextBegan, cells, speed}, limit)
		l.finish(lap{Number: len(l.done) + 1, End: (clock - max(m.Now-nextBegan, 0)).Milliseconds(), Time: took.Seconds(), Profile: new(l.profile)})
	}
	if done || !wasTiming {
		l.filled, l.spent, l.last = 0, 0, sample{nextBegan, 0, speed}
		clear(l.held)
	}
	if timing {
		l.advance(nextBegan, sample{m.CarAt, share * cells, speed}, limit)
	}
	return l.timer.Dropped() > droppedBefore
}

// advance fills in the cells whose end the car has reached for the first time, in a lap that began then.
func (l *lapLog) advance(began time.Duration, to sample, limit int) {
	const unit = 100 * time.Microsecond
	for len(l.held) < len(l.causes) {
		l.held = append(l.held, 0)
	}
	from := l.last
	l.held[limit] += to.at - from.at
	for ; l.filled < cells && float64(l.filled+1) <= to.cell; l.filled++ {
		share := (float64(l.filled+1) - from.cell) / (to.cell - from.cell)
		spent := int32((from.at - began + time.Duration(share*float64(to.at-from.at))) / unit)
		l.profile.Times[l.filled], l.spent = spent-l.spent, spent
		l.profile.Speeds[l.filled] = int16(fixed(num.Limit(from.speed+share*(to.speed-from.speed), vehicle.TopSpeed), 100))
		l.profile.Limits[l.filled] = int16(slices.Index(l.held, slices.Max(l.held)))
		clear(l.held)
		l.held[limit] = 1 // for a cell that no sample falls in
	}
	l.last = to
}

func (l *lapLog) finish(next lap) {
	if l.done = append(l.done, next); next.Time < l.done[l.best].Time {
		l.best = len(l.done) - 1
	}
	if old := len(l.done) - 1 - mostProfiles; old >= 0 && old != l.best {
		l.done[old].Profile = nil
	}
}

// runOut carries the car on from the last moment. A recording that ends as the
// car crosses the line holds only poses from before it, since they arrive late.
func (l *lapLog) runOut(last *Moment, clock time.Duration) {
	const beyond = 150 * time.Millisecond // for the poses' own error
	m := *last
	m.CarAt = m.Now + beyond
	dt := (m.CarAt - last.CarAt).Seconds()
	dx, dy := vehicle.Rotate(m.Car.VX*dt, m.Car.VY*dt, m.Car.Yaw+m.Car.YawRate*dt/2)
	m.Car.X, m.Car.Y = m.Car.X+dx, m.Car.Y+dy
	l.add(&m, clock)
}

// retime gives each lap the time of the true one that ended with it. Its last cell takes up the few ms of difference.
func (l *lapLog) retime() {
	const together = 300 // ms
	for _, truth := range l.truth {
		i, _ := slices.BinarySearchFunc(l.done, truth.End-together, func(one lap, end int64) int { return cmp.Compare(one.End, end) })
		if i == len(l.done) || l.done[i].End > truth.End+together || 1000*math.Abs(l.done[i].Time-truth.Time) > together {
			continue
		}
		if p := l.done[i].Profile; p != nil {
			p.Times[cells-1] += int32(fixed(truth.Time-l.done[i].Time, 1e4))
		}
		l.done[i].Time = truth.Time
	}
}

func (l *lapLog) limits() (words []limit) {
	for _, c := range l.causes {
		words = append(words, c.words())
	}
	return words
}

// latest returns the last laps without their profiles, and before them the best if it is older.
func (l *lapLog) latest(most int) (laps []lap) {
	for i, one := range l.done {
		if i == l.best || i >= len(l.done)-most {
			one.Profile = nil
			laps = append(laps, one)
		}
	}
	return laps
}
