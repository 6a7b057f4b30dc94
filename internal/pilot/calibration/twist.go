package calibration

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// keep is the share of a sum over windows that each new one leaves.
const keep = 0.98

// twist judges the three speeds that come with a pose.
type twist struct {
	world, declared bool // whether it is taken to be in the world's frame, and was said to be
	votes           int  // for the other frame

	forward scale

	hasSideways     bool
	sidewaysWindows int
	sidewaysGain    float64 // how much better it fits the poses than zero does, (m/s)²

	yaw scale
	// Over the windows under our commands: the squares and the product of the yaw rate
	// and the steering's formula, and the square of what the poses leave unexplained.
	rr, ff, rf, unexplained float64
	yawWindows              int
}

func (t *twist) inCar(s *sample) r2.Vec {
	if t.world {
		return inCar(s.Linear, s.Yaw)
	}
	return s.Linear
}

func (t *twist) reading(w *window) r2.Vec {
	if t.world {
		return w.world
	}
	return w.body
}

func (t *twist) observe(w *window) {
	t.chooseFrame(w)
	v := t.reading(w)
	t.forward.observe(speed, v.X, w.moved.X)

	if t.hasSideways = math.Abs(v.Y) > 1e-6 || t.hasSideways; w.moved.X > 2*speed.telling {
		const most = 0.1 // (m/s)², so that a correction counts for little
		miss := v.Y - w.moved.Y
		t.sidewaysGain = keep*t.sidewaysGain + num.Limit(w.moved.Y*w.moved.Y-miss*miss, most)
		t.sidewaysWindows++
	}

	t.yaw.observe(turning, w.yawRate, w.turned)
	if w.ours && t.yaw.trusted() && t.yaw.missed == 0 && math.Abs(w.turned) > turning.telling {
		miss := w.yawRate - t.yaw.value*w.turned
		t.rr, t.ff, t.rf = keep*t.rr+w.yawRate*w.yawRate, keep*t.ff+w.steered*w.steered, keep*t.rf+w.yawRate*w.steered
		t.unexplained = keep*t.unexplained + miss*miss
		t.yawWindows++
	}
}

// chooseFrame goes over to the other frame if only that fits the poses.
func (t *twist) chooseFrame(w *window) {
	const votes = 2
	own, other := r2.Norm(r2.Sub(w.body, w.moved)), r2.Norm(r2.Sub(w.world, w.moved))
	if w.body.Y == 0 && !t.world {
		other = math.Inf(1) // no car keeps to the world's x axis so well
	}
	if t.world {
		own, other = other, own
	}
	switch least := 2 * speed.slack; {
	case r2.Norm(w.moved) < least, w.body == r2.Vec{}:
	case own > least && own > 3*other:
		t.votes++
	case other > own:
		t.votes = 0
	}
	if t.votes >= votes {
		*t = twist{world: !t.world, declared: t.declared, yaw: t.yaw}
	}
}

func (t *twist) sidewaysFits() bool {
	const marked = 0.05 // (m/s)²
	return t.sidewaysWindows >= kept/2 && t.sidewaysGain > marked && t.forward.unit(1) == 1
}

// invented reports whether the yaw rate fits the steering command, at any wheelbase, better than it fits the poses.
func (t *twist) invented() bool {
	return t.yawWindows >= proof && t.ff > 0 && t.rr-t.rf*t.rf/t.ff < t.unexplained
}

// yawUnit is what the yaw rate is to be divided by, or 0 if it is not to be used.
func (t *twist) yawUnit() float64 {
	if t.yawWindows < 2*proof || t.invented() {
		return 0
	}
	return t.yaw.unit(degrees)
}

// fill gives o those of the twist's speeds that can be used. The sample's point is arm metres ahead of the car's centre.
func (t *twist) fill(o *vehicle.Observation, s *sample, arm float64, onTrust bool) {
	// An estimator that has no such speed leaves it at exactly zero.
	v := t.inCar(s)
	factor := t.forward.usable(t.forward.factor(), onTrust && v.X != 0)
	if factor != 0 {
		o.VX, o.HasVX = v.X/factor, true
	}
	if unit := t.yaw.usable(t.yawUnit(), onTrust && !t.invented()); unit != 0 && s.YawRate != 0 {
		o.YawRate, o.HasYawRate = s.YawRate/unit, true
	}
	if math.Abs(v.Y) > 1e-6 && (t.sidewaysFits() || onTrust && factor == 1 && !t.sidewaysContradicted()) {
		o.VY, o.HasVY = v.Y-arm*o.YawRate, true
	}
}

func (t *twist) sidewaysContradicted() bool { return t.sidewaysGain < -1 }

func (t *twist) report(to *status.Found) {
	to.Speed, to.YawRate = t.forward.finding(t.forward.factor()), t.yaw.finding(t.yawUnit())
	if t.invented() {
		to.YawRate = status.Invented
	} else if t.yawWindows < 2*proof && t.yaw.trusted() {
		to.YawRate = status.Unproved
	}
	switch {
	case !t.hasSideways:
		to.Sideways = status.Absent
	case t.sidewaysFits():
		to.Sideways = status.AsDeclared
	case t.sidewaysContradicted():
		to.Sideways = status.Contradicted
	default:
		to.Sideways = status.Unproved
	}
	if t.world != t.declared {
		to.TwistFrame = "body"
		if t.world {
			to.TwistFrame = "world"
		}
	}
}
