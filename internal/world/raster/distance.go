package raster

import (
	"iter"
	"math"
	"slices"
)

// Rows is a grid that is read a row at a time, so that it need not be held as a Mask.
type Rows struct {
	Width, Height int
	// Row returns the cells of row y. It may fill and return buffer.
	Row func(y int, buffer []bool) []bool
}

// Rows returns a view of the mask.
func (m Mask) Rows() Rows {
	return Rows{m.Width, m.Height, func(y int, _ []bool) []bool { return m.Set[y*m.Width:][:m.Width] }}
}

// Below returns the cells of a row-major grid whose value is less than level.
func Below(values []float32, width int, level float32) Rows {
	return Rows{width, len(values) / width, func(y int, row []bool) []bool {
		for x, v := range values[y*width:][:len(row)] {
			row[x] = v < level
		}
		return row
	}}
}

// span is the cells of a column between two rows, neither of which it includes.
type span struct{ after, before int32 }

// spans lists each column's stretches that do not have value. Beyond the edge they go on for far cells.
func (r Rows) spans(value bool, far int32) [][]span {
	columns := make([][]span, r.Width)
	previous, buffer := slices.Repeat([]bool{value}, r.Width), make([]bool, r.Width)
	for y := range int32(r.Height) {
		for x, v := range r.Row(int(y), buffer)[:len(previous)] {
			switch {
			case v == previous[x]:
				continue
			case v == value:
				columns[x][len(columns[x])-1].before = y
			case y == 0:
				columns[x] = append(columns[x], span{-far, int32(r.Height) + far})
			default:
				columns[x] = append(columns[x], span{y - 1, int32(r.Height) + far})
			}
			previous[x] = v
		}
	}
	return columns
}

// Distances yields, row by row, each cell's exact Euclidean distance in cells to the nearest
// cell whose state is value. Where there is none, the distance exceeds the grid's diagonal.
// The whole grid is read before the first row comes, and each row is valid until the next.
//
// It is the transform of Felzenszwalb and Huttenlocher, with each column kept as
// its spans, so that memory grows with the outlines and not with the area.
func (r Rows) Distances(value bool) iter.Seq2[int, []float32] {
	return func(yield func(int, []float32) bool) {
		columns := r.spans(value, int32(r.Width+r.Height))
		current, heights := make([]span, r.Width), make([]int32, r.Width)
		row, hull := make([]float32, r.Width), make([]parabola, r.Width)
		for y := range int32(r.Height) {
			for x := range current {
				s := &current[x]
				if y >= s.before {
					if *s = (span{math.MaxInt32, math.MaxInt32}); len(columns[x]) > 0 {
						*s, columns[x] = columns[x][0], columns[x][1:]
					}
				}
				heights[x] = max(min(y-s.after, s.before-y), 0)
			}
			clear(row)
			for x := 0; x < len(heights); x++ {
				if heights[x] == 0 {
					continue
				}
				// No cell beyond one that has the value is nearer than that one.
				from, to := max(x-1, 0), len(heights)
				if n := slices.Index(heights[x:], 0); n >= 0 {
					to = x + n + 1
				}
				spreadAlongRow(row[from:to], heights[from:to], hull)
				x = to - 1
			}
			if !yield(int(y), row) {
				return
			}
		}
	}
}

// parabola is the squared distance to one column's nearest cell: x² - 2x·column + offset.
type parabola struct{ column, offset int64 }

func spreadAlongRow(row []float32, heights []int32, hull []parabola) {
	n := 0
	for x, h := range heights {
		p := parabola{int64(x), int64(x)*int64(x) + int64(h)*int64(h)}
		for ; n >= 2; n-- {
			a, b := hull[n-2], hull[n-1]
			if (p.offset-b.offset)*(b.column-a.column) > (b.offset-a.offset)*(p.column-b.column) {
				break
			}
		}
		hull[n] = p
		n++
	}
	lowest, rest := hull[0], hull[1:n]
	for i := range row {
		x := int64(i)
		for len(rest) > 0 && rest[0].offset-2*x*rest[0].column <= lowest.offset-2*x*lowest.column {
			lowest, rest = rest[0], rest[1:]
		}
		row[i] = float32(math.Sqrt(float64(x*x - 2*x*lowest.column + lowest.offset)))
	}
}

// Distances fills dst with the distances that Rows.Distances yields.
func (m Mask) Distances(dst []float32, value bool) {
	for y, row := range m.Rows().Distances(value) {
		copy(dst[y*m.Width:], row)
	}
}

// Clearances yields each cell's distance to the nearest clear cell or beyond the edge, in cells.
func (r Rows) Clearances() iter.Seq2[int, []float32] {
	return func(yield func(int, []float32) bool) {
		for y, row := range r.Distances(false) {
			for x, d := range row {
				if d > 0 {
					row[x] = min(d, float32(min(x+1, y+1, r.Width-x, r.Height-y)))
				}
			}
			if !yield(y, row) {
				return
			}
		}
	}
}

// Clearances returns all the rows of Rows.Clearances.
func (m Mask) Clearances() []float32 {
	d := make([]float32, len(m.Set))
	for y, row := range m.Rows().Clearances() {
		copy(d[y*m.Width:], row)
	}
	return d
}
