package scanfit

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/internal/world/track"
)

// realWalls says whether a lidar must see the map's walls. The edges of a centre line or of a costmap may be only paint.
type realWalls struct {
	known       bool
	lap, fitted float64 // m; how far the scans have lain on them without a break
}

func newRealWalls(v *params.Values, t *track.Track) realWalls {
	const usualLap = 100 // m
	w := realWalls{known: t.Surveyed() || v.Costmap == "builtin:indoor" || v.Localises(), lap: usualLap}
	if t.Circuit != nil {
		w.lap = t.Circuit.Length()
	}
	return w
}

// observe takes the walls as real once the scans have lain on them for a whole lap.
func (w *realWalls) observe(fit scanmatch.Fit, travel float64) {
	if w.fitted += travel; fit.Score() < 0.7 {
		w.fitted = 0
	}
	w.known = w.known || w.fitted > w.lap
}
