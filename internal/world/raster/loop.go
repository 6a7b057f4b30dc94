package raster

import (
	"container/heap"
	"image"
	"math"
	"slices"
)

// LoopAround returns a closed chain of set cells round the hole, along the
// middle of the way. The hole must be one of the Holes of a region of m, and
// clearances must be m's.
//
// It is the cheapest such loop when a step costs its length over the square of
// its clearance: no bend is then worth cutting, and a wide way beats a narrow one.
func (m Mask) LoopAround(hole *Region, clearances []float32) []image.Point {
	s := m.newLoopSearch(hole, clearances)
	// The first loop is bent toward its seed at the wall. Its far side is not.
	loop := s.cheapestFrom(s.pivot.Sub(image.Pt(1, 0)))
	if loop == nil {
		return nil
	}
	return s.cheapestFrom(loop[len(loop)/2])
}

// LoopFrom is like LoopAround, but takes the way past a set cell of the same region. If
// that lies in a dead end, the loop passes the dead end's mouth. It is nil if no way leads round.
func (m Mask) LoopFrom(cell image.Point, hole *Region, clearances []float32) []image.Point {
	s := m.newLoopSearch(hole, clearances)
	for climbing := true; climbing; { // to the middle of the way
		climbing = false
		for _, step := range steps[:4] {
			if next := cell.Add(step); m.At(next) && clearances[s.index(next)] > clearances[s.index(cell)]+0.5 {
				cell, climbing = next, true
			}
		}
	}
	return s.cheapestFrom(cell)
}

// Excluding returns m with a cut from each of the others down to the edge, so that no loop
// round the hole takes them in too. A cut that would meet the hole is not made.
func (m Mask) Excluding(others []*Region, hole *Region) Mask {
	m = m.Clone()
	for _, other := range others {
		x, top := int(other.runs[0].x0), int(other.runs[0].y)
		if image.Rect(x, 0, x+1, top).Overlaps(hole.Bounds.Inset(-2)) {
			continue
		}
		for y := range top {
			m.Set[y*m.Width+x] = false
		}
	}
	return m
}

func (m Mask) newLoopSearch(hole *Region, clearances []float32) *loopSearch {
	return &loopSearch{
		Mask: m, clearances: clearances,
		pivot: image.Pt(int(hole.runs[0].x0), int(hole.runs[0].y)),
		cost:  make([]float32, len(m.Set)), visits: make([]visit, len(m.Set)),
	}
}

var steps = [8]image.Point{{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 1}, {-1, 1}, {-1, -1}, {1, -1}}

// visit records how the search reached a cell.
type visit uint8

const (
	stepBits visit = 7 // the index in steps of the last step
	odd      visit = 8 // the path crossed the ray an odd number of times
	reached  visit = 16
	settled  visit = 32
)

// loopSearch is Dijkstra's algorithm with a ray drawn from the hole toward -x.
// Two paths close a loop round the hole when, together, they cross the ray an
// odd number of times.
type loopSearch struct {
	Mask
	clearances []float32
	pivot      image.Point // the hole's cell where the ray starts
	cost       []float32
	visits     []visit
}

func (s *loopSearch) index(p image.Point) int { return p.Y*s.Width + p.X }

func (s *loopSearch) cheapestFrom(seed image.Point) []image.Point {
	clear(s.visits)
	s.cost[s.index(seed)], s.visits[s.index(seed)] = 0, reached
	queue := &frontier{{cell: seed}}
	best := float32(math.Inf(1))
	var ends [2]image.Point
	for queue.Len() > 0 && 2*(*queue)[0].cost < best {
		p := (*queue)[0].cell
		heap.Pop(queue)
		i := s.index(p)
		if s.visits[i]&settled != 0 {
			continue
		}
		s.visits[i] |= settled
		for k, step := range steps {
			q := p.Add(step)
			if !s.At(q) || !s.At(image.Pt(p.X, q.Y)) || !s.At(image.Pt(q.X, p.Y)) {
				continue
			}
			j := s.index(q)
			cost := s.cost[i] + float32(math.Sqrt(float64(step.X*step.X+step.Y*step.Y)))/(s.clearances[i]*s.clearances[j])
			parity := s.visits[i]&odd ^ s.crossing(p, q)
			switch {
			case s.visits[j]&settled != 0:
				if s.visits[j]&odd != parity && cost+s.cost[j] < best {
					best, ends = cost+s.cost[j], [2]image.Point{p, q}
				}
			case s.visits[j]&reached == 0 || cost < s.cost[j]:
				s.cost[j], s.visits[j] = cost, reached|parity|visit(k)
				heap.Push(queue, candidate{cost, q})
			}
		}
	}
	if math.IsInf(float64(best), 1) {
		return nil
	}
	out, back := s.pathTo(ends[0], seed), s.pathTo(ends[1], seed)
	for len(out) > 1 && len(back) > 1 && out[1] == back[1] {
		out, back = out[1:], back[1:]
	}
	slices.Reverse(back)
	return append(out, back[:len(back)-1]...)
}

func (s *loopSearch) crossing(p, q image.Point) visit {
	if p.X < s.pivot.X && (p.Y < s.pivot.Y) != (q.Y < s.pivot.Y) {
		return odd
	}
	return 0
}

func (s *loopSearch) pathTo(p, seed image.Point) []image.Point {
	path := []image.Point{p}
	for p != seed {
		p = p.Sub(steps[s.visits[s.index(p)]&stepBits])
		path = append(path, p)
	}
	slices.Reverse(path)
	return path
}

type candidate struct {
	cost float32
	cell image.Point
}

// frontier is a heap.Interface whose Pop drops the cheapest candidate.
type frontier []candidate

func (f *frontier) Len() int           { return len(*f) }
func (f *frontier) Less(i, j int) bool { return (*f)[i].cost < (*f)[j].cost }
func (f *frontier) Swap(i, j int)      { (*f)[i], (*f)[j] = (*f)[j], (*f)[i] }
func (f *frontier) Push(c any)         { *f = append(*f, c.(candidate)) }

func (f *frontier) Pop() any {
	*f = (*f)[:len(*f)-1]
	return nil
}
