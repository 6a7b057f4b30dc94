// Package scanfit checks the estimated pose against the scans. A low share of returns on the walls
// proves little, since rivals, moved walls and a tilting body lower it too. The pose
// is contradicted when another pose explains the same scans much better.
package scanfit

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration/lidar"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/internal/world/track"
)

// Check holds the verdict on the latest scans. Only New allocates.
type Check struct {
	Fit status.ScanFit
	// Mismatch says that the scans contradict the pose.
	Mismatch bool
	// Blind says that the lidar sees nothing where the map has walls.
	Blind bool
	// Offset is the correction for a localiser whose origin is not the map's.
	Offset Offset
	// Mended says that the pose or the mounting has been put right on this tick. What earlier scans showed is then in the wrong place.
	Mended bool

	v           *params.Values
	walls       *scanmatch.Map
	real        realWalls
	cloud       scanmatch.Cloud
	alternative alternative
	pending     bool          // whether the latest scan has yet to be judged
	at          time.Duration // of the last that was
	lidarEpoch  int
	evidence    float64 // against the pose, from 0 to 1
	blindFor    float64 // s
}

// New returns a check against the walls of a track. It reads v as it is at each call.
func New(v *params.Values, t *track.Track) *Check {
	c := &Check{v: v, at: history.LongAgo, real: newRealWalls(v, t)}
	if v.UseScan && (c.real.known || v.Dynamics != "network") {
		c.walls = t.Walls()
	}
	if v.UseScan && c.real.known && !v.Localises() {
		c.alternative.search = scanmatch.NewSearch(c.walls)
	}
	return c
}

// Walls returns those that scans are checked against, or nil. A network's costmap has none, and is spared the measuring.
func (c *Check) Walls() *scanmatch.Map { return c.walls }

// Update judges the latest scan once the estimator has a pose for it.
func (c *Check) Update(now time.Duration, l *lidar.Lidar, est *estimator.Estimator, last *feedback.Last) {
	const longestGap, oldest = 250 * time.Millisecond, time.Second
	if c.Mended = l.Epoch != c.lidarEpoch; c.Mended {
		c.lidarEpoch, c.evidence, c.alternative.held, c.alternative.searching = l.Epoch, 0, false, false
		c.Offset.forget()
	}
	c.alternative.searchOn()
	c.Fit.Known = c.Fit.Known && now-c.at < oldest
	if c.pending = c.pending || l.New; !c.pending || c.walls == nil {
		return
	}
	car, known := est.Trajectory.At(l.At)
	if !known && !last.Mode.Commanding() && now-l.At < oldest { // a car's first pose may be later than its scan
		car, known = est.Trajectory.At(now)
	}
	if !known || !est.Located {
		if c.v.Localises() && l.New {
			c.cloud.Fill(l.Scan.Scan, l.Scan.Mount, scanmatch.Twist{})
			c.Blind = !c.cloud.Usable()
		}
		return
	}
	dt := min((l.At - c.at).Abs(), longestGap).Seconds()
	c.pending, c.at = false, l.At
	c.cloud.Fill(l.Scan.Scan, l.Scan.Mount, scanmatch.TwistOf(car.State))
	if c.checkBlind(l, car.State, dt, last.Mode); c.cloud.Usable() {
		c.judge(car.State, dt, last.Mode)
	}
}

// checkBlind looks for walls in plain view of a scan that shows none.
func (c *Check) checkBlind(l *lidar.Lidar, car vehicle.State, dt float64, mode status.Mode) {
	const (
		rays, enough = 24, 6
		near, far    = 0.8, 5 // m
		patience     = 0.15   // s, for a body that tilts
	)
	s, walls := &l.Scan, 0
	if c.real.known && !c.cloud.Usable() {
		from, reach := scanmatch.PoseOf(car).Compose(s.Mount), min(far, s.Reach/2)
		for i := range rays {
			dy, dx := math.Sincos(from.Yaw + s.First + s.Step*float64(len(s.Ranges)*i)/rays)
			if wall := c.walls.Cast(from.X, from.Y, dx, dy, reach); wall > near && wall < reach {
				walls++
			}
		}
	}
	if c.blindFor += dt; walls < enough {
		c.blindFor = 0
	}
	if c.Blind = c.blindFor > patience || c.blindFor > 0 && !mode.Drives(); c.Blind {
		c.Fit = status.ScanFit{Known: true, Walled: true, Low: true}
	}
}

