package raster

import "math"

// Distances fills dst with each cell's exact Euclidean distance, in cells, to
// the nearest cell whose state is value. Where there is none, the distance
// exceeds the mask's diagonal.
//
// It is the two-pass transform of Felzenszwalb and Huttenlocher.
func (m Mask) Distances(dst []float32, value bool) {
	w := m.Width
	for i, v := range m.Set {
		switch {
		case v == value:
			dst[i] = 0
		case i < w:
			dst[i] = float32(m.Width + m.Height)
		default:
			dst[i] = dst[i-w] + 1
		}
	}
	for i := len(m.Set) - w - 1; i >= 0; i-- {
		if above := dst[i+w] + 1; above < dst[i] {
			dst[i] = above
		}
	}
	envelope := make([]parabola, 0, w)
	for y := range m.Height {
		spreadAlongRow(dst[y*w:][:w], envelope)
	}
}

// parabola is the squared distance to one column's nearest cell, along a row.
type parabola struct {
	column, height float64
	from           float64 // where it becomes the lowest
}

func spreadAlongRow(row []float32, envelope []parabola) {
	for x, d := range row {
		p := parabola{column: float64(x), height: float64(d) * float64(d), from: math.Inf(-1)}
		for len(envelope) > 0 {
			q := envelope[len(envelope)-1]
			p.from = (p.height + p.column*p.column - q.height - q.column*q.column) / (2 * (p.column - q.column))
			if p.from > q.from {
				break
			}
			envelope = envelope[:len(envelope)-1]
		}
		envelope = append(envelope, p)
	}
	for x := range row {
		for len(envelope) > 1 && envelope[1].from < float64(x) {
			envelope = envelope[1:]
		}
		across := float64(x) - envelope[0].column
		row[x] = float32(math.Sqrt(across*across + envelope[0].height))
	}
}

// Clearances returns each cell's distance to the nearest clear cell or beyond
// the edge, in cells.
func (m Mask) Clearances() []float32 {
	d := make([]float32, len(m.Set))
	m.Distances(d, false)
	for i, set := range m.Set {
		if set {
			x, y := i%m.Width, i/m.Width
			d[i] = min(d[i], float32(min(x+1, y+1, m.Width-x, m.Height-y)))
		}
	}
	return d
}
