package raster

import (
	"image"
	"math"
	"slices"
)

// Clone returns a copy.
func (m Mask) Clone() Mask { return Mask{m.Width, m.Height, slices.Clone(m.Set)} }

// Count returns the number of set cells.
func (m Mask) Count() (n int) {
	for _, set := range m.Set {
		if set {
			n++
		}
	}
	return n
}

// Keep clears every cell that is clear in other.
func (m Mask) Keep(other Mask) {
	for i, set := range other.Set {
		m.Set[i] = m.Set[i] && set
	}
}

// GrowRound gives value to every cell within radius of a cell that has it.
func (m Mask) GrowRound(value bool, radius float64) {
	for y, distances := range m.Rows().Distances(value) {
		for x, d := range distances {
			if float64(d) <= radius && int(d) < m.Width+m.Height {
				m.Set[y*m.Width+x] = value
			}
		}
	}
}

// Swell grows the set cells over those of within, as far as it can without
// joining two regions or closing a loop. Where two fronts meet, a line stays clear.
func (m Mask) Swell(within Mask) {
	sides := steps[:4]
	var queue []image.Point
	offer := func(p image.Point) {
		for _, step := range sides {
			if q := p.Add(step); within.At(q) && !m.At(q) {
				queue = append(queue, q)
			}
		}
	}
	for i, set := range m.Set {
		if set {
			offer(image.Pt(i%m.Width, i/m.Width))
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if p := queue[0]; !m.At(p) && m.touchingParts(p) == 1 {
			m.Set[p.Y*m.Width+p.X] = true
			offer(p)
		}
	}
}

// touchingParts counts the separate groups of set cells that meet p's sides (Yokoi's number).
func (m Mask) touchingParts(p image.Point) (parts int) {
	for k, side := range steps[:4] {
		next := steps[(k+1)%4]
		if m.At(p.Add(side)) && (!m.At(p.Add(side).Add(next)) || !m.At(p.Add(next))) {
			parts++
		}
	}
	return parts
}

// Indoors returns the cells that a disc cannot reach by rolling in over set cells from beyond the edge.
func (m Mask) Indoors(radius float64) Mask {
	pad := int(math.Ceil(radius)) + 1
	wide := Mask{m.Width + 2*pad, m.Height + 2*pad, slices.Repeat([]bool{true}, (m.Width+2*pad)*(m.Height+2*pad))}
	row := func(y int) []bool { return wide.Set[(y+pad)*wide.Width+pad:][:m.Width] }
	for y := range m.Height {
		copy(row(y), m.Set[y*m.Width:])
	}
	wide.GrowRound(false, radius)
	regions := wide.Regions()
	clear(wide.Set)
	for _, r := range regions {
		if r.AtEdge() {
			r.Paint(wide)
		}
	}
	wide.GrowRound(true, radius+1)
	indoors := NewMask(m.Width, m.Height)
	for y := range m.Height {
		for x, reached := range row(y) {
			indoors.Set[y*m.Width+x] = !reached
		}
	}
	return indoors
}
