package limits

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour"
	"dmdmpc/internal/pilot/status"
)

// masked limits the speed of a car whose dead-man switch can only be guessed at. With no
// wheel speed, a stuck pose gives the same messages as a switch that nobody holds. Only a
// command can show that it is held again, so the commands are short, and there is an end to them.
type masked struct {
	ramp    float64       // m/s; it comes down gently, in case the car is obeying after all
	place   vehicle.State // where the pose has stayed
	asked   float64       // m, since it came there
	resting time.Duration
}

// limit returns the speed to ask for, and whether the commands have come to max_blind_distance.
func (m *masked) limit(speed float64, s behaviour.Situation, b *behaviour.Selector, v *params.Values) (_ float64, spent bool) {
	const (
		slowing      = 2.5  // m/s²
		moved        = 0.25 // m, beyond a stuck pose's jitter
		creeping     = 0.15 // m/s
		nudge, cycle = 300 * time.Millisecond, 2500 * time.Millisecond
	)
	pose, seen, on, tick := s.Est.Measured.State, s.Cal.SeenSpeed, s.Cal.Mask.On, status.Period.Seconds()
	if m.ramp -= tick * slowing; !on {
		m.ramp = pose.VX
	} else {
		// A gentle plan asks for little more than the car does, and a motor does not start for that.
		if speed > max(s.Est.State.VX, 0)+creeping/3 && !b.Drive.Queueing {
			speed = max(speed, min(v.CrawlSpeed, v.TargetSpeed))
		}
		speed = min(speed, max(v.CrawlSpeed, min(pose.VX, seen, max(m.ramp, pose.VX/2))))
	}
	if s.Cal.HasWheels(s.In) || pose.Distance(m.place) > moved {
		*m = masked{ramp: m.ramp, place: pose}
	}
	moving := min(math.Abs(pose.VX), math.Abs(seen)) > creeping
	if m.resting += status.Period; moving || !on {
		m.resting = 0
	}
	if m.resting%cycle > nudge {
		speed = 0
	}
	m.asked += tick * math.Abs(speed)
	return speed, m.asked > v.MaxBlindDistance && !moving
}
