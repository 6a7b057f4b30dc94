package obstacle

import (
	"math"

	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/zone"
)

// ApplyZones gives each section the rules of the zones that a car there would touch.
func (r *Road) ApplyZones(zones []zone.Zone, car line.Car) {
	// The speed controller lags as it brakes for a zone, and looks ahead as it leaves one.
	const lag, preview = 0.3, 0.3 // s
	for _, z := range zones {
		before, after := 0, 0
		if !math.IsInf(z.MaxSpeed, 1) {
			perSecond := min(z.MaxSpeed/r.Spacing, float64(len(r.Sections)))
			before, after = int(lag*perSecond), int(preview*perSecond)
		}
		for i := range r.Sections {
			onLine := z.Near(r.Sections[i].At, car.Length/2)
			if !onLine && !r.Sections[i].Meets(&z, car.Width/2) {
				continue
			}
			for k := -before; k <= after; k++ {
				s := &r.Sections[r.Wrap(i+k)]
				if s.Across = s.Across.With(z.Rule); onLine {
					s.OnLine = s.OnLine.With(z.Rule)
				}
			}
		}
	}
}

// Meets reports whether the road here comes within a distance of a zone.
func (s *Section) Meets(z *zone.Zone, distance float64) bool {
	if !z.Near(s.At, max(s.Most, -s.Least)+distance) {
		return false
	}
	for offset := s.Least; offset < s.Most+distance; offset += distance {
		if z.Near(s.Beside(min(offset, s.Most)), distance) {
			return true
		}
	}
	return false
}

// MaxSpeed returns what the zones and a given line allow at a station, in m/s, for a car on the line or off it.
func (r *Road) MaxSpeed(station int, offLine bool) float64 {
	most := r.Sections[station].OnLine.MaxSpeed
	if offLine {
		most = r.Sections[station].Across.MaxSpeed
	}
	if r.MaxSpeeds != nil {
		return min(most, r.MaxSpeeds[station])
	}
	return most
}
