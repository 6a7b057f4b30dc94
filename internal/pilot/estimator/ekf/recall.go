package ekf

import (
	"fmt"
	"math"
	"slices"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
)

// Estimate is one thing that has been learned.
type Estimate struct {
	Name             string
	Value, Deviation float64
}

// MostEstimates bounds what Estimates appends.
const MostEstimates = states - learned

// Estimates appends what has been learned. The tyres' deviations are those on a
// floor of known grip, since the data cannot tell better rubber from a better floor.
func (f *Filter) Estimates(dst []Estimate) []Estimate {
	const least = 1e-3 // of the prior
	p := &f.covariance
	for i := learned; i < states; i++ {
		u, variance := &f.variable[i], p[i][i]
		if i != iGrip {
			variance -= p[i][iGrip] * p[i][iGrip] / p[iGrip][iGrip]
		}
		if u.prior > 0 {
			dst = append(dst, Estimate{u.name, *u.value, max(math.Sqrt(max(variance, 0)), least*u.prior)})
		}
	}
	return dst
}

// Recall starts from an earlier drive's estimates. The battery and the tyres have
// changed a little since, and the floor may have changed a lot.
func (f *Filter) Recall(estimates []Estimate) {
	const widening, least, floor = 1.3, 0.05, 0.1 // of the deviation; of the prior; of the grip
	for _, e := range estimates {
		if i := f.find(e.Name); i >= 0 && i != iPoseHeading { // each run's calibration corrects that anew
			prior := f.variable[i].prior
			f.assume(i, e.Value, min(math.Hypot(widening*e.Deviation, least*prior), prior))
		}
	}
	f.learnedFor = math.Inf(1)
	f.isolate(iGrip, floor*f.Car.Grip)
	f.commands.Delay = num.Seconds(f.Car.Delay)
}

// Assume sets a learned value, by its name in a memory, to one that was measured another way.
// It reports whether this car has such a value.
func (f *Filter) Assume(name string, value, deviation float64) bool {
	i := f.find(name)
	if i < 0 || math.IsNaN(value+deviation) {
		return false
	}
	f.assume(i, value, deviation)
	return true
}

func (f *Filter) assume(i int, value, deviation float64) {
	v := &f.variable[i]
	*v.value = num.Clamp(value, v.lo, v.hi)
	f.isolate(i, deviation)
	f.tie()
}

// Estimate returns a learned value by its name in a memory, or false if this car has none.
func (f *Filter) Estimate(name string) (Estimate, bool) {
	i := f.find(name)
	if i < 0 {
		return Estimate{}, false
	}
	return Estimate{name, *f.variable[i].value, math.Sqrt(max(f.covariance[i][i], 0))}, true
}

// AtBound reports whether a learned value has reached an end of its range. A friction force that is 0 has not.
func (f *Filter) AtBound(name string) bool {
	i := f.find(name)
	if i < 0 {
		return false
	}
	v := &f.variable[i]
	margin := 0.01 * v.prior
	return *v.value > v.hi-margin || *v.value < v.lo+margin && (v.lo != 0 || i == iDelay)
}

// Parameter is one of the car's learned values, for another method to fit.
type Parameter struct {
	Value         *float64 // in Car
	Prior, Lo, Hi float64  // the standard deviation of an unknown car's, and the bounds
}

// CarParameter returns a parameter of the car by its name in a memory. It is false for the sensors' errors.
func (f *Filter) CarParameter(name string) (Parameter, bool) {
	i := f.find(name)
	if i < iFrontSoftness {
		return Parameter{}, false
	}
	v := &f.variable[i]
	return Parameter{v.value, v.prior, v.lo, v.hi}, true
}

// LockDeviation returns the standard deviation of Car.Lock.
func (f *Filter) LockDeviation() float64 {
	p, byGain, byCurve := &f.covariance, 1-f.Car.SteeringCurve, -f.Car.SteeringGain
	return math.Sqrt(max(byGain*byGain*p[iSteeringGain][iSteeringGain]+2*byGain*byCurve*p[iSteeringGain][iSteeringCurve]+byCurve*byCurve*p[iSteeringCurve][iSteeringCurve], 0))
}

// find returns the index of a learned state, or -1 if this car has none of that name.
func (f *Filter) find(name string) int {
	return slices.IndexFunc(f.variable[:], func(u variable) bool { return name != "" && u.name == name && u.prior > 0 })
}

// CheckEstimates refuses those that no filter can have made. It passes over a name that it does not know.
func CheckEstimates(size params.Vehicle, speedLoop bool, estimates []Estimate) error {
	f := New(size, speedLoop, 0, nil)
	for _, e := range estimates {
		i := f.find(e.Name)
		if i < 0 {
			continue
		}
		// One that is still at its first guess may lie outside the range of learning.
		u := &f.variable[i]
		if lo, hi := min(u.lo, *u.value), max(u.hi, *u.value); !(e.Value >= lo && e.Value <= hi) {
			return fmt.Errorf("%s is %g, outside %g to %g", e.Name, e.Value, lo, hi)
		}
		if !(e.Deviation > 0 && e.Deviation < math.MaxFloat32) {
			return fmt.Errorf("%s has a deviation of %g", e.Name, e.Deviation)
		}
	}
	for _, u := range [...]variable{f.variable[iGrip], f.variable[iFrontSoftness]} {
		if !slices.ContainsFunc(estimates, func(e Estimate) bool { return e.Name == u.name }) {
			return fmt.Errorf("it lacks %s", u.name)
		}
	}
	return nil
}
