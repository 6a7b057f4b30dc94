package line

import (
	"math"
	"slices"
)

// Limits is what a point mass can do. Cornering shares a friction ellipse with
// braking and with driving. All must be positive.
type Limits struct {
	Lateral, Braking, Drive float64 // m/s²
	TopSpeed                float64 // m/s
}

// Scaled returns the limits on a floor with that share of the grip.
func (l Limits) Scaled(grip float64) Limits {
	return Limits{l.Lateral * grip, l.Braking * grip, l.Drive * grip, l.TopSpeed}
}

// BrakingStep returns the greatest squared speed that holds a curvature, and that brakes to the given one within a distance.
// It leaves less for braking than a friction ellipse would, since braking unloads the rear tyres.
func (l Limits) BrakingStep(square, curvature, distance float64) float64 {
	use := math.Abs(curvature) / l.Lateral // of the sideways grip, for each m²/s²
	// These are comparisons, since min and max are slow to guard against NaN, and each step waits for the last.
	if room := 1 - square*square*use*use; room > 0 {
		square += 2 * distance * l.Braking * room
	}
	if most := l.TopSpeed * l.TopSpeed; square > most {
		square = most
	}
	if square*use > 1 {
		return 1 / use
	}
	return square
}

// Speeds returns the speed at each station on the fastest flying lap, in m/s.
func (l *Line) Speeds(lim Limits) []float64 {
	n := len(l.Stations)
	speeds := make([]float64, n) // squared, until the end
	for i, s := range l.Stations {
		speeds[i] = min(lim.TopSpeed*lim.TopSpeed, lim.Lateral/max(math.Abs(s.Curvature), 1e-12))
	}
	// Nothing slows the slowest station further, so one pass each way from it will do.
	slowest := slices.Index(speeds, slices.Min(speeds))
	pass := func(stride int, acceleration float64) {
		for k, i := 0, max(slowest, 0); k < n; k++ {
			next := (i + stride) % n
			spare := 0.0
			if cornering := speeds[i] * math.Abs(l.Stations[i].Curvature); cornering < lim.Lateral {
				spare = math.Sqrt(1 - cornering*cornering/(lim.Lateral*lim.Lateral))
			}
			speeds[next] = min(speeds[next], speeds[i]+2*acceleration*spare*l.Spacing)
			i = next
		}
	}
	pass(1, lim.Drive)
	pass(n-1, lim.Braking)
	for i, squared := range speeds {
		speeds[i] = math.Sqrt(squared)
	}
	return speeds
}

// LapTime is the time in seconds of a flying lap at Speeds.
func (l *Line) LapTime(lim Limits) float64 {
	speeds, seconds := l.Speeds(lim), 0.0
	for i, v := range speeds {
		seconds += 2 * l.Spacing / (v + speeds[(i+1)%len(speeds)])
	}
	return seconds
}
