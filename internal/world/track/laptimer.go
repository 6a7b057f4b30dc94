package track

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
)

// LapTimer times flying laps of a circuit, in either direction. Unless one
// is set, its line lies across the first place that it sees, so the first time
// round is an untimed out-lap. A lap that was not driven all the way is dropped.
type LapTimer struct {
	circuit *Circuit
	line    float64 // m along the centerline
	settled bool    // whether the line stays where it is; until the car has driven off, it moves with a pose that jumps

	seen     bool
	lastTime time.Duration
	place    r2.Vec  // at lastTime
	progress float64 // m along the centerline, at lastTime

	// These are in m from the line, negative against the circuit's direction.
	travelled     float64
	ahead, behind float64 // where the next crossing counts

	direction float64 // ±1 while a lap is being timed, and else 0
	furthest  float64 // m into that lap
	lapStart  time.Duration
	dropped   int
}

// NewLapTimer returns a timer that has seen nothing.
func NewLapTimer(c *Circuit, timing params.Timing) *LapTimer {
	t := &LapTimer{circuit: c}
	if point := timing.TimingPoint(); point != nil {
		t.line, _, _ = c.Locate(point[0], point[1])
		t.settled = true
	}
	return t
}

// Lap returns when the lap that is being timed began, and the share of it that has been driven.
func (t *LapTimer) Lap() (began time.Duration, share float64, timing bool) {
	return t.lapStart, t.direction * t.travelled / t.circuit.Length(), t.direction != 0
}

// Dropped counts the laps whose timing began and was given up.
func (t *LapTimer) Dropped() int { return t.dropped }

// Observe takes the car's position, and returns the lap time if a timed lap
// has just ended. The moment of crossing is interpolated. A position that is
// not finite is ignored.
func (t *LapTimer) Observe(now time.Duration, x, y float64) (lap time.Duration, done bool) {
	if math.IsNaN(x+y) || math.IsInf(x+y, 0) {
		return 0, false
	}
	length, place := t.circuit.Length(), r2.Vec{X: x, Y: y}
	progress, _, _ := t.circuit.Locate(x, y)
	step, elapsed := math.Remainder(progress-t.progress, length), now-t.lastTime
	driven := t.seen && t.wasDriven(step, r2.Norm(r2.Sub(place, t.place)), elapsed)
	t.seen, t.lastTime, t.place, t.progress = true, now, place, progress
	if !driven {
		t.restart()
		return 0, false
	}
	t.travelled += step
	t.settled = t.settled || math.Abs(t.travelled) > t.stretch()
	t.furthest = max(t.furthest, t.direction*t.travelled)
	if t.behind < t.travelled && t.travelled < t.ahead {
		return 0, false
	}
	t.travelled = math.Remainder(t.travelled, length)
	crossing := now - time.Duration(float64(elapsed)*t.travelled/step)
	if t.direction != 0 {
		lap, done = crossing-t.lapStart, true
	}
	t.ahead, t.behind = length, -length
	t.direction, t.furthest, t.lapStart = math.Copysign(1, step), 0, crossing
	return lap, done
}

// wasDriven reports whether a step along the centerline, which moved the car by
// a distance, continues the drive. It does not if the car was put somewhere else,
// moved unseen, cut across to another stretch, or went a long way back.
func (t *LapTimer) wasDriven(step, distance float64, elapsed time.Duration) bool {
	const poseError, topSpeed, longestGap = 1.5, 30, time.Second // m, m/s
	reach := poseError
	if elapsed <= longestGap {
		reach += topSpeed * elapsed.Seconds()
	}
	// Sideways alone gains nothing, and inside a hairpin the centerline runs ahead of the car.
	jumped := min(math.Abs(step), distance) > reach
	retreat := t.furthest - t.direction*(t.travelled+step)
	return elapsed >= 0 && !jumped && max(math.Abs(step), retreat) < t.stretch()
}

// stretch is a length in m that no manoeuvre and no tight bend accounts for.
func (t *LapTimer) stretch() float64 { return max(t.circuit.Length()/8, 3) }

// restart drops the lap. The next begins at the line, after a run-up.
func (t *LapTimer) restart() {
	if t.direction != 0 {
		t.dropped++
	}
	if !t.settled {
		t.line = t.progress
	}
	length := t.circuit.Length()
	runUp := min(t.stretch(), length/2)
	t.direction, t.furthest, t.travelled = 0, 0, math.Remainder(t.progress-t.line, length)
	t.ahead, t.behind = length*math.Ceil((t.travelled+runUp)/length), length*math.Floor((t.travelled-runUp)/length)
}
