package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/view/preview"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// mapLine is the racing line that dmdmpc map reports. A nil one reports nothing.
type mapLine struct {
	grip, topSpeed float64
	line           *line.Line // nil without a circuit
	reversed       bool       // whether it runs against the circuit's direction
	out            string     // the file to write it to
}

func addMapLine(cmd *cobra.Command) *mapLine {
	m := &mapLine{}
	cmd.Flags().Float64Var(&m.grip, "grip", 8, "time the racing line at `A` m/s² sideways and braking, and half of that driving")
	cmd.Flags().Float64Var(&m.topSpeed, "top-speed", 12, "time the racing line at up to `V` m/s")
	cmd.Flags().StringVar(&m.out, "line-out", "", "write the racing line, with its speeds at --grip and --top-speed, to `FILE` as raceline CSV")
	return m
}

// find works out the line, if there is a circuit, and returns what the preview draws.
func (m *mapLine) find(t *track.Track, v params.Values) (preview.Overlay, error) {
	const least, most = 0.1, 100.0
	switch {
	case m == nil:
		return preview.Overlay{}, nil
	case !(m.grip >= least && m.grip <= most):
		return preview.Overlay{}, fmt.Errorf("--grip=%g: want %g to %g m/s²", m.grip, least, most)
	case !(m.topSpeed >= least && m.topSpeed <= most):
		return preview.Overlay{}, fmt.Errorf("--top-speed=%g: want %g to %g m/s", m.topSpeed, least, most)
	case t.Circuit == nil && m.out != "":
		return preview.Overlay{}, fmt.Errorf("--line-out: there is no racing line: %w", t.NoCircuit)
	case t.Circuit == nil:
		return preview.Overlay{}, nil
	}
	rules, err := course.Attach(t, &v)
	if err != nil {
		return preview.Overlay{}, err
	}
	c, err := course.New(t, rules, &v)
	if err != nil {
		return preview.Overlay{}, err
	}
	direction := c.Direction(v.Direction)
	m.line, m.reversed = c.Road(direction).Line, direction < 0
	return preview.Overlay{Line: m.line, Zones: rules.Zones(), Reversed: m.reversed}, nil
}

func (m *mapLine) limits() line.Limits {
	return line.Limits{Lateral: m.grip, Braking: m.grip, Drive: m.grip / 2, TopSpeed: m.topSpeed}
}

// path is that of --line-out, or empty.
func (m *mapLine) path() string {
	if m == nil {
		return ""
	}
	return m.out
}

func (m *mapLine) export() error {
	if m.path() == "" {
		return nil
	}
	return atomicfile.Write(m.out, func(w io.Writer) error { return m.line.WriteCSV(w, m.line.Speeds(m.limits())) })
}

// racingLine is the line that the controller follows, or nil if there is none.
func racingLine(w pilot.World, v params.Values) *line.Line {
	c, err := course.New(w.Track, w.Rules, &v)
	if err != nil || c.Circuit == nil { // starting the pilot reports the error
		return nil
	}
	return c.Road(1).Line
}

// warnTight says where the car cannot get round a line, which may be nil.
func warnTight(out *output, l *line.Line, car params.Vehicle) {
	const shown = 5
	if l == nil {
		return
	}
	for i, p := range l.Tight {
		if i == shown {
			out.warn(fmt.Sprintf("the track is too tight in %d places in all", len(l.Tight)))
			break
		}
		why := fmt.Sprintf("a car of %g × %g m (vehicle.length, vehicle.width)", car.Length, car.Width)
		if p.Why == line.TooSharp {
			why = fmt.Sprintf("a turning radius of %.2f m (vehicle.wheelbase, vehicle.max_steering)", 1/line.Car(car).MaxCurvature())
		}
		out.warn(fmt.Sprintf("the track is too tight for the car at (%.1f, %.1f): %s for %s", p.X, p.Y, p.Why, why))
	}
}

type lineResult struct {
	Length       float64      `json:"length_m"`
	PointMassLap float64      `json:"point_mass_lap_s"`
	Lateral      float64      `json:"lateral"` // m/s²
	Braking      float64      `json:"braking"`
	Drive        float64      `json:"drive"`
	TopSpeed     float64      `json:"top_speed"` // m/s
	Tight        []line.Place `json:"tight"`
}

// report warns of tight places, and returns nil without a circuit.
func (m *mapLine) report(out *output, car params.Vehicle) *lineResult {
	if m.line == nil {
		return nil
	}
	warnTight(out, m.line, car)
	lim := m.limits()
	return &lineResult{
		m.line.Length(), m.line.LapTime(lim), lim.Lateral, lim.Braking, lim.Drive, lim.TopSpeed,
		append([]line.Place{}, m.line.Tight...),
	}
}

func (r *lineResult) fill(t *table) {
	if r == nil {
		return
	}
	t.rowf("racing line", "%.1f m", r.Length)
	if len(r.Tight) > 0 {
		t.row("point-mass lap", "none: the track is too tight for the car")
		return
	}
	t.rowf("point-mass lap", "%.2f s at %g m/s² sideways, %g braking and %g driving, up to %g m/s",
		r.PointMassLap, r.Lateral, r.Braking, r.Drive, r.TopSpeed)
}
