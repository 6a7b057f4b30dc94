package planner

import (
	"sync"

	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// A survey is what is worked out from a map before the drive. Pilots only read it.
type survey struct {
	track  *track.Track
	car    line.Car
	margin float64

	clearance *costmap.Map
	route     route
}

// lastSurvey spares a stress test or a sweep from making the same one for each pilot.
var lastSurvey struct {
	sync.Mutex
	survey
}

func surveyOf(t *track.Track, car line.Car, margin float64) survey {
	lastSurvey.Lock()
	defer lastSurvey.Unlock()
	if s := &lastSurvey.survey; s.track != t || s.car != car || s.margin != margin {
		*s = survey{t, car, margin, line.Clearance(t.Map), route{spacing: openSpacing}}
		if t.Circuit != nil {
			forward := line.New(t, s.clearance, car, margin)
			s.route = route{[2]*line.Line{forward, forward.Reversed()}, forward.Spacing}
		}
	}
	return lastSurvey.survey
}
