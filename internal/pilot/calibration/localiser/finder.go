package localiser

import (
	"math"

	"dmdmpc/internal/world/scanmatch"
)

const (
	// searchBudget is the work of one call of Search: about 1.5 ms.
	searchBudget = 1_200_000

	// How far from a hint the car is sought, and the hint's standard deviations, in m and rad.
	hintDistance, hintAngle       = 1.5, 0.8
	hintPosition, hintOrientation = 0.3, 0.2
	// hintScore is the least score that confirms a hint. With less, a better pose may lie elsewhere.
	hintScore = 0.65
)

// finder runs a search over many ticks, and dead-reckons how far the car moves meanwhile.
type finder struct {
	search  *scanmatch.Search
	running bool
	cloud   scanmatch.Cloud
	motion  filter // its pose is relative to the car's at the time of the cloud

	// The first hypothesis at the time of the cloud, if there was one. While it lasts, it gives the car's way.
	referenceID int
	reference   scanmatch.Pose

	hinted bool
	hint   scanmatch.Pose
}

// startSearch searches for the present cloud: near the hint, or else for any pose that competes with the first hypothesis.
func (l *Localiser) startSearch() {
	const challenge = 0.15 // of a score
	f, region := &l.finder, scanmatch.Everywhere()
	f.running, f.cloud, f.motion, f.referenceID = true, l.cloud, *l.motion(), 0
	f.motion.place(scanmatch.Pose{}, scanmatch.Matrix{})
	f.motion.limitTwistVariance()
	if f.hinted {
		region = scanmatch.Region{Pose: f.hint, Distance: hintDistance, Angle: hintAngle}
	} else if len(l.hypotheses) > 0 {
		h := &l.hypotheses[0]
		if f.referenceID, f.reference, region.Score = h.id, h.pose(), h.fit.Score()-scanmatch.Margin; h.established {
			region.Score = h.fit.Score() + challenge
		}
	}
	f.search.Start(&f.cloud, region)
}

// Search does a fixed amount of work on the search, if one is running. Call it once a tick.
func (l *Localiser) Search() {
	const sure = 0.75 // a score that needs no second search to confirm it
	f := &l.finder
	if !f.running || !f.search.Step(searchBudget) {
		return
	}
	f.running = false
	candidates, complete := f.search.Candidates()
	if f.hinted {
		f.hinted = false
		if c := f.nearHint(l.walls, candidates); c.Fit.Score() >= hintScore {
			l.complete = true
			l.add(c)
		}
		return
	}
	// The pose that the car drives on stays first, for as long as it matches.
	l.hypotheses = l.hypotheses[:min(len(l.hypotheses), 1)]
	referenced := len(l.hypotheses) > 0 && l.hypotheses[0].id == f.referenceID
	if referenced {
		f.motion = l.hypotheses[0].filter
		f.motion.place(f.reference.Inverse().Compose(f.motion.pose()), f.motion.poseCovariance())
	}
	l.complete = complete && (referenced || f.reckonedWell() && len(candidates) > 0 && candidates[0].Fit.Score() >= sure)
	for _, c := range candidates {
		if !referenced || !c.Pose.Near(f.reference, scanmatch.SameDistance, scanmatch.SameAngle) {
			l.add(c)
		}
	}
}

// reckonedWell reports whether the way since the cloud is known so well that the true candidate will survive it.
func (f *finder) reckonedWell() bool {
	moved := f.motion.poseCovariance()
	return moved.Deviation() < hintPosition && moved[iYaw][iYaw] < hintOrientation*hintOrientation
}

// nearHint returns the best match near the hint. Along a corridor all match alike, and the hint itself decides.
func (f *finder) nearHint(walls *scanmatch.Map, candidates []scanmatch.Candidate) scanmatch.Candidate {
	const alike = 0.05 // of a score
	pose := walls.Match(&f.cloud, f.hint, scanmatch.Diagonal(hintPosition, hintOrientation)).Pose
	own := scanmatch.Candidate{Pose: pose, Fit: walls.Fit(&f.cloud, pose)}
	if len(candidates) > 0 && candidates[0].Fit.Score() > own.Fit.Score()+alike {
		return candidates[0]
	}
	return own
}

// add makes a hypothesis of a candidate, moved on by the way since the search began.
func (l *Localiser) add(c scanmatch.Candidate) {
	const leastHeading, mostPosition, mostHeading = 0.05, 0.6, 0.3 // rad, m, rad; a match reaches no further
	l.born++
	h := hypothesis{filter: l.finder.motion, id: l.born, born: l.at, fit: c.Fit, score: c.Fit.Score()}
	moved := h.poseCovariance()
	position, heading := math.Hypot(hintPosition, moved.Deviation()), math.Hypot(leastHeading, math.Sqrt(moved[iYaw][iYaw]))
	h.place(c.Pose.Compose(h.pose()), scanmatch.Diagonal(min(position, mostPosition), min(heading, mostHeading)))
	h.limitTwistVariance()
	l.hypotheses = append(l.hypotheses, h)
}
