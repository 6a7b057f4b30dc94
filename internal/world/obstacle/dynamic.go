package obstacle

import (
	"math"

	"dmdmpc/internal/base/num"
)

// Dynamic is something that moves along the track. It is taken to be no smaller than our own car.
type Dynamic struct {
	Along  float64 // m, of its middle
	Length float64 // m along the line
	Speed  float64 // m/s along the line
	Unseen float64 // s since a scan showed it

	fromLine, fromCentre Span
	// central is 0 for one that keeps its offset from the racing line, and 1 from the centerline.
	central Span
}

// Lane returns the offsets that it is expected to cover when it is at a place.
func (m *Dynamic) Lane(r *Road, along float64) Span {
	s := r.Section(along)
	low, high := m.fromCentre.Low+s.Centre-m.fromLine.Low, m.fromCentre.High+s.Centre-m.fromLine.High
	least, most := m.central.Low, m.central.High
	lane := Span{m.fromLine.Low + min(least*low, most*low), m.fromLine.High + max(least*high, most*high)}
	// It will not drive into the edge.
	return Span{min(lane.Low, s.Most-m.fromLine.size()/2), max(lane.High, s.Least+m.fromLine.size()/2)}
}

// SpeedsAt returns the least and the most that it may do at a place: it holds its speed, or it follows the bends.
func (m *Dynamic) SpeedsAt(r *Road, along float64) Span {
	following := m.Speed * r.Section(along).TypicalSpeed / r.Section(m.Along).TypicalSpeed
	return Span{min(m.Speed, following), max(m.Speed, following)}
}

// lane regresses a target's changes of offset on the centerline's.
type lane struct {
	along, offset, centre float64 // at the last sample
	product, square       float64
	offsets, asides       float64 // the sums of their squares, from the line and from the centerline
}

func (f *Field) measureLane(b *target) {
	const (
		stride = 0.4  // m between samples
		keep   = 0.92 // of the sums, at each
		prior  = 0.02 // m²
	)
	centre := f.road.Section(f.lidar.Along).Centre
	b.fromLine, b.fromCentre = f.widened(b.now.fromLine, f.lidar.Offset), f.widened(b.now.fromCentre, f.lidar.Offset-centre)
	l, offset, aside := &b.lane, b.fromLine.middle(), b.fromCentre.middle()
	if gone := math.Abs(b.Along - l.along); gone > stride || b.hits == 1 {
		if change := offset - aside - l.centre; b.hits > 1 && gone < 3*stride {
			l.product, l.square = keep*l.product+change*(offset-l.offset), keep*l.square+change*change
		}
		l.offsets, l.asides = keep*l.offsets+offset*offset, keep*l.asides+aside*aside
		l.along, l.offset, l.centre = b.Along, offset, offset-aside
	}
	// It is taken to follow whichever it has kept nearer to, or whichever it has turned with.
	// Either sign alone misleads: a racing line that is not quite ours turns with the centerline in places.
	const blur = 0.02 // m²
	nearer := (l.offsets + offset*offset + blur) / (l.offsets + offset*offset + l.asides + aside*aside + 2*blur)
	turned := num.Clamp((l.product+prior*nearer)/(l.square+prior), 0, 1)
	uncertainty := min(nearer, 1-nearer) * prior / (l.square + prior)
	b.central = Span{max(min(nearer, turned)-uncertainty, 0), min(max(nearer, turned)+uncertainty, 1)}
}

// widened makes what was seen from an offset as wide as a car, on the side that is hidden.
func (f *Field) widened(seen Span, from float64) Span {
	lacking := max(f.width-seen.size(), 0)
	share := num.Clamp(0.5+(from-seen.middle())/f.width, 0, 1)
	return Span{seen.Low - share*lacking, seen.High + (1-share)*lacking}
}
