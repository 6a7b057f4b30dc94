package obstacle

import "math"

// Dynamic is something that moves along the track. It is taken to be no smaller than our own car.
type Dynamic struct {
	ID     int
	Along  float64 // m, of its middle
	Length float64 // m along the line
	Speed  float64 // m/s along the line
	Unseen float64 // s since a scan showed it
	// LastSeen is Along at that scan.
	LastSeen float64
	// Vacated is how far beyond that the road has since been seen to be free of it, in m.
	Vacated float64
	// LaneError is the RMS error of Lane about 0.7 s ahead, in m, and SpeedError that of SpeedAt, in m/s.
	LaneError, SpeedError float64

	// Steady counts the samples in a row in which its speed was not far above what was predicted.
	Steady int

	fromLine, fromCentre Span
	// central is 0 for one that keeps its offset from the racing line, and 1 from the centerline.
	central Span

	history history
	repeats float64 // the weight of the history in its lane, from 0 to 1
	aside   float64 // m to the left of the history's line
	speeds  [speedModels]speedModel
}

// A speed model is a profile along the track, times a scale that is fitted to the car.
type speedModel struct{ scale, variance float64 }

const (
	constantSpeed = iota
	typicalSpeed
	lastLapSpeed
	speedModels
)

// profile is 0 where a model knows nothing.
func (m *Dynamic) profile(r *Road, model int, along float64) float64 {
	switch model {
	case constantSpeed:
		return 1
	case typicalSpeed:
		return r.Section(along).TypicalSpeed
	}
	t, _ := m.history.at(r, along)
	return t.speed
}

// SpeedAt returns what it usually does at a place. Each model counts by how well it has predicted this car.
func (m *Dynamic) SpeedAt(r *Road, along float64) float64 {
	const noise = 0.01 // m²/s²
	var sum, weights float64
	for i, model := range m.speeds {
		if speed := model.scale * m.profile(r, i, along); speed != 0 {
			weight := 1 / ((model.variance + noise) * (model.variance + noise))
			sum, weights = sum+weight*speed, weights+weight
		}
	}
	if weights == 0 {
		return m.Speed
	}
	return sum / weights
}

// Lane returns the offsets that it is expected to cover when it is at a place.
func (m *Dynamic) Lane(r *Road, along float64) Span {
	s, half := r.Section(along), m.fromLine.size()/2
	low, high := m.fromCentre.Low+s.Centre-m.fromLine.Low, m.fromCentre.High+s.Centre-m.fromLine.High
	least, most := m.central.Low, m.central.High
	lane := Span{m.fromLine.Low + min(least*low, most*low), m.fromLine.High + max(least*high, most*high)}
	if t, known := m.history.at(r, along); known && m.repeats > 0 {
		middle := t.offset + m.aside*fading(r.Ahead(m.LastSeen, along))
		lane = Span{lane.Low + m.repeats*(middle-half-lane.Low), lane.High + m.repeats*(middle+half-lane.High)}
	}
	// It will not drive into the edge.
	return Span{min(lane.Low, s.Most-half), max(lane.High, s.Least+half)}
}

// fading is the share of a car's distance from its usual line that is left some metres on.
func fading(distance float64) float64 {
	const length = 5 // m
	return 1 / (1 + math.Abs(distance)/length)
}
