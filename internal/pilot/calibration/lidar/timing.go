package lidar

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/scanmatch"
)

// shortSweep is that below which a wrong order or stamp moves no return by more than the map's own error, in s.
const shortSweep = 0.03

// timing finds in which order the beams were measured, and whether the stamp is that of the first or the last.
type timing struct {
	sweep           float64 // s from the first beam to the last
	order, stamp    choice
	early           float64 // the recent share of scans that arrived before a sweep from their stamp would have ended
	orderEvidence   float64 // positive for the reverse of the message's order
	yawErrors       regression
	descendingBeams bool // in the last scan
}

// choice is between what the message's definition says and the opposite.
type choice struct {
	opposite bool
	verdict  status.Verdict
	declared bool
}

// declare takes a parameter's value, unless that is auto.
func (c *choice) declare(value string, opposite bool) {
	if c.declared = value != "auto"; c.declared {
		c.opposite, c.verdict = opposite, status.Valid
	}
}

func (c *choice) find(opposite bool) {
	if !c.declared {
		c.opposite, c.verdict = opposite, status.Valid
	}
}

// apply returns the latest scan with its beams' true spacing in time, and the time of its middle beam.
func (t *timing) apply(v *params.Values, in *inputs.Scans) (scanmatch.Scan, time.Duration) {
	const memory = 10 // scans
	s := in.Latest
	t.sweep = math.Abs(s.BeamTime) * float64(len(s.Ranges)-1)
	t.order.declare(v.LidarOrder, (v.LidarOrder == "descending") != (s.BeamTime < 0))
	t.stamp.declare(v.LidarStamp, v.LidarStamp == "end")
	early := 0.0
	if t.sweep > shortSweep && (in.Arrival-in.Stamp).Seconds() < t.sweep/2 {
		early = 1
	}
	if t.early += (early - t.early) / float64(min(in.Accepted, memory)); t.stamp.verdict == status.Unknown {
		t.stamp.opposite = t.early > 0.5
	}
	if t.order.opposite {
		s.BeamTime = -s.BeamTime
	}
	t.descendingBeams = s.BeamTime < 0
	return s, in.Stamp + num.Seconds(t.middle())
}

// middle is the time from the stamp to the middle beam, in s.
func (t *timing) middle() float64 {
	if t.stamp.opposite {
		return -t.sweep / 2
	}
	return t.sweep / 2
}

// observe weighs a scan from a moving car. The wrong order bends the walls, and the wrong stamp turns them with the yaw rate.
func (t *timing) observe(w *view, s scanmatch.Scan, mount scanmatch.Pose) {
	const (
		position, heading = 0.1, 0.05 // m, rad
		fitting           = 0.6       // share on the walls
		noise             = 0.01      // m
		sure, most        = 1, 3      // of the evidence
		leastTurning      = 0.15      // rad²/s: of the yaw rate's squared deviation, over time
	)
	if t.sweep < shortSweep || w.travel == 0 || t.order.declared && t.stamp.declared {
		return
	}
	covariance := scanmatch.Diagonal(position+w.car.Speed()*t.sweep/2, heading+math.Abs(w.car.YawRate)*t.sweep/2)
	match, fit := w.match(s, mount, covariance)
	s.BeamTime = -s.BeamTime
	other, otherFit := w.match(s, mount, covariance)
	if max(fit.OnWall, otherFit.OnWall) < fitting {
		return
	}
	gain := num.Limit(math.Log((match.Residual+noise)/(other.Residual+noise))+otherFit.OnWall-fit.OnWall, sure/2.0)
	if gain > 0 {
		match = other
	}
	if t.order.opposite {
		gain = -gain
	}
	if t.orderEvidence = num.Limit(t.orderEvidence+gain, most); math.Abs(t.orderEvidence) > sure {
		t.order.find(t.orderEvidence > 0)
	}

	// The slope is the time from the stamp to the middle beam.
	t.yawErrors.add(w.car.YawRate, match.Pose.Minus(scanmatch.PoseOf(w.car.State))[2]+t.middle()*w.car.YawRate, w.dt)
	if slope, turning := t.yawErrors.slope(); turning > leastTurning {
		// A localiser's own lag adds to the slope, so a near thing changes nothing.
		t.stamp.find(slope < -t.sweep/4 || t.stamp.opposite && slope < t.sweep/4)
	}
}

func (t *timing) report(test *status.SelfTest) {
	order, applies := 1.0, t.sweep > shortSweep
	if t.descendingBeams {
		order = -1
	}
	test[status.CheckLidarOrder] = status.Result{Applies: applies, Verdict: t.order.verdict, Value: order}
	test[status.CheckLidarStamp] = status.Result{Applies: applies, Verdict: t.stamp.verdict, Value: t.middle()}
}

// regression fits a line to the last seconds of samples.
type regression struct{ n, x, y, xx, xy float64 }

func (r *regression) add(x, y, dt float64) {
	const memory = 10 // s
	keep := math.Exp(-dt / memory)
	*r = regression{keep*r.n + dt, keep*r.x + dt*x, keep*r.y + dt*y, keep*r.xx + dt*x*x, keep*r.xy + dt*x*y}
}

// slope also returns the sum of the squared deviations of x.
func (r *regression) slope() (slope, squares float64) {
	squares = r.xx - r.x*r.x/r.n
	return (r.xy - r.x*r.y/r.n) / squares, squares
}
