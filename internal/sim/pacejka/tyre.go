package pacejka

import (
	"math"

	"dmdmpc/internal/base/num"
)

const (
	tableSize = 1024
	// slidingGrip is the least share of its peak that a sliding tyre keeps. Fits
	// with C near 2 or above would otherwise fall to nothing, or push the wrong way.
	slidingGrip = 0.4
	// spinning is the share of its peak that a locked or spinning wheel delivers.
	spinning = 0.95
	// creepSpeed in m/s floors the speed that slip is measured against.
	creepSpeed = 0.1
)

// Tyre is one axle's pair of tyres under Pacejka's magic formula:
// force ÷ load = D·sin(C·atan(Bα − E·(Bα − atan Bα))).
type Tyre struct {
	peak  float64
	curve *[tableSize + 2]float64 // by tan α ÷ (1 + tan α), which is finest where the curve bends
}

// NewTyre tabulates the formula.
func NewTyre(b, c, d, e float64) Tyre {
	t := Tyre{curve: new([tableSize + 2]float64)}
	for i := range t.curve {
		x := b * math.Atan2(float64(i), float64(tableSize-i))
		friction := d * math.Sin(min(c*math.Atan(x-e*(x-math.Atan(x))), math.Pi))
		t.peak = max(t.peak, friction)
		t.curve[i] = max(friction, slidingGrip*t.peak)
	}
	return t
}

// damping returns the friction per m/s of sliding, for a hub that moves at (along, across).
func (t Tyre) damping(along, across float64) float64 {
	across = max(math.Abs(across), 1e-9)
	at := tableSize * across / (across + max(math.Abs(along), creepSpeed))
	i := min(uint(at), tableSize)
	return (t.curve[i] + (at-float64(i))*(t.curve[i+1]-t.curve[i])) / across
}

// share applies the friction circle. It returns the push that the tyre
// delivers of the one wanted, and the load that is left to corner with.
func (t Tyre) share(wanted, load float64) (push, left float64) {
	limit := t.peak * load
	used := num.Limit(wanted/limit, spinning)
	return used * limit, load * math.Sqrt(1-used*used)
}
