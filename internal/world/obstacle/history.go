package obstacle

import "math"

// history is the line and the speed of the cars that were followed, at each station of the road.
// A racing car does much the same on each lap.
type history []trace

type trace struct {
	offset float64 // m, of the car's middle
	speed  float64 // m/s along the line; 0 where no car has been seen
}

// at reports false where nothing is known.
func (h history) at(r *Road, along float64) (trace, bool) {
	if len(h) != len(r.Sections) {
		return trace{}, false
	}
	t := h[r.Index(along)]
	return t, t.speed > 0
}

// record fills in the stations between two samples of one car.
func (h history) record(r *Road, from, to sample) {
	span := r.Ahead(from.along, to.along)
	if len(h) != len(r.Sections) || min(from.speed, to.speed) <= 0 {
		return
	}
	// It stops a station short, so that the car is compared with the last lap and not with itself.
	for s := (math.Ceil(from.along/r.Spacing) - 1) * r.Spacing; s < from.along+span-r.Spacing; s += r.Spacing {
		share := max(s-from.along, 0) / span
		h[r.Index(s)] = trace{from.offset + share*(to.offset-from.offset), from.speed + share*(to.speed-from.speed)}
	}
}
