package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// mapLine is the racing line that dmdmpc map reports. A nil one reports nothing.
type mapLine struct {
	grip, topSpeed float64
	line           *line.Line // nil without a circuit
}

func addMapLine(cmd *cobra.Command) *mapLine {
	m := &mapLine{}
	cmd.Flags().Float64Var(&m.grip, "grip", 8, "time the racing line at `A` m/s² sideways and braking, and half of that driving")
	cmd.Flags().Float64Var(&m.topSpeed, "top-speed", 12, "time the racing line at up to `V` m/s")
	return m
}

// find returns the line, if there is one, as the preview takes it.
func (m *mapLine) find(t *track.Track, v params.Values) ([]*line.Line, error) {
	const least, most = 0.1, 100.0
	switch {
	case m == nil:
		return nil, nil
	case !(m.grip >= least && m.grip <= most):
		return nil, fmt.Errorf("--grip=%g: want %g to %g m/s²", m.grip, least, most)
	case !(m.topSpeed >= least && m.topSpeed <= most):
		return nil, fmt.Errorf("--top-speed=%g: want %g to %g m/s", m.topSpeed, least, most)
	}
	if m.line = racingLine(t, v); m.line == nil {
		return nil, nil
	}
	return []*line.Line{m.line}, nil
}

// racingLine is the line that the controller follows, or nil without a circuit.
func racingLine(t *track.Track, v params.Values) *line.Line {
	if t.Circuit == nil {
		return nil
	}
	return line.New(t, line.Clearance(t.Map), line.Car(v.Vehicle), v.Clearance)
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
	lim := line.Limits{Lateral: m.grip, Braking: m.grip, Drive: m.grip / 2, TopSpeed: m.topSpeed}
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
