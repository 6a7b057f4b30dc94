package sim

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/track"
)

// progress follows the car round the circuit, in either direction.
type progress struct {
	circuit *track.Circuit

	seen            bool
	start, last     time.Duration
	here, travelled float64 // m along the centerline
	outLap          float64 // s
}

func (p *progress) observe(now time.Duration, car vehicle.State) {
	length := p.circuit.Length()
	here, _, _ := p.circuit.Locate(car.X, car.Y)
	if !p.seen {
		p.seen, p.start, p.here = true, now, here
	}
	step := math.Remainder(here-p.here, length)
	p.travelled += step
	if over := math.Abs(p.travelled) - length; over >= 0 && p.outLap == 0 {
		p.outLap = (now - p.start).Seconds() - (now-p.last).Seconds()*over/math.Abs(step)
	}
	p.here, p.last = here, now
}

func (p *progress) laps() float64 { return math.Abs(p.travelled) / p.circuit.Length() }

// sideways gathers the acceleration across the car.
type sideways struct {
	last   vehicle.Fix
	seen   bool
	values []float64 // m/s²
}

func (s *sideways) observe(now time.Duration, car vehicle.State) {
	if dt := (now - s.last.At).Seconds(); s.seen && dt > 0 {
		across := (car.VY-s.last.VY)/dt + (car.VX*car.YawRate+s.last.VX*s.last.YawRate)/2
		s.values = append(s.values, math.Abs(across))
	}
	s.last, s.seen = vehicle.Fix{At: now, State: car}, true
}

func (s *sideways) percentile(share float64) float64 {
	if len(s.values) == 0 {
		return 0
	}
	slices.Sort(s.values)
	return stat.Quantile(share, stat.Empirical, s.values, nil)
}
