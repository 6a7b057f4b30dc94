package guard

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// Blind bounds the way that a car which takes a speed can go while its pose is stuck. With no
// witness, that gives the same messages as a dead-man switch that nobody holds. Only a command
// can show that the switch is held again, so the commands are short, and there is an end to them.
type Blind struct {
	place   vehicle.State // where the pose has stayed
	asked   float64       // m, since it came there
	resting time.Duration
}

// Limit turns the crawl of a masked car whose pose shows no motion into nudges.
// It reports whether they have come to more than that many metres.
func (b *Blind) Limit(speed float64, s Motion, masked bool, farthest float64) (_ float64, spent bool) {
	const (
		moved        = 0.25 // m, beyond a stuck pose's jitter
		creeping     = 0.15 // m/s
		nudge, cycle = 300 * time.Millisecond, 2500 * time.Millisecond
	)
	if s.Witnessed || math.Hypot(s.X-b.place.X, s.Y-b.place.Y) > moved {
		*b = Blind{place: s.State}
	}
	moving := min(math.Abs(s.VX), math.Abs(s.Seen)) > creeping
	if b.resting += status.Period; moving || !masked {
		b.resting = 0
	}
	if b.resting%cycle > nudge {
		speed = 0
	}
	b.asked += tick * math.Abs(speed)
	return speed, b.asked > farthest && !moving
}
