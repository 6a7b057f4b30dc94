// Package report turns a drive into one self-contained HTML page.
package report

import (
	"math"
	"slices"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/view/player"
	"dmdmpc/pkg/costmap"
)

// Run collects a drive. Fill the fields at any time before Save, and call the
// methods as things happen. Its memory and the page are bounded, however long the drive.
type Run struct {
	Title    string
	Plant    string // what moved the car, in a sentence
	Settings params.Values
	Map      *costmap.Map
	Laps     []float64 // s
	Facts    []Fact    // the headline figures
	Warnings []string
	Tables   []Table
	Places   []Place      // to mark on the path
	Film     *player.Film // nil for a page that does not play

	// Exiting says that the program has begun to stop the car in order to exit, which is no fault.
	Exiting bool

	origin   time.Duration // the first time seen
	started  bool
	duration float64 // s
	trail    trail
	timeline timeline
	ticks    durations

	sightings sightings
	learned   status.Learned

	speed, tickTime     series
	ours, theirs        commands
	prediction, holding series
}

type commands struct{ steering, throttle, speed series }

// Fact is a figure with its name.
type Fact struct{ Label, Value string }

// Table is a further table for the page. Its first row is the header.
type Table struct {
	Title, Note string
	Rows        [][]string
}

// Wordy reports whether a column holds sentences, which wrap, and not figures.
func (t Table) Wordy(column int) bool {
	const longestFigure = 32 // bytes
	return slices.ContainsFunc(t.Rows, func(row []string) bool { return column < len(row) && len(row[column]) > longestFigure })
}

// Place is a patch of the map, in m, with what was found there.
type Place struct {
	X, Y, Radius float64
	Label        string
}

// seconds places a time on the page's axis.
func (r *Run) seconds(now time.Duration) float64 {
	if !r.started {
		r.origin, r.started = now, true
	}
	t := max((now - r.origin).Seconds(), 0)
	r.duration = max(r.duration, t)
	return t
}

// Car adds where the car is.
func (r *Run) Car(now time.Duration, s vehicle.State) {
	r.speed.add(r.seconds(now), s.Speed())
	r.trail.add(s)
}

// Command adds a command of the controller's.
func (r *Run) Command(now time.Duration, u vehicle.Command) {
	t := r.seconds(now)
	r.ours.steering.add(t, u.Steering)
	r.ours.throttle.add(t, u.Throttle)
	r.ours.speed.add(t, u.Speed)
}

// Recorded adds a command from a log, to be drawn beside the controller's. A
// value beyond ±1 left its actuator to another sender, and is not drawn.
func (r *Run) Recorded(now time.Duration, u vehicle.Command) {
	t := r.seconds(now)
	if math.Abs(u.Steering) <= 1 {
		r.theirs.steering.add(t, u.Steering)
	}
	if math.Abs(u.Throttle) <= 1 {
		r.theirs.throttle.add(t, u.Throttle)
	}
	r.theirs.speed.add(t, u.Speed)
}

// TickTime adds how long a tick took. A time of 0, which a node records while simulated time stands still, is not known.
func (r *Run) TickTime(now, took time.Duration) {
	if took <= 0 {
		return
	}
	ms := took.Seconds() * 1000
	r.tickTime.add(r.seconds(now), ms)
	r.ticks.add(ms)
	if r.Film != nil {
		r.Film.Took(took)
	}
}

// Prediction adds the position error, in metres, of a prediction that ended
// now, and that of assuming constant velocities.
func (r *Run) Prediction(now time.Duration, model, holding float64) {
	t := r.seconds(now)
	r.prediction.add(t, model)
	r.holding.add(t, holding)
}

// Severity colours a lane of the time line.
type Severity string

// The severities.
const (
	Normal  Severity = "normal"
	Warning Severity = "warning"
	Fault   Severity = "fault"
)

// Mark says that the named condition holds now. Call it each tick for as long as it does.
func (r *Run) Mark(now time.Duration, name string, severity Severity, advice string) {
	r.timeline.mark(r.seconds(now), name, severity, advice)
}
