package scanmatch

import (
	"cmp"
	"image"
	"math"
	"slices"

	"dmdmpc/internal/car/vehicle"
)

const (
	// MaxCandidates is the most poses that a search keeps.
	MaxCandidates = 48
	// LeastScore is the Fit.Score below which a pose does not match.
	LeastScore = 0.4
	// Margin is how far below the best Fit.Score a pose still matches.
	Margin = 0.2
	// SameDistance is within what two matches count as one, in m.
	SameDistance = 0.45
	// SameAngle is the same for their headings, in rad.
	SameAngle = 0.15

	headings     = 160
	headingStep  = 2 * math.Pi / headings
	searchPoints = 48
	// refineCost is the time of a Match and a Fit for one return, in look-ups of the pyramid.
	refineCost = 300
)

// passes are the least bounds of the successive passes. The best poses are so found first, and prune the rest.
var passes = [...]float64{0.9, 0.75, 0.6, 0}

// Candidate is a pose at which the scan fits.
type Candidate struct {
	Pose Pose
	Fit  Fit
}

// Region limits a search to the poses within Distance m and Angle rad of Pose that have at least Score.
type Region struct {
	Pose            Pose
	Distance, Angle float64
	Score           float64
}

// Everywhere is the whole map.
func Everywhere() Region { return Region{Distance: math.Inf(1), Angle: math.Pi} }

// Search finds every pose at which one cloud fits, by branch and bound. It
// works in slices of a given size, so its result does not depend on any clock.
type Search struct {
	m *Map
	*pyramid
	roots []int32

	cloud   Cloud
	coarse  Cloud // the part of it that bounds and refines
	region  Region
	offsets [headings][searchPoints]int32 // of the returns' cells from the car's

	pass, next int // next counts through the headings of each root
	stack      []node
	candidates []Candidate
	best       float64 // score
	dropped    float64 // the best score for which there was no room
	work       int
}

// node is a square of positions at one heading.
type node struct {
	cell           int32
	heading, level int
}

// NewSearch prepares to search a map. The search is done until Start.
func NewSearch(m *Map) *Search {
	p := newPyramid(m)
	return &Search{m: m, pyramid: p, roots: p.roots(), pass: len(passes), stack: make([]node, 0, 4*levels), candidates: make([]Candidate, 0, MaxCandidates)}
}

// Start begins a search for a copy of the cloud.
func (s *Search) Start(c *Cloud, region Region) {
	s.cloud, s.region, s.pass, s.next = *c, region, 0, 0
	s.stack, s.candidates, s.best, s.dropped = s.stack[:0], s.candidates[:0], 0, 0
	if c.Thin(&s.coarse, searchPoints, searchRange); s.coarse.count == 0 {
		s.pass = len(passes)
	}
	for h := range s.offsets {
		sin, cos := math.Sincos(float64(h) * headingStep)
		for i := range s.coarse.count {
			x, y, _, _ := s.coarse.points[i].turned(sin, cos)
			s.offsets[h][i] = int32(math.Round(y/searchCell))*int32(s.frame.Width) + int32(math.Round(x/searchCell))
		}
	}
}

// Step searches on for about that many look-ups, each about a nanosecond's work, and reports whether the search is done.
func (s *Search) Step(budget int) (done bool) {
	const nodeCost = 16
	for s.work = 0; s.work < budget && s.pass < len(passes); s.work += nodeCost {
		switch last := len(s.stack) - 1; {
		case last >= 0:
			n := s.stack[last]
			s.stack = s.stack[:last]
			s.visit(n)
		case s.next < len(s.roots)*headings:
			s.nextRoot()
		case passes[s.pass] <= s.threshold():
			s.pass = len(passes)
		default:
			s.pass, s.next = s.pass+1, 0
		}
	}
	return s.pass == len(passes)
}

// Candidates returns the poses that match, best first, and whether there was room for all of them.
// They last until the next Start.
func (s *Search) Candidates() (candidates []Candidate, complete bool) {
	return s.candidates, s.dropped < s.threshold()
}

// threshold is the least score that still matches.
func (s *Search) threshold() float64 { return max(LeastScore, s.region.Score, s.best-Margin) }

