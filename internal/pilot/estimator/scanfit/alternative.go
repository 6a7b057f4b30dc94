package scanfit

import "dmdmpc/internal/world/scanmatch"

// alternative is the best other pose that is known. It is kept as a transform of the
// estimated one, so it follows the car, and later scans confirm or refute it.
type alternative struct {
	held      bool
	transform scanmatch.Pose

	search    *scanmatch.Search
	searching bool
	from      scanmatch.Pose // the estimate for the scan that is searched for
	found     bool           // whether proposal holds the result
	proposal  scanmatch.Pose // a transform
}

// follow returns the candidate that fits this scan best, which may be own. A pose that is new gets a search on slighter grounds.
func (a *alternative) follow(walls *scanmatch.Map, cloud *scanmatch.Cloud, car scanmatch.Pose, own estimate, isNew bool) candidate {
	const doubtful, better = 0.8, 0.05 // scores
	best := own.candidate
	try := func(from scanmatch.Pose, position, heading float64) {
		match := walls.Match(cloud, from, scanmatch.Diagonal(position, heading))
		if fit := walls.Fit(cloud, match.Pose); fit.Score() > max(best.fit.Score(), own.fit.Score()+better) {
			best = candidate{match, match.Pose, fit}
		}
	}
	if own.fit.Score() < beyondDoubt {
		try(car, 0.4, 0.15)
		if a.held {
			try(a.transform.Compose(car), 0.15, 0.08)
		}
		if a.found {
			try(a.proposal.Compose(car), 0.3, 0.1)
		}
	}
	a.held, a.found, a.transform = best.pose != own.pose, false, best.pose.Compose(car.Inverse())
	suspect := best.fit.Score() < doubtful && (own.loose.Through > someThrough || own.loose.OnWall < 0.5)
	if a.search != nil && !a.searching && (suspect || isNew && best.fit.Score() < beyondDoubt) {
		region := scanmatch.Everywhere()
		region.Score = max(best.fit.Score()+better, doubtful-better)
		a.search.Start(cloud, region)
		a.searching, a.from = true, car
	}
	return best
}

// searchOn spends one tick's share on the search of the whole map.
func (a *alternative) searchOn() {
	const budget = 200_000 // look-ups
	if !a.searching || !a.search.Step(budget) {
		return
	}
	candidates, _ := a.search.Candidates()
	if a.searching, a.found = false, len(candidates) > 0; a.found {
		a.proposal = candidates[0].Pose.Compose(a.from.Inverse())
	}
}
