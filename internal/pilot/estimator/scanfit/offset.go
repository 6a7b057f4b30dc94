package scanfit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
)

// The least and the most that poses are shifted, in m. A localiser that is further off is somewhere else.
const leastOffset, maxOffset = 0.12, 1

// Offset estimates the constant shift from the localiser's poses to where the scans fit, by
// least squares. The localiser's lag is estimated with it, since that shifts a moving car too.
type Offset struct {
	// Engaged says that poses are shifted. Those of a healthy localiser are left as they are.
	Engaged bool

	shift       r2.Vec           // m
	stepped     bool             // whether it has leapt since the last pose, which it does only while the car stands
	information scanmatch.Matrix // of x, y and the lag
	sum         scanmatch.Vector
	gain        float64 // of the score that the estimate would give, smoothed
	settling    float64 // s for which the estimator has yet to take the last step in
}

// Apply shifts the tick's poses.
func (o *Offset) Apply(poses []calibration.Pose) {
	for i := range poses {
		if p := &poses[i]; p.Fault == status.NoFault {
			p.Observation.X, p.Observation.Y = p.Observation.X+o.shift.X, p.Observation.Y+o.shift.Y
			p.First, o.stepped = p.First || o.stepped, false
		}
	}
}

func (o *Offset) forget() { *o = Offset{stepped: o.shift != (r2.Vec{})} }

func (o *Offset) observe(walls *scanmatch.Map, cloud *scanmatch.Cloud, car vehicle.State, best candidate, dt float64, mode status.Mode) {
	const rate, settle = 0.3, 0.4 // m/s; s
	if o.settling -= dt; o.settling > 0 {
		return
	}
	standing := !mode.Commanding() && car.Speed() < vehicle.MovingSpeed/2
	o.add(car, best, dt, standing)
	target, delay := o.estimate()
	given := scanmatch.PoseOf(car).Compose(scanmatch.Pose{X: delay * car.VX})
	given.X, given.Y, given.Yaw = given.X-o.shift.X, given.Y-o.shift.Y, best.Pose.Yaw
	if o.decide(walls, cloud, given, target, dt); !o.Engaged {
		target = r2.Vec{}
	}
	change := r2.Sub(target, o.shift)
	switch size := r2.Norm(change); {
	case standing && size > leastOffset:
		o.stepped, o.settling = true, settle
	case standing:
		return
	case size > rate*dt:
		change = r2.Scale(rate*dt/size, change)
	}
	o.shift = r2.Add(o.shift, change)
}

// decide engages the shift while the scans fit much better with it than at the localiser's own pose.
// A wall that has moved pulls the estimate too, but the other walls then fit worse.
func (o *Offset) decide(walls *scanmatch.Map, cloud *scanmatch.Cloud, given scanmatch.Pose, shift r2.Vec, dt float64) {
	const (
		worthwhile, excellent = 0.2, 0.85 // of the score
		lag, large            = 0.8, 0.35 // s, m; a smaller offset does less harm, and must show for longer
	)
	size := r2.Norm(shift)
	if size < leastOffset/2 {
		o.Engaged, o.gain = false, 0
		return
	}
	with := walls.Fit(cloud, scanmatch.Pose{X: given.X + shift.X, Y: given.Y + shift.Y, Yaw: given.Yaw}).Score()
	gain := min(with-walls.Fit(cloud, given).Score(), 2*worthwhile)
	if with < excellent {
		gain = min(gain, 0)
	}
	if o.Engaged {
		o.gain = num.Follow(o.gain, gain, dt, lag)
		o.Engaged = o.gain > -worthwhile/4
		return
	}
	o.gain = max(num.Follow(o.gain, gain, dt, lag*max(large*large/(size*size), 1)), 0)
	o.Engaged = o.gain > worthwhile && size > leastOffset
}

// add takes a scan that fits near the pose, and forgets by the way driven. While the car stands, a person may correct the localiser.
func (o *Offset) add(car vehicle.State, best candidate, dt float64, standing bool) {
	const (
		memory, restMemory = 20, 0.3 // m, s
		fitting, heading   = 0.75, 0.2
	)
	keep := math.Exp(-car.Speed() * dt / memory)
	off := best.Pose.Minus(scanmatch.PoseOf(car))
	seen, h := r2.Vec{X: off[0] + o.shift.X, Y: off[1] + o.shift.Y}, &best.Information
	if best.fit.Score() < fitting || r2.Norm(seen) > maxOffset || math.Abs(off[2]) > heading || h[2][2] == 0 {
		return
	}
	if standing {
		keep = math.Exp(-dt / restMemory)
	}
	// What the scan says of the position, whatever the heading.
	xx, xy, yy := h[0][0]-h[0][2]*h[0][2]/h[2][2], h[0][1]-h[0][2]*h[1][2]/h[2][2], h[1][1]-h[1][2]*h[1][2]/h[2][2]
	vx, vy := vehicle.Rotate(car.VX, car.VY, car.Yaw)
	jacobian := [3]r2.Vec{{X: 1}, {Y: 1}, {X: vx, Y: vy}}
	for i, a := range jacobian {
		weighted := r2.Scale(dt, r2.Vec{X: xx*a.X + xy*a.Y, Y: xy*a.X + yy*a.Y})
		o.sum[i] = keep*o.sum[i] + r2.Dot(weighted, seen)
		for j, b := range jacobian {
			o.information[i][j] = keep*o.information[i][j] + r2.Dot(weighted, b)
		}
	}
}

func (o *Offset) estimate() (shift r2.Vec, delay float64) {
	const position, lag = 1, 0.05 // m, s: the prior's standard deviations
	covariance := o.information.Plus(scanmatch.Diagonal(position, lag).Inverse()).Inverse()
	x := covariance.Times(o.sum)
	shift = r2.Vec{X: x[0], Y: x[1]}
	return r2.Scale(min(1, maxOffset/r2.Norm(shift)), shift), x[2]
}
