package ekf

import (
	"time"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
)

// Ahead returns the state at the time t, or at the last pose if that is later.
// The model carries it there, held to the IMU as far as its readings reach.
func (f *Filter) Ahead(t time.Duration) (singletrack.State, time.Duration) {
	const gyroPull, forcePull = 0.6, 0.3
	s, at := f.State, max(f.at, t-2*longestGap) // a leap of the clock is not integrated
	for at < t {
		until := min(t, at+longestStep)
		dt, before := (until - at).Seconds(), s
		ax, ay := f.Car.Step(&s, f.command(at, until, f.Car.Delay), dt)
		for i := range s.Missed {
			s.Missed[i] *= 1 - dt/missedMemory
		}
		if r, _, ok := f.reading(at, until); ok {
			s.YawRate += gyroPull * (r.Turn.Z - f.Sensors.GyroBias - s.YawRate)
			if r.HasForce {
				s.Missed[0] += forcePull * (r.Force.X - f.Sensors.ForceBias[0] - ax)
				s.Missed[1] += forcePull * (r.Force.Y - f.Sensors.ForceBias[1] - ay)
			}
		}
		if at = until; !s.Plausible() {
			s = before
		}
	}
	return s, at
}

// Predict is Ahead, for those who need only the motion.
func (f *Filter) Predict(t time.Duration) vehicle.Fix {
	s, at := f.Ahead(t)
	return vehicle.Fix{At: at, State: s.State}
}

// Settle moves an old estimate up, so that a long wait for a pose costs no more than a short one.
func (f *Filter) Settle(now time.Duration) {
	if from := now - longestGap; f.started && f.at < from {
		s, at := f.Ahead(from)
		f.Reset(vehicle.Fix{At: at, State: s.State})
		f.State = s
	}
}