func (s *Search) nextRoot() {
	n := node{s.roots[s.next/headings], s.next % headings, levels - 1}
	const diagonal = math.Sqrt2 * topSize * searchCell
	if n.heading == 0 && !s.region.Pose.Near(s.pose(n), s.region.Distance+diagonal, math.Pi) {
		s.next += headings
		return
	}
	if s.next++; s.region.Angle >= math.Pi || math.Abs(vehicle.WrapAngle(float64(n.heading)*headingStep-s.region.Pose.Yaw)) <= s.region.Angle {
		s.visit(n)
	}
}

func (s *Search) pose(n node) Pose {
	centre := s.frame.Center(image.Pt(int(n.cell)%s.frame.Width, int(n.cell)/s.frame.Width))
	return Pose{centre.X, centre.Y, float64(n.heading) * headingStep}
}

// visit prunes a square, splits it, or refines it if it is one position.
func (s *Search) visit(n node) {
	bound := s.bound(n)
	if bound < max(passes[s.pass], s.threshold()) {
		return
	}
	if n.level == 0 {
		if seen := s.pass > 0 && bound >= passes[s.pass-1]; !seen && s.isPeak(n, bound) {
			s.refine(s.pose(n))
		}
		return
	}
	half, width := int32(1)<<(n.level-1), int32(s.frame.Width)
	for _, cell := range [...]int32{n.cell, n.cell + half, n.cell + half*width, n.cell + half*width + half} {
		if s.free[n.level-1][cell] != 0 {
			s.stack = append(s.stack, node{cell, n.heading, n.level - 1})
		}
	}
}

// bound returns the greatest share of returns that lie near walls from any position in the square.
func (s *Search) bound(n node) float64 {
	sum, wall := 0, s.wall[n.level]
	for _, offset := range s.offsets[n.heading][:s.coarse.count] {
		sum += int(wall[n.cell+offset])
	}
	s.work += s.coarse.count
	return float64(sum) / float64(math.MaxUint8*s.coarse.count)
}

// isPeak reports whether no neighbouring pose has a greater bound. Match would lead from here to that one.
func (s *Search) isPeak(n node, bound float64) bool {
	width := int32(s.frame.Width)
	for _, turn := range [...]int{0, 1, headings - 1} {
		for _, shift := range [...]int32{0, 1, -1, width, -width} {
			other := node{n.cell + shift, (n.heading + turn) % headings, 0}
			if other != n && s.free[0][other.cell] != 0 && s.bound(other) > bound {
				return false
			}
		}
	}
	return true
}

func (s *Search) refine(from Pose) {
	if !s.region.Pose.Near(from, s.region.Distance, math.Pi) {
		return
	}
	const sampling = 0.08 // by which the coarse cloud's score may fall short
	s.work += refineCost * s.coarse.count
	pose := s.m.Match(&s.coarse, from, Diagonal(searchCell, 2*headingStep)).Pose
	if !s.m.onFloor(pose.X, pose.Y) || s.m.Fit(&s.coarse, pose).Score() < s.threshold()-sampling {
		return
	}
	s.work += refineCost * s.cloud.count
	pose = s.m.Match(&s.cloud, pose, Diagonal(searchCell/2, headingStep/2)).Pose
	if c := (Candidate{pose, s.m.Fit(&s.cloud, pose)}); c.Fit.Score() >= s.threshold() {
		s.keep(c)
	}
}

// keep puts a candidate in its place by score, unless a better one stands for the same pose.
func (s *Search) keep(c Candidate) {
	score := c.Fit.Score()
	same := func(other Candidate) bool { return other.Pose.Near(c.Pose, SameDistance, SameAngle) }
	if i := slices.IndexFunc(s.candidates, same); i >= 0 && s.candidates[i].Fit.Score() >= score {
		return
	}
	s.best = max(s.best, score)
	s.candidates = slices.DeleteFunc(s.candidates, func(other Candidate) bool { return same(other) || other.Fit.Score() < s.threshold() })
	if last := MaxCandidates - 1; len(s.candidates) > last {
		worst := s.candidates[last].Fit.Score()
		if s.dropped = max(s.dropped, min(score, worst)); score <= worst {
			return
		}
		s.candidates = s.candidates[:last]
	}
	i, _ := slices.BinarySearchFunc(s.candidates, score, func(other Candidate, score float64) int { return cmp.Compare(score, other.Fit.Score()) })
	s.candidates = slices.Insert(s.candidates, i, c)
}
