// Package learned sums up what the estimator learned over a drive, with uncertainties.
package learned

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/estimator/ekf"
	"dmdmpc/internal/pilot/memory"
)

// Value is one thing that was learned.
type Value struct {
	Name      string  `json:"name"`
	Value     float64 `json:"value"`
	Deviation float64 `json:"deviation"` // one standard deviation
	Unit      string  `json:"unit,omitempty"`
	AtBound   bool    `json:"at_bound,omitempty"` // of what the filter allows, so the truth may lie beyond
}

func (v Value) String() string {
	s := strings.TrimSpace(fmt.Sprintf("%s ± %.3f %s", num.Format(v.Value, 3), v.Deviation, v.Unit))
	if v.AtBound {
		s += " (at its bound)"
	}
	return s
}

// Values lists first the Headlines, and then the filter's parameters by their names in a memory.
type Values []Value

// Headlines counts the values that sum up a car.
const Headlines = 6

// Get returns the value of that name, or a zero one.
func (l Values) Get(name string) Value {
	if i := slices.IndexFunc(l, func(v Value) bool { return v.Name == name }); i >= 0 {
		return l[i]
	}
	return Value{}
}

var units = map[string]string{
	"pose_arm": "m", "pose_heading": "rad", "imu_arm": "m", "pose_lag": "s", "speed_lag": "s", "twist_lag": "s", "delay": "s", "steering_lag": "s", "drive_lag": "s",
	"front_compliance": "rad/g", "rear_compliance": "rad/g", "steering_gain": "rad", "steering_offset": "rad",
	"front_brake": "m/s²", "most_push": "m/s²", "most_brake": "m/s²", "roll": "m/s²", "drag": "1/s",
}

// Of appends what a filter holds now, with the filter's own standard deviations.
func Of(dst Values, f *ekf.Filter) Values {
	front, rear := f.Friction(0)
	surelyFront, surelyRear := f.Friction(1)
	c, lock, lag := &f.Car, f.LockDeviation(), f.ClockOffsets().Pose
	radius := func(name string, steering float64) Value {
		r := c.TurningRadius(steering)
		return Value{Name: name, Value: r, Deviation: r * lock / c.Lock(), Unit: "m"}
	}
	dst = append(dst,
		Value{Name: "front_friction", Value: front, Deviation: front - surelyFront}, Value{Name: "rear_friction", Value: rear, Deviation: rear - surelyRear},
		Value{Name: "full_lock", Value: c.Lock(), Deviation: lock, Unit: "rad"}, radius("turning_radius_left", -1), radius("turning_radius_right", 1),
		Value{Name: "pose_clock_offset", Value: -lag.Lag, Deviation: lag.Deviation, Unit: "s"},
	)
	var buffer [ekf.MostEstimates]ekf.Estimate
	for _, e := range f.Estimates(buffer[:0]) {
		dst = append(dst, Value{e.Name, e.Value, e.Deviation, units[e.Name], f.AtBound(e.Name)})
	}
	return dst
}

// Warnings says which values need a person's attention.
func (l Values) Warnings(car *params.Vehicle) (warnings []string) {
	const mostRatio = 1.25
	lock := l.Get("full_lock")
	if ratio := lock.Value / car.MaxSteering; max(ratio, 1/ratio) > mostRatio && math.Abs(lock.Value-car.MaxSteering) > 2*lock.Deviation {
		warnings = append(warnings, fmt.Sprintf("full steering turns the wheels by %.2f rad, which is %.2f times vehicle.max_steering; "+
			"check that, vehicle.wheelbase and the servo's gain", lock.Value, ratio))
	}
	for _, v := range l {
		if v.AtBound {
			warnings = append(warnings, fmt.Sprintf("%s sits at its bound, %.3g: the model does not fit this car there, or the drive does not show it", v.Name, v.Value))
		}
	}
	return warnings
}

// Tally follows an estimator through a drive. A filter takes its errors to be independent, and so is too
// sure of itself. How far its estimates wander over the drive is therefore added to its deviations.
type Tally struct {
	// Window is the time constant of the means in s of learning, or 0 for the whole drive.
	Window float64
	// Seconds is the time spent learning.
	Seconds float64
	// Limits are the greatest that the car has been given.
	Limits memory.Envelope

	last             Values
	means, variances []float64
	now              memory.Memory
	weight           float64 // of the means
	lateral          float64 // m/s², low-passed
	started          bool
}

// Observe is called after each tick or pose.
func (t *Tally) Observe(p *estimator.Physical) {
	const interval = 0.1 // s of learning
	dt := p.Driven() - t.now.Driven
	if t.started && dt < interval {
		return
	}
	if p.Remember(&t.now); !t.started {
		t.started = true
		return
	}
	t.Limits = memory.Envelope{Lateral: max(t.Limits.Lateral, t.now.Envelope.Lateral), Braking: max(t.Limits.Braking, t.now.Envelope.Braking)}
	if t.last = Of(t.last[:0], p.Filter); t.means == nil {
		t.means, t.variances = make([]float64, len(t.last)), make([]float64, len(t.last))
	}
	// Friction is found by extrapolation, which is shortest from the hardest steady bends. So those count most.
	const gentle, power, lag = 2, 18, 0.25 // m/s²; s
	_, ay := p.Acceleration()
	t.lateral = num.Follow(t.lateral, ay, dt, lag)
	weight := dt * (1 + math.Pow(t.lateral/gentle, power))
	if t.Seconds += dt; t.Window > 0 {
		t.weight *= math.Exp(-dt / t.Window)
	}
	t.weight += weight
	share := weight / t.weight
	for i, v := range t.last {
		step := v.Value - t.means[i]
		t.means[i], t.variances[i] = t.means[i]+share*step, (1-share)*(t.variances[i]+share*step*step)
	}
}

// Resume goes on with another estimator.
func (t *Tally) Resume() { t.started = false }

// Last returns the values at the last moment of learning. There are none if nothing was learned.
func (t *Tally) Last() Values {
	values := slices.Clone(t.last)
	for i := range values {
		values[i].Deviation = math.Hypot(values[i].Deviation, math.Sqrt(t.variances[i]))
	}
	return values
}

// Mean is Last with the mean of each value.
func (t *Tally) Mean() Values {
	values := t.Last()
	for i := range values {
		values[i].Value = t.means[i]
	}
	return values
}

// MeanEstimates returns the parameters' means with the filter's own deviations, for a filter to start from.
func (t *Tally) MeanEstimates() (estimates []ekf.Estimate) {
	for i := Headlines; i < len(t.last); i++ {
		estimates = append(estimates, ekf.Estimate{Name: t.last[i].Name, Value: t.means[i], Deviation: t.last[i].Deviation})
	}
	return estimates
}
