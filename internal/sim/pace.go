package sim

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// Pace compares a drive with what its car could do before any change of grip.
type Pace struct {
	Limits       simcar.Limits `json:"limits"`
	PointMassLap float64       `json:"point_mass_lap"` // s, at those limits
	// FifthLapRatio is the fifth lap, the out-lap being the first, over the
	// point-mass lap. It is 0 if the run ended or the grip changed before then.
	FifthLapRatio float64 `json:"fifth_lap_ratio,omitempty"`
}

// NewPace judges a drive of the physics car that v describes.
func NewPace(v params.Values, t *track.Track, r Result) Pace {
	p := Pace{Limits: limits(v)}
	p.PointMassLap = pointMassLap(v, t, p.Limits)
	if len(r.Laps) < 4 || p.PointMassLap == 0 {
		return p
	}
	end := r.OutLap + r.Laps[0] + r.Laps[1] + r.Laps[2] + r.Laps[3]
	if (v.CarGripChangeLap == 0 || v.CarGripChangeLap >= 5) && (v.CarGripChangeTime == 0 || v.CarGripChangeTime >= end) {
		p.FifthLapRatio = r.Laps[3] / p.PointMassLap
	}
	return p
}

func limits(v params.Values) simcar.Limits {
	return simcar.MeasureLimits(v, max(min(v.TargetSpeed, v.MaxSpeed), 0.1))
}

func pointMassLap(v params.Values, t *track.Track, l simcar.Limits) float64 {
	if min(l.Lateral, l.Braking, l.Drive, l.TopSpeed) <= 0 {
		return 0
	}
	car := line.Car{Length: v.Length, Width: v.Width, Wheelbase: v.Wheelbase, MaxSteering: v.MaxSteering}
	return line.New(t, line.Clearance(t.Map), car, 0).LapTime(line.Limits(l))
}
