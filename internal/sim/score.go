package sim

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/internal/world/track"
)

// Result sums up a drive. Speeds and commands cover the timed laps, or the
// whole drive if it ended before the first of them did.
type Result struct {
	Laps            []float64 `json:"laps"`      // s
	OffTrack        int       `json:"off_track"` // times that the car's centre went onto a cell above 1
	MeanSpeed       float64   `json:"mean_speed"`
	MaxSpeed        float64   `json:"max_speed"`
	SteeringStepRMS float64   `json:"steering_step_rms"`
	ThrottleStepRMS float64   `json:"throttle_step_rms"`
	SpeedStepRMS    float64   `json:"speed_step_rms,omitempty"` // m/s, for a chassis that takes a speed

	// These cover the whole drive.
	OutLap           float64  `json:"out_lap"`  // s, from rest; 0 if it was not finished
	Contacts         int      `json:"contacts"` // times that the car's outline touched something
	FirstContact     *Contact `json:"first_contact,omitempty"`
	LeastClearance   float64  `json:"least_clearance"`   // m, round the outline
	SidewaysP99      float64  `json:"sideways_p99"`      // m/s², the 99th percentile
	ObstacleContacts int      `json:"obstacle_contacts"` // those of Contacts that were with a box, the wall or a rival
	scene.Record
}

// Score works out a Result from the truth about a drive.
type Score struct {
	track    *track.Track
	timer    *track.LapTimer
	laps     []float64
	offTrack int
	outside  bool
	command  vehicle.Command
	progress progress
	contacts contacts
	sideways sideways

	whole, timed tally
	lap          []tick // the ticks since the last timed lap ended
}

type tick struct {
	at                                           time.Duration
	speed, steeringStep, throttleStep, speedStep float64
}

type tally struct{ ticks, speed, maxSpeed, steeringSquares, throttleSquares, speedSquares float64 }

func (t *tally) add(k tick) {
	t.ticks++
	t.speed += k.speed
	t.maxSpeed = max(t.maxSpeed, k.speed)
	t.steeringSquares += k.steeringStep * k.steeringStep
	t.throttleSquares += k.throttleStep * k.throttleStep
	t.speedSquares += k.speedStep * k.speedStep
}

// NewScore scores a drive of a car of that size on a track, which must have a circuit.
func NewScore(t *track.Track, size params.Vehicle) *Score {
	return &Score{
		track: t, timer: track.NewLapTimer(t.Circuit, params.Timing{}), laps: []float64{},
		progress: progress{circuit: t.Circuit}, contacts: newContacts(t, size),
	}
}

// Observe takes the car's state and the command, once a tick. It reports
// whether a timed lap has just ended.
func (s *Score) Observe(now time.Duration, car vehicle.State, u vehicle.Command) bool {
	outside := s.track.Map.At(car.X, car.Y) > 1 || !s.track.Map.Contains(car.X, car.Y)
	if outside && !s.outside {
		s.offTrack++
	}
	k := tick{now, car.Speed(), u.Steering - s.command.Steering, u.Throttle - s.command.Throttle, u.Speed - s.command.Speed}
	s.outside, s.command, s.lap = outside, u, append(s.lap, k)
	s.whole.add(k)
	s.progress.observe(now, car)
	s.sideways.observe(now, car)
	s.contacts.observe(Contact{Time: (now - s.progress.start).Seconds(), Lap: s.progress.laps(), X: car.X, Y: car.Y, Speed: k.speed}, car)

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

// Time sets where laps are timed. Call it before Observe.
func (s *Score) Time(at params.Timing) { s.timer = track.NewLapTimer(s.track.Circuit, at) }

// Watch makes the obstacles of a scene count, if there is one.
func (s *Score) Watch(among *scene.Scene) {
	if s.contacts.scene = among; among != nil {
		s.contacts.walls = among.Walls()
	}
}

// Blocked reports whether the drive has ended at a wall across the track.
func (s *Score) Blocked() bool { return s.contacts.scene.Blocked() }

// Passed reports whether the car has driven that many laps, the out-lap included. It never passes 0.
func (s *Score) Passed(laps float64) bool { return laps > 0 && s.progress.laps() >= laps }

// Result sums up the drive so far.
func (s *Score) Result() Result {
	t := s.timed
	if len(s.laps) == 0 {
		t = s.whole
	}
	n := max(t.ticks, 1)
	return Result{
		Laps: s.laps, OutLap: s.progress.outLap, OffTrack: s.offTrack,
		Contacts: s.contacts.count, FirstContact: s.contacts.first, LeastClearance: s.contacts.least,
		MeanSpeed: t.speed / n, MaxSpeed: t.maxSpeed, SidewaysP99: s.sideways.percentile(0.99),
		SteeringStepRMS: math.Sqrt(t.steeringSquares / n), ThrottleStepRMS: math.Sqrt(t.throttleSquares / n),
		SpeedStepRMS: math.Sqrt(t.speedSquares / n), ObstacleContacts: s.contacts.obstacles, Record: s.contacts.scene.Record(),
	}
}
