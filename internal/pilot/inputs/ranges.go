package inputs

import (
	"math"

	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/msgs"
)

// checkShape looks at all but the ranges, so a huge scan costs nothing.
func checkShape(m *msgs.LaserScan) status.Fault {
	// Drivers differ on whether angle_max is the last beam's, and a YDLIDAR's is five beams further on.
	const fewest, most, widest = 1.5, 8, 0.08 // beams, beams, rad
	step := float64(m.AngleIncrement)
	span := step * float64(len(m.Ranges)-1)
	switch {
	case len(m.Ranges) == 0:
		return status.ScanEmpty
	case len(m.Ranges) > obstacle.MaxBeams:
		return status.ScanTooLarge
	case !(math.Abs(float64(m.AngleMax-m.AngleMin)-span) < max(fewest*math.Abs(step), min(most*math.Abs(step), widest))), span == 0, math.Abs(span) > 2.02*math.Pi:
		return status.ScanAngles
	}
	return status.NoFault
}

// content sums a scan's ranges up.
type content struct {
	returns int // from beyond the car
	sum     uint64
}

// read copies the ranges, in the form that Scans.Latest has, and returns how far a beam with no return shows the way to be free.
func (s *Scans) read(m *msgs.LaserScan) (_ scanmatch.Scan, reach float64, c content) {
	const (
		farthest    = 60   // m; a Hokuyo's 65.5 is no return, whatever range_max says
		limitShare  = 0.98 // of range_max, beyond which some simulators give no return with noise on it
		longestTurn = 0.25 // s; a driver that divides a skipped turn among the beams gives more
	)
	scan := scanmatch.Scan{Ranges: s.spare[:len(m.Ranges)], First: float64(m.AngleMin), Step: float64(m.AngleIncrement), BeamTime: float64(m.TimeIncrement)}
	if !(math.Abs(scan.BeamTime)*float64(len(m.Ranges)) < longestTurn) {
		scan.BeamTime = s.Latest.BeamTime * float64(len(s.Latest.Ranges)) / float64(len(m.Ranges))
	}
	least, most, own := float32(0), float32(farthest), float32(s.v.Width)
	if m.RangeMax > 0 {
		most = min(most, limitShare*m.RangeMax)
	}
	if m.RangeMin > 0 && m.RangeMin < most {
		least = m.RangeMin
	}
	free, blank := float32(math.Inf(1)), float32(math.NaN())
	for i, r := range m.Ranges {
		switch {
		case r >= most:
			r = free
		case r == 0 || r != r:
			r = blank
		case r < least:
			r = 0
		case r > own:
			c.returns, c.sum = c.returns+1, c.sum+uint64(i+1)*uint64(math.Float32bits(r))
		}
		scan.Ranges[i] = r
	}
	return scan, min(s.v.LidarRange, float64(most)), c
}
