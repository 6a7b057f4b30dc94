package replay

import (
	"fmt"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/view/report"
)

// Stop is one time that a fault took the car from the controller.
type Stop struct {
	Time   float64 `json:"time_s"` // from the first tick
	Cause  string  `json:"cause"`
	Advice string  `json:"advice"`
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
}

func stopOf(elapsed time.Duration, s *status.Status) Stop {
	return Stop{elapsed.Seconds(), s.Fault.String(), s.Fault.Advice(), s.Measured.X, s.Measured.Y}
}

// tables returns the findings for the report.
func (r *Result) tables() []report.Table {
	tables := []report.Table{stopsTable(r.Stops)}
	if len(r.Learned) > 0 {
		tables = append(tables, learnedTable(r.Learned))
	}
	if r.MapChanges != nil {
		tables = append(tables, changesTable(r.MapChanges))
	}
	return append(tables, predictionTable(r.Prediction))
}

func stopsTable(stops []Stop) report.Table {
	t := report.Table{Title: "Where the controller would have stopped the car"}
	if len(stops) == 0 {
		t.Note = "Nowhere."
		return t
	}
	t.Rows = [][]string{{"Time, s", "Cause", "Place, m", "What to do"}}
	for _, s := range stops {
		t.Rows = append(t.Rows, []string{fmt.Sprintf("%.2f", s.Time), s.Cause, placeText(s.X, s.Y), s.Advice})
	}
	return t
}

func learnedTable(values learned.Values) report.Table {
	t := report.Table{Title: "What was learned of the car", Note: "Each value has one standard deviation. docs/estimation.md explains the names."}
	t.Rows = [][]string{{"Name", "Value"}}
	for _, v := range values {
		t.Rows = append(t.Rows, []string{v.Name, v.String()})
	}
	return t
}

func changesTable(changes []MapChange) report.Table {
	t := report.Table{Title: "Where the scans show that the map is out of date"}
	if len(changes) == 0 {
		t.Note = "Nowhere."
		return t
	}
	t.Rows = [][]string{{"Place, m", "Size, m", "What the scans show"}}
	for _, c := range changes {
		t.Rows = append(t.Rows, []string{placeText(c.X, c.Y), fmt.Sprintf("%.1f", c.Size), c.Kind.Meaning()})
	}
	return t
}

func placeText(x, y float64) string { return num.Format(x, 1) + ", " + num.Format(y, 1) }

// places returns the map's changes, to be marked on the report's path.
func (r *Result) places() (places []report.Place) {
	for _, c := range r.MapChanges {
		places = append(places, report.Place{X: c.X, Y: c.Y, Radius: c.Size / 2, Label: c.Kind.Meaning()})
	}
	return places
}

func predictionTable(predictions []forecast.Prediction) report.Table {
	t := report.Table{Title: "How well the model predicted the recorded motion"}
	if len(predictions) == 0 {
		t.Note = "This cannot be judged: it takes a moving car, and the commands that it was given (ChassisState, ChassisCommand or AckermannDriveStamped)."
		return t
	}
	t.Note = "Root mean square errors of open-loop predictions. Positions are held against the logged poses. The bicycle is kinematic, with understeer, and is fitted to this very drive."
	t.Rows = [][]string{{"Ahead", "Predictions", "By", "Position, m", "vx, m/s", "vy, m/s", "Yaw rate, rad/s"}}
	row := func(ahead, count, by string, e forecast.Errors) {
		t.Rows = append(t.Rows, []string{ahead, count, by, fmt.Sprintf("%.2f", e.Position), fmt.Sprintf("%.2f", e.VX), fmt.Sprintf("%.2f", e.VY), fmt.Sprintf("%.2f", e.YawRate)})
	}
	for _, p := range predictions {
		row(fmt.Sprintf("%g s", p.Horizon), fmt.Sprint(p.Count), "the model", p.Model)
		row("", "", "a fitted bicycle", p.Bicycle)
		row("", "", "constant velocities", p.Hold)
	}
	return t
}
