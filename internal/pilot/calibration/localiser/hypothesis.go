package localiser

import (
	"math"
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/scanmatch"
)

const (
	// scoreLag is the time over which a hypothesis's score is averaged, in s.
	scoreLag = 0.2
	// lostScore is the mean score below which a hypothesis is given up. A rival that hides half the scan leaves more.
	lostScore = 0.2
	// confirmation is how long a new hypothesis must go on matching before the car may move on it.
	confirmation = 250 * time.Millisecond
)

// hypothesis is one pose at which the car may be.
type hypothesis struct {
	filter
	id          int
	born        time.Duration
	confirmed   bool
	information scanmatch.Matrix // of the last scan
	fit         scanmatch.Fit    // likewise
	wallDepth   float64          // likewise
	score       float64          // the mean of fit.Score
	through     float64          // the mean of fit.Through
	residual    float64          // the mean of the matches', in m
	// established says that it has been the only one. It then yields only if the scans contradict it, since
	// another pose can fit better for a while by taking a rival for a wall.
	established bool
	// deficit sums how much worse than the best hypothesis this one has fitted, in score × metres driven.
	deficit float64
}

// track corrects the hypothesis by a scan, dt seconds after the last.
func (h *hypothesis) track(walls *scanmatch.Map, cloud *scanmatch.Cloud, dt float64) {
	h.information, h.fit = scanmatch.Matrix{}, scanmatch.Fit{Returns: cloud.Len()}
	if cloud.Usable() {
		match, fit := h.match(walls, cloud)
		h.correct(&match)
		h.information, h.fit, h.wallDepth = match.Information, fit, match.WallDepth
		h.residual = num.Follow(h.residual, match.Residual, dt, 2*scoreLag)
	}
	h.score, h.through = num.Follow(h.score, h.fit.Score(), dt, scoreLag), num.Follow(h.through, h.fit.Through, dt, scoreLag)
}

// contradicted reports whether more beams pass through walls than an old map and a tilting car explain.
func (h *hypothesis) contradicted() bool { return h.through > 0.1 }

// match matches a scan from the predicted pose. A collision puts the car further from that than the
// filter allows, so after a poor fit a wider prior is tried, and taken if it fits far better.
func (h *hypothesis) match(walls *scanmatch.Map, cloud *scanmatch.Cloud) (scanmatch.Match, scanmatch.Fit) {
	const poor, better = 0.65, 0.15 // of a score
	match := walls.Match(cloud, h.pose(), h.poseCovariance())
	fit := walls.Fit(cloud, match.Pose)
	if fit.Score() < poor {
		jolt := scanmatch.Diagonal(0.3, 0.25)
		wide := walls.Match(cloud, h.pose(), h.poseCovariance().Plus(jolt))
		if wideFit := walls.Fit(cloud, wide.Pose); wideFit.Score() > fit.Score()+better && wideFit.Through <= fit.Through {
			h.widen(jolt)
			return wide, wideFit
		}
	}
	return match, fit
}

// prune drops the hypotheses that the scans have ruled out, and those that have become the same as an earlier one.
// The order is kept, so the first changes only when it is ruled out.
func prune(hypotheses []hypothesis, now time.Duration, driven float64) []hypothesis {
	const (
		noise       = 0.03 // of a score
		mostDeficit = 0.15 // score × m
	)
	best := math.Inf(-1)
	for i := range hypotheses {
		best = max(best, hypotheses[i].score)
	}
	kept := hypotheses[:0]
	for i := range hypotheses {
		h := &hypotheses[i]
		// Scans from one place repeat the same evidence, so it adds up only with distance.
		h.deficit = max(h.deficit+driven*(best-h.score-noise), 0)
		h.confirmed = h.confirmed || now-h.born >= confirmation
		least := lostScore
		if !h.confirmed {
			least = scanmatch.LeastScore
		}
		pose := h.pose()
		same := func(other hypothesis) bool {
			return other.pose().Near(pose, scanmatch.SameDistance/2, scanmatch.SameAngle)
		}
		beaten := h.score < best-scanmatch.Margin || h.deficit >= mostDeficit
		if h.score >= least && (!beaten || h.established && !h.contradicted()) && !slices.ContainsFunc(kept, same) {
			kept = append(kept, *h)
		}
	}
	return kept
}

// scatter returns the second moment of the hypotheses about the first.
func scatter(hypotheses []hypothesis) (moment scanmatch.Matrix) {
	for k := range hypotheses {
		off := hypotheses[k].pose().Minus(hypotheses[0].pose())
		for i := range off {
			for j := range off {
				moment[i][j] += off[i] * off[j] / float64(len(hypotheses))
			}
		}
	}
	return moment
}