func (c *Check) judge(car vehicle.State, dt float64, mode status.Mode) {
	const low, smoothing = 0.6, 0.3 // share; s
	own := c.fitNear(car)
	if c.real.observe(own.fit, car.Speed()*dt); !c.Fit.Known {
		c.Fit.Share = own.fit.OnWall
	}
	if c.real.known && !c.v.Localises() { // the localiser has hypotheses of its own
		best := c.alternative.follow(c.walls, &c.cloud, scanmatch.PoseOf(car), own)
		c.weigh(contradiction(own, best), dt, mode)
		if c.Offset.observe(c.walls, &c.cloud, car, best, dt, mode); c.Offset.stepped {
			c.Mended, c.alternative.held = true, false
		}
	}
	c.Fit.Share = num.Follow(c.Fit.Share, own.fit.OnWall, dt, smoothing)
	c.Fit.Known, c.Fit.Walled, c.Fit.Low = true, c.real.known, c.real.known && (c.Fit.Share < low || c.Mismatch)
	c.Fit.OffsetX, c.Fit.OffsetY = c.Offset.shift.X, c.Offset.shift.Y
	if own.fit.Score() > low {
		c.cloud.LearnWallDepth(own.WallDepth, dt)
	}
}

// candidate is a pose that the scan was matched to.
type candidate struct {
	scanmatch.Match
	pose scanmatch.Pose // at which it is scored
	fit  scanmatch.Fit
}

// fitNear scores the best pose within the errors of a healthy localiser, which include its lag.
func (c *Check) fitNear(car vehicle.State) candidate {
	const position, heading, lag = 0.1, 0.06, 0.06 // m, rad, s
	given, along, turn := scanmatch.PoseOf(car), position+lag*car.Speed(), heading+lag*math.Abs(car.YawRate)
	match := c.walls.Match(&c.cloud, given, scanmatch.Diagonal(along, turn))
	off := given.Inverse().Compose(match.Pose)
	pose := given.Compose(scanmatch.Pose{X: num.Limit(off.X, along), Y: num.Limit(off.Y, position), Yaw: num.Limit(off.Yaw, turn)})
	return candidate{match, pose, c.walls.Fit(&c.cloud, pose)}
}

// contradiction returns how strongly one scan speaks against the pose. It is negative if it speaks for it.
func contradiction(own, best candidate) float64 {
	const (
		usual           = 0.15 // lead of another pose that chance gives
		plain           = 0.5  // lead that needs nothing else
		good, excellent = 0.65, 0.8
	)
	lead, near := best.fit.Score()-own.fit.Score(), best.pose.Near(own.pose, maxOffset, 0.6)
	switch {
	case own.fit.OnWall < 0.15, own.fit.OnWall < 0.4 && own.fit.Through > 0.4:
		return plain
	case near && best.fit.Score() > good:
	// A barrier can make one place look like another, but it sends no beam through a wall.
	case best.fit.Score() > excellent && (own.fit.Through > someThrough || lead > plain):
	default:
		return -usual
	}
	return min(lead-usual, plain)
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

// Report fills in the self-test's result.
func (c *Check) Report(test *status.SelfTest) {
	r := status.Result{Applies: c.at != history.LongAgo && c.real.known, Value: c.Fit.Share}
	switch {
	case c.Mismatch || c.Blind:
		r.Verdict = status.Invalid
	case c.Fit.Known:
		r.Verdict = status.Valid
	}
	test[status.CheckScanFit] = r
}

// realWalls says whether a lidar must see the map's walls. The edges of a centre line or of a costmap may be only paint.
type realWalls struct {
	known       bool
	lap, fitted float64 // m; how far the scans have lain on them without a break
}

func newRealWalls(v *params.Values, t *track.Track) realWalls {
	const usualLap = 100 // m
	w := realWalls{known: t.Surveyed() || v.Costmap == "builtin:indoor" || v.Localises(), lap: usualLap}
	if t.Circuit != nil {
		w.lap = t.Circuit.Length()
	}
	return w
}

// observe takes the walls as real once the scans have lain on them for a whole lap.
func (w *realWalls) observe(fit scanmatch.Fit, travel float64) {
	if w.fitted += travel; fit.Score() < 0.7 {
		w.fitted = 0
	}
	w.known = w.known || w.fitted > w.lap
}
