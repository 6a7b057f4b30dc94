package sim

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/track"
)

// Result sums up a drive. Speeds and steering cover the timed laps, or the
// whole drive if it ended before the first of them did.
type Result struct {
	Laps            []float64 `json:"laps"`      // s
	OffTrack        int       `json:"off_track"` // times that the car's centre went onto a cell above 1
	MeanSpeed       float64   `json:"mean_speed"`
	MaxSpeed        float64   `json:"max_speed"`
	SteeringStepRMS float64   `json:"steering_step_rms"`
}

// Score works out a Result from the truth about a drive.
type Score struct {
	track    *track.Track
	timer    *track.LapTimer
	laps     []float64
	offTrack int
	outside  bool
	steering float64

	whole, timed tally
	lap          []tick // the ticks since the last timed lap ended
}

type tick struct {
	at                  time.Duration
	speed, steeringStep float64
}

type tally struct{ ticks, speed, maxSpeed, steeringSquares float64 }

func (t *tally) add(k tick) {
	t.ticks++
	t.speed += k.speed
	t.maxSpeed = max(t.maxSpeed, k.speed)
	t.steeringSquares += k.steeringStep * k.steeringStep
}

// NewScore scores a drive on a track, which must have a circuit.
func NewScore(t *track.Track) *Score {
	return &Score{track: t, timer: track.NewLapTimer(t.Circuit), laps: []float64{}}
}

// Observe takes the car's state and the commanded steering, once a tick. It
// reports whether a timed lap has just ended.
func (s *Score) Observe(now time.Duration, car vehicle.State, steering float64) bool {
	outside := s.track.Map.At(car.X, car.Y) > 1 || !s.track.Map.Contains(car.X, car.Y)
	if outside && !s.outside {
		s.offTrack++
	}
	k := tick{now, car.Speed(), steering - s.steering}
	s.outside, s.steering, s.lap = outside, steering, append(s.lap, k)
	s.whole.add(k)

	lap, done := s.timer.Observe(now, car.X, car.Y)
	if done {
		for _, k := range s.lap {
			if k.at > now-lap {
				s.timed.add(k)
			}
		}
		s.laps, s.lap = append(s.laps, lap.Seconds()), s.lap[:0]
	}
	return done
}

// Result sums up the drive so far.
func (s *Score) Result() Result {
	t := s.timed
	if len(s.laps) == 0 {
		t = s.whole
	}
	n := max(t.ticks, 1)
	return Result{s.laps, s.offTrack, t.speed / n, t.maxSpeed, math.Sqrt(t.steeringSquares / n)}
}
