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
	// Doubted says that the pose is new, and that the scans fit better elsewhere without contradicting it yet.
	Doubted bool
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
	continuity  continuity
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
		c.continuity.observe(vehicle.Fix{At: c.at, State: car}, own.loose, car.Speed()*dt)
		best := c.alternative.follow(c.walls, &c.cloud, scanmatch.PoseOf(car), own, c.continuity.isNew())
		c.Doubted = c.continuity.isNew() && outranks(best, own)
		c.weigh(contradiction(own, best, &c.continuity), dt, mode)
		if c.Offset.observe(c.walls, &c.cloud, car, best, dt, mode); c.Offset.stepped {
			c.Mended, c.alternative.held = true, false
		}
	}
	c.Fit.Share = num.Follow(c.Fit.Share, own.fit.OnWall, dt, smoothing)
	c.Fit.Known, c.Fit.Walled, c.Fit.Low = true, c.real.known, c.real.known && (c.Fit.Share < low || c.Mismatch)
	c.Fit.Contradicted, c.Fit.OffsetX, c.Fit.OffsetY = c.Mismatch, c.Offset.shift.X, c.Offset.shift.Y
	if own.fit.Score() > low {
		c.cloud.LearnWallDepth(own.WallDepth, dt)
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
