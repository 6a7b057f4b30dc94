package scanfit

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
)

const (
	// beyondDoubt is the score at which a pose needs no comparison.
	beyondDoubt = 0.92
	// someThrough is the share of beams through walls that noise does not explain. An obstacle sends none through.
	someThrough = 0.06
)

// candidate is a pose that the scan was matched to.
type candidate struct {
	scanmatch.Match
	pose scanmatch.Pose // at which it is scored
	fit  scanmatch.Fit
}

// estimate is the candidate for the estimated pose.
type estimate struct {
	candidate
	loose scanmatch.Fit // if the walls have moved
}

// fitNear scores the best pose within the errors of a healthy localiser, which include its lag.
func (c *Check) fitNear(car vehicle.State) estimate {
	const (
		position, heading, lag = 0.1, 0.06, 0.06 // m, rad, s
		movedWalls             = 0.35            // m
	)
	given, along, turn := scanmatch.PoseOf(car), position+lag*car.Speed(), heading+lag*math.Abs(car.YawRate)
	match := c.walls.Match(&c.cloud, given, scanmatch.Diagonal(along, turn))
	off := given.Inverse().Compose(match.Pose)
	pose := given.Compose(scanmatch.Pose{X: num.Limit(off.X, along), Y: num.Limit(off.Y, position), Yaw: num.Limit(off.Yaw, turn)})
	e := estimate{candidate: candidate{match, pose, c.walls.Fit(&c.cloud, pose)}}
	if e.loose = e.fit; e.fit.Score() < beyondDoubt {
		e.loose = c.walls.FitLoosely(&c.cloud, pose, movedWalls)
	}
	return e
}

// contradiction returns how strongly one scan speaks against the pose. It is negative if it speaks for it.
func contradiction(own estimate, best candidate, past *continuity) float64 {
	const (
		usual                    = 0.15 // lead of another pose that chance gives
		plain                    = 0.5  // lead that needs no beam through a wall
		good, excellent, perfect = 0.75, 0.85, 0.95
		// Real localisers are this far off for some tenths of a second in a slide, and twice as far hardly ever.
		turn = 0.16 // rad
	)
	drift := 0.2         // m, likewise
	if past.borneOut() { // walls that have all moved one way are then the likelier cause of a small shift
		drift *= 2
	}
	against := func(own scanmatch.Fit, least float64) float64 {
		lead := best.fit.Score() - own.Score()
		if best.fit.Score() < least || own.Through < someThrough && lead < plain {
			return 0
		}
		return min(lead, plain+usual)
	}
	if own.loose.OnWall < 0.3 || own.loose.OnWall < 0.5 && own.loose.Through > 0.35 {
		return plain
	}
	lead := against(own.loose, good)
	if past.isNew() && own.loose.Through > someThrough/2 { // no moved wall explains these beams, so none is assumed
		lead = max(lead, against(own.fit, perfect))
	}
	// Walls that have moved can make another place fit better. They seldom make a pose close by fit all round.
	if off := best.pose.Minus(own.pose); best.pose.Near(own.pose, maxOffset, 1) {
		size := max(math.Hypot(off[0], off[1])/drift, math.Abs(off[2])/turn)
		least := excellent
		if own.loose.Score() > perfect {
			least = perfect
		}
		lead = max(lead, against(own.fit, least)) * num.Clamp(size-0.7, 0, 1)
	}
	return lead - usual
}

// continuity says whether the scans have borne the pose out since it last jumped.
type continuity struct {
	last   vehicle.Fix
	fitted float64 // m driven on a good fit
}

func (c *continuity) observe(car vehicle.Fix, fit scanmatch.Fit, travel float64) {
	const jump, good = 0.15, 0.8 // m; score
	if car.At-c.last.At > time.Second || car.Distance(c.last.Extrapolate(car.At).State) > jump {
		c.fitted = 0
	}
	if c.last = car; fit.Score() > good {
		c.fitted += travel
	}
}

// borneOut reports whether the car has gone some way on a good fit, and isNew whether that is less than a lidar sees.
func (c *continuity) borneOut() bool { return c.fitted > 1.5 }
func (c *continuity) isNew() bool    { return c.fitted < 10 }

// outranks reports whether a pose elsewhere explains a scan all round, and better. That may be chance or an obstacle.
func outranks(best candidate, own estimate) bool {
	const lead, apart = 0.08, 0.5 // of the score; m and rad
	return best.fit.Score() > max(beyondDoubt, own.fit.Score()+lead) && !best.pose.Near(own.pose, apart, apart)
}

// weigh sums the scans' evidence, as a CUSUM test does. A car that stands takes no chances.
func (c *Check) weigh(contradiction, dt float64, mode status.Mode) {
	const enough, plain = 0.06, 0.2 // s of a contradiction of 1; a contradiction
	c.evidence = num.Clamp(c.evidence+contradiction*min(dt, 0.1)/enough, 0, 1)
	if !mode.Commanding() && contradiction > plain {
		c.evidence = 1
	}
	was := c.Mismatch
	if c.Mismatch = c.evidence == 1 || was && c.evidence > 0; was && !c.Mismatch {
		c.Mended = true
	}
}
