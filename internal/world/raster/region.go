package raster

import (
	"cmp"
	"image"
	"iter"
	"math"
	"slices"
)

// Region is a connected group of cells in the same state. Set cells connect by
// their sides and clear cells by their corners too, so a diagonal wall one cell
// thick holds.
type Region struct {
	Area   int // cells
	Bounds image.Rectangle
	Holes  []*Region // the regions that it surrounds and touches, widest first
	Open   bool      // it lines over half of the mask's edge

	set       bool
	edgeCells int
	runs      []run
}

// run is the cells from x0 up to x1 in row y.
type run struct{ y, x0, x1 int32 }

func (s run) bounds() image.Rectangle { return image.Rect(int(s.x0), int(s.y), int(s.x1), int(s.y)+1) }

// Span is the diagonal of the region's bounds, in cells.
func (r *Region) Span() float64 {
	return math.Hypot(float64(r.Bounds.Dx()), float64(r.Bounds.Dy()))
}

// AtEdge reports whether the region touches the mask's edge.
func (r *Region) AtEdge() bool { return r.edgeCells > 0 }

// Overlaps reports whether any cell in the box belongs to the region.
func (r *Region) Overlaps(box image.Rectangle) bool {
	return slices.ContainsFunc(r.runs, func(s run) bool { return s.bounds().Overlaps(box) })
}

// Inside returns a cell in the middle of the region's longest row.
func (r *Region) Inside() image.Point {
	s := slices.MaxFunc(r.runs, func(a, b run) int { return cmp.Compare(a.x1-a.x0, b.x1-b.x0) })
	return image.Pt(int(s.x0+s.x1)/2, int(s.y))
}

// Cells yields the region's cells, row by row.
func (r *Region) Cells() iter.Seq[image.Point] {
	return func(yield func(image.Point) bool) {
		for _, s := range r.runs {
			for x := s.x0; x < s.x1; x++ {
				if !yield(image.Pt(int(x), int(s.y))) {
					return
				}
			}
		}
	}
}

// Paint sets the region's cells in m.
func (r *Region) Paint(m Mask) {
	for _, s := range r.runs {
		row := m.Set[int(s.y)*m.Width:]
		for x := s.x0; x < s.x1; x++ {
			row[x] = true
		}
	}
}

// Regions returns the regions of set cells, largest first.
func (m Mask) Regions() []*Region {
	runs, groups := m.connectRuns()
	owners := make([]*Region, len(runs))
	var all []*Region
	var firsts []int
	for i, s := range runs {
		root := groups.find(i)
		if root == i {
			owners[i] = &Region{set: m.state(s)}
			all, firsts = append(all, owners[i]), append(firsts, i)
		}
		owners[i] = owners[root]
		owners[i].add(s, m)
	}
	for i, r := range all {
		r.Open = r.edgeCells > m.Width+m.Height
		if r.edgeCells == 0 {
			// Whatever lies just before a region's first cell surrounds it.
			outer := owners[firsts[i]-1]
			outer.Holes = append(outer.Holes, r)
		}
	}
	all = slices.DeleteFunc(all, func(r *Region) bool { return !r.set })
	for _, r := range all {
		slices.SortStableFunc(r.Holes, func(a, b *Region) int { return cmp.Compare(b.Span(), a.Span()) })
	}
	slices.SortStableFunc(all, func(a, b *Region) int { return cmp.Compare(b.Area, a.Area) })
	return all
}

func (r *Region) add(s run, m Mask) {
	y, x0, x1 := int(s.y), int(s.x0), int(s.x1)
	r.runs = append(r.runs, s)
	r.Area += x1 - x0
	r.Bounds = r.Bounds.Union(s.bounds())
	if y == 0 || y == m.Height-1 {
		r.edgeCells += x1 - x0
	}
	if x0 == 0 {
		r.edgeCells++
	}
	if x1 == m.Width {
		r.edgeCells++
	}
}

func (m Mask) state(s run) bool { return m.Set[int(s.y)*m.Width+int(s.x0)] }

// connectRuns cuts each row into runs and joins those that touch.
func (m Mask) connectRuns() ([]run, forest) {
	var runs []run
	var groups forest
	below := 0 // the first run of the previous row that may still touch
	for y := range m.Height {
		row, rowStart := m.Set[y*m.Width:][:m.Width], len(runs)
		for x := 0; x < len(row); {
			length := runLength(row[x:], row[x])
			s := run{int32(y), int32(x), int32(x + length)}
			runs, groups = append(runs, s), append(groups, int32(len(groups)))
			for below < rowStart && runs[below].x1 < s.x0 {
				below++
			}
			for j := below; j < rowStart && runs[j].x0 <= s.x1; j++ {
				byCorner := runs[j].x1 == s.x0 || runs[j].x0 == s.x1
				if m.state(runs[j]) == row[x] && (!byCorner || !row[x]) {
					groups.join(j, len(runs)-1)
				}
			}
			x += length
		}
		below = rowStart
	}
	return runs, groups
}

// forest is a union-find structure whose roots are each group's first member.
type forest []int32

func (f forest) find(i int) int {
	for int(f[i]) != i {
		f[i] = f[f[i]]
		i = int(f[i])
	}
	return i
}

func (f forest) join(i, j int) {
	i, j = f.find(i), f.find(j)
	f[max(i, j)] = int32(min(i, j))
}
