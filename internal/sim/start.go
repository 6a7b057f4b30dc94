package sim

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/track"
)

// Start returns the state, at rest, that the text "X,Y,YAW" gives, or the
// circuit's own start for an empty text. Laps need a circuit either way.
func Start(text string, t *track.Track) (vehicle.State, error) {
	if t.Circuit == nil {
		return vehicle.State{}, fmt.Errorf("parameter costmap: no laps can be driven: %w", t.NoCircuit)
	}
	var s vehicle.State
	if text == "" {
		s.X, s.Y, s.Yaw = t.Circuit.Start()
		return s, nil
	}
	parts, fields := strings.Split(text, ","), []*float64{&s.X, &s.Y, &s.Yaw}
	if len(parts) != len(fields) {
		return s, fmt.Errorf("--start=%s: want X,Y,YAW, in metres and radians", text)
	}
	for i, part := range parts {
		x, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return s, fmt.Errorf("--start=%s: %q is not a finite number", text, part)
		}
		*fields[i] = x
	}
	if !t.Map.Contains(s.X, s.Y) || t.Map.At(s.X, s.Y) > 1 {
		x, y, yaw := t.Circuit.Start()
		return s, fmt.Errorf("--start=%s: that is off the track; %.1f,%.1f,%.2f is on it", text, x, y, yaw)
	}
	return s, nil
}
