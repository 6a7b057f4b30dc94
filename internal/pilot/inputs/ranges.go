package inputs

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/msgs"
)

// checkShape looks at all but the ranges, so a huge scan costs nothing.
func checkShape(m *msgs.LaserScan) status.Fault {
	const slack = 1.5 // beams; drivers differ on whether angle_max is the last one's
	step := float64(m.AngleIncrement)
	span := step * float64(len(m.Ranges)-1)
	switch {
	case len(m.Ranges) == 0:
		return status.ScanEmpty
	case len(m.Ranges) > obstacle.MaxBeams:
		return status.ScanTooLarge
	case !(math.Abs(float64(m.AngleMax-m.AngleMin)-span) < slack*math.Abs(step)), span == 0, math.Abs(span) > 2.02*math.Pi:
		return status.ScanAngles
	}
	return status.NoFault
}

// content sums a scan's ranges up.
type content struct {
	returns int
	sum     uint64
}

// read copies the ranges, in the form that obstacle.Scan has.
func (s *Scans) read(m *msgs.LaserScan) (obstacle.Scan, content) {
	const (
		farthest    = 60   // m; a Hokuyo's 65.5 is no return, whatever range_max says
		limitShare  = 0.98 // of range_max, beyond which some simulators give no return with noise on it
		longestTurn = 0.25 // s
	)
	v := s.v
	scan := obstacle.Scan{Ranges: s.spare[:len(m.Ranges)], First: float64(m.AngleMin), Step: float64(m.AngleIncrement)}
	if turn := float64(m.TimeIncrement) * float64(len(m.Ranges)); turn > 0 && turn < longestTurn {
		scan.BeamTime = float64(m.TimeIncrement)
	}
	least, most := float32(0), float32(farthest)
	if m.RangeMax > 0 {
		most = min(most, limitShare*m.RangeMax)
	}
	if m.RangeMin > 0 && m.RangeMin < most {
		least = m.RangeMin
	}
	scan.Reach = min(v.LidarRange, float64(most))

	var c content
	body, none := s.body.ranges(v, m), float32(math.Inf(1))
	for i, r := range m.Ranges {
		if !(r > 0 && r < most) {
			scan.Ranges[i] = none
			continue
		}
		if scan.Ranges[i] = r; r < body[i] || r < least {
			scan.Ranges[i] = 0
			continue
		}
		c.returns, c.sum = c.returns+1, c.sum+uint64(i+1)*uint64(math.Float32bits(r))
	}
	return scan, c
}

// outline is how far each beam runs within the car itself, for scans of one shape.
type outline struct {
	first, step float32
	count       int
	within      [obstacle.MaxBeams]float32 // m
}

func (o *outline) ranges(v *params.Values, m *msgs.LaserScan) []float32 {
	const skin = 0.03 // m
	if o.first != m.AngleMin || o.step != m.AngleIncrement || o.count != len(m.Ranges) {
		o.first, o.step, o.count = m.AngleMin, m.AngleIncrement, len(m.Ranges)
		for i := range o.count {
			sin, cos := math.Sincos(float64(o.first) + float64(i)*float64(o.step))
			o.within[i] = float32(min((math.Copysign(v.Length/2+skin, cos)-v.LidarX)/cos, (v.Width/2+skin)/math.Abs(sin)))
		}
	}
	return o.within[:o.count]
}
