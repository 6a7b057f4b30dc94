package obstacle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Disc is an obstacle, or a part of a large one, as it is drawn.
type Disc struct {
	X, Y, Radius float64 // m
	Speed        float64 // m/s along the track; 0 for what is static
}

func (f *Field) discOf(m *Dynamic) Disc {
	at := f.road.Section(m.Along).Beside(m.Lane(f.road, m.Along).middle())
	return Disc{at.X, at.Y, f.length / 2, m.Speed}
}

// Discs appends discs that cover the obstacles, as far as dst has room: what moves, then what is in sight, then the rest.
func (f *Field) Discs(dst []Disc) []Disc {
	for i := range f.dynamic[:min(len(f.dynamic), cap(dst)-len(dst))] {
		dst = append(dst, f.discOf(&f.dynamic[i]))
	}
	still := len(dst)
	for _, inSight := range [...]bool{true, false} {
		for i := range f.static {
			m := &f.static[i]
			if inSight != (m.scan == f.scans) {
				continue
			}
			k := slices.IndexFunc(dst[still:], func(d Disc) bool { return r2.Norm2(d.to(m.Vec)) < f.length*f.length/2 })
			if k >= 0 {
				dst[still+k].cover(m.Vec)
			} else if len(dst) < cap(dst) {
				dst = append(dst, Disc{X: m.X, Y: m.Y, Radius: spacing / 2})
			}
		}
	}
	return dst
}

func (d *Disc) to(p r2.Vec) r2.Vec { return r2.Vec{X: p.X - d.X, Y: p.Y - d.Y} }

// cover grows the disc by as little as takes a point in.
func (d *Disc) cover(p r2.Vec) {
	to := d.to(p)
	if square := r2.Norm2(to); square > d.Radius*d.Radius {
		distance := math.Sqrt(square)
		by := (distance - d.Radius) / 2
		d.X, d.Y, d.Radius = d.X+to.X*by/distance, d.Y+to.Y*by/distance, d.Radius+by
	}
}
