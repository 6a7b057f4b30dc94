package track

import (
	"math"
	"time"
)

// LapTimer times laps of a circuit, in either direction. Its line lies across
// the first place that it sees, and the first time round is an untimed out-lap.
type LapTimer struct {
	circuit *Circuit

	seen      bool
	lastTime  time.Duration
	progress  float64 // m, at lastTime
	travelled float64 // m since the line, negative against the circuit's direction

	timing   bool
	lapStart time.Duration
}

// NewLapTimer returns a timer that has seen nothing.
func NewLapTimer(c *Circuit) *LapTimer { return &LapTimer{circuit: c} }

// Observe takes the car's position, and returns the lap time if a timed lap
// has just ended. The moment of crossing is interpolated. A position that is
// not finite is ignored.
func (t *LapTimer) Observe(now time.Duration, x, y float64) (lap time.Duration, done bool) {
	if math.IsNaN(x+y) || math.IsInf(x+y, 0) {
		return 0, false
	}
	length := t.circuit.Length()
	progress, _, _ := t.circuit.Locate(x, y)
	step, elapsed, seen := math.Remainder(progress-t.progress, length), now-t.lastTime, t.seen
	t.seen, t.lastTime, t.progress = true, now, progress
	if !seen {
		return 0, false
	}
	t.travelled += step
	if math.Abs(t.travelled) < length {
		return 0, false
	}
	t.travelled -= math.Copysign(length, t.travelled)
	crossing := now - time.Duration(float64(elapsed)*t.travelled/step)
	if t.timing {
		lap, done = crossing-t.lapStart, true
	}
	t.timing, t.lapStart = true, crossing
	return lap, done
}
