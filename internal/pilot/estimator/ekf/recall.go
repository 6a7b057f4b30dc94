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
const MostEstimates = unknowns - learned

// Estimates appends what has been learned. The tyres' deviations are those on a
// floor of known grip, since the data cannot tell better rubber from a better floor.
func (f *Filter) Estimates(dst []Estimate) []Estimate {
	const least = 1e-3 // of the first spread
	p := &f.covariance
	for i := learned; i < unknowns; i++ {
		u, variance := &f.unknown[i], p[i][i]
		if i != iGrip {
			variance -= p[i][iGrip] * p[i][iGrip] / p[iGrip][iGrip]
		}
		if u.spread > 0 {
			dst = append(dst, Estimate{u.name, *u.value, max(math.Sqrt(max(variance, 0)), least*u.spread)})
		}
	}
	return dst
}

// Recall starts from an earlier drive's estimates. The battery and the tyres have
// changed a little since, and the floor may have changed a lot.
func (f *Filter) Recall(estimates []Estimate) {
	const widening, least, floor = 1.3, 0.05, 0.1 // of the deviation; of the first spread; of the grip
	for _, e := range estimates {
		if i := f.find(e.Name); i >= 0 {
			u := &f.unknown[i]
			*u.value = num.Clamp(e.Value, u.lo, u.hi)
			f.isolate(i, min(math.Hypot(widening*e.Deviation, least*u.spread), u.spread))
		}
	}
	f.isolate(iGrip, floor*f.Car.Grip)
	f.tie()
	f.commands.Delay = num.Seconds(f.Car.Delay)
}

// find returns the place of a learned unknown, or -1 if this car has none of that name.
func (f *Filter) find(name string) int {
	return slices.IndexFunc(f.unknown[:], func(u unknown) bool { return name != "" && u.name == name && u.spread > 0 })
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
		u := &f.unknown[i]
		if lo, hi := min(u.lo, *u.value), max(u.hi, *u.value); !(e.Value >= lo && e.Value <= hi) {
			return fmt.Errorf("%s is %g, outside %g to %g", e.Name, e.Value, lo, hi)
		}
		if !(e.Deviation > 0 && e.Deviation < math.MaxFloat32) {
			return fmt.Errorf("%s has a deviation of %g", e.Name, e.Deviation)
		}
	}
	for _, u := range f.unknown[iGrip : iFrontSoftness+1] {
		if !slices.ContainsFunc(estimates, func(e Estimate) bool { return e.Name == u.name }) {
			return fmt.Errorf("it lacks %s", u.name)
		}
	}
	return nil
}
