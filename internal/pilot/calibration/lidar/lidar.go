// Package lidar is the calibration of the scans. It finds how the lidar is mounted and when each
// beam was measured, and which beams show the car itself or are masked.
package lidar

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/scanmatch"
)

// Lidar holds the latest scan, calibrated. Only New allocates.
type Lidar struct {
	// Scan is valid until the next one.
	Scan obstacle.Scan
	// At is the time of its middle beam.
	At time.Duration
	// New says that it arrived since the last tick.
	New bool
	// Epoch changes with the mounting. What earlier scans showed is then in the wrong place.
	Epoch int
	// MaskedAhead says that there are no beams straight ahead, or that they give nothing even where the map has walls.
	MaskedAhead bool

	v        *params.Values
	view     view
	mounting mounting
	timing   timing
	sectors  sectors
}

// view is where the car was during a scan, by the last tick's estimate.
type view struct {
	walls   *scanmatch.Map
	cloud   scanmatch.Cloud // to work in
	car     vehicle.Fix
	located bool
	dt      float64 // s since the last scan
	travel  float64 // m since then
}

// match fits a scan to the walls, from a pose with that covariance.
func (w *view) match(s scanmatch.Scan, mount scanmatch.Pose, covariance scanmatch.Matrix) (scanmatch.Match, scanmatch.Fit) {
	if w.cloud.Fill(s, mount, scanmatch.TwistOf(w.car.State)); !w.cloud.Usable() {
		return scanmatch.Match{Pose: scanmatch.PoseOf(w.car.State)}, scanmatch.Fit{}
	}
	m := w.walls.Match(&w.cloud, scanmatch.PoseOf(w.car.State), covariance)
	return m, w.walls.Fit(&w.cloud, m.Pose)
}

// New returns a calibration against those walls, if any, which starts from what v declares. It reads v as it is at each call.
func New(v *params.Values, walls *scanmatch.Map) *Lidar {
	l := &Lidar{v: v, view: view{walls: walls}}
	l.Scan.Ranges = make([]float32, 0, obstacle.MaxBeams)
	return l
}

// Update takes the tick's scan, if there is one.
func (l *Lidar) Update(in *inputs.Inputs, last *feedback.Last) {
	const longestGap = 0.5 // s
	if l.New = in.Scans.New; !l.New {
		return
	}
	raw, at := l.timing.apply(l.v, &in.Scans)
	w := &l.view
	w.car, w.located = last.Trajectory.At(at)
	w.located, w.dt = w.located && last.Located && w.walls != nil, min((at-l.At).Abs().Seconds(), longestGap)
	if l.At, w.travel = at, 0; w.located && w.car.Speed() > vehicle.MovingSpeed/2 {
		w.travel = w.car.Speed() * w.dt
	}

	before := l.mounting.placement
	l.mounting.declare(declared(l.v, in))
	if w.located && !l.v.Localises() { // a pose that comes from the scans fits any mounting
		l.mounting.observe(w, raw, l.v.Dynamics != "network", last.ScanFit.Contradicted)
	}
	if l.mounting.placement != before {
		l.Epoch, l.sectors = l.Epoch+1, sectors{}
	}
	scan := l.mounting.orient(raw)
	if w.located {
		l.timing.observe(w, scan, l.mounting.Pose)
	}
	scan.Ranges = append(l.Scan.Ranges[:0], scan.Ranges...)
	l.Scan = obstacle.Scan{Scan: scan, Mount: l.mounting.Pose, Reach: in.Scans.Reach}
	l.MaskedAhead = l.sectors.clean(&l.Scan, w, &l.v.Vehicle, last.ScanFit) || !l.mounting.looksAhead(raw)
}

// declared returns the mounting that /tf_static gives, or else that of vehicle.lidar_x.
func declared(v *params.Values, in *inputs.Inputs) placement {
	const same = 0.02 // m
	tf := in.Scans.Declared
	if !tf.Known {
		return placement{Pose: scanmatch.Pose{X: v.LidarX}}
	}
	// base_link is on the rear axle, unless the parameters say that it is the point whose pose is given.
	if in.Poses.OfBase() || math.Abs(v.PoseX+tf.X-v.LidarX) < same {
		tf.X += v.PoseX
	} else {
		tf.X -= v.Wheelbase / 2
	}
	return placement{tf.Pose, tf.Inverted}
}

// Report fills in the self-test's results for the lidar.
func (l *Lidar) Report(test *status.SelfTest) {
	if len(l.Scan.Ranges) > 0 {
		l.mounting.report(test)
		l.timing.report(test)
	}
}

// Remounted reports whether the scans fit only if turned or mirrored, against what was declared.
func (l *Lidar) Remounted() bool {
	return l.mounting.chosen != 0 || l.Misfit()
}

// Misfit reports whether that mounting cannot be used, so that the scans are laid wrongly on the map.
func (l *Lidar) Misfit() bool { return l.mounting.verdict == status.Invalid }
