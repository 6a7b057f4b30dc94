package estimator

import (
	"math"

	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/status"
)

// seeded notes which of calibration's results the filter has been given.
type seeded struct{ gain, trim, braking, heading bool }

// update starts the filter from each result as it becomes valid, unless the filter has about that value already.
func (s *seeded) update(p *Physical, a *calibration.Actuators) {
	const gainTolerance, trimTolerance, headingTolerance = 0.12, 0.05, 0.1 // share; rad; rad
	if p == nil {
		return
	}
	was := *s
	*s = seeded{a.SpeedGain.Applies && a.SpeedGain.Verdict == status.Valid, a.Steering.TrimKnown(), a.Braking.Verdict == status.Valid, a.Heading.Verdict == status.Valid}
	car := &p.Filter.Car
	// A slow speed loop looks like a low gain, and too steep a slope feeds back into ever more speed. So err low.
	const lagging = 0.8
	slope := 1 / a.SpeedGain.Value
	if slope > 1 {
		slope = max(lagging*slope, 1)
	}
	if s.gain && !was.gain && math.Abs(car.Drive.Slope/slope-1) > gainTolerance {
		p.Assume("drive_slope", slope, gainTolerance/2*slope)
	}
	if trim := a.Steering.Trim.Value; s.trim && !was.trim && math.Abs(car.SteeringOffset-trim) > trimTolerance {
		p.Assume("steering_offset", trim, trimTolerance)
	}
	if left := a.HeadingLeft(); s.heading && !was.heading && math.Abs(left) > headingTolerance {
		p.Assume("pose_heading", -left/2, headingTolerance) // it may be half noise
	}
	if s.braking && !was.braking {
		p.AssumeBraking(a.Braking.Value)
	}
}
