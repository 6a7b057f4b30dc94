// Package identify fits the physical car to recorded driving, with the filter that the pilot uses.
package identify

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/pilot/estimator/ekf"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/memory"
)

const (
	// passes is how often the logs are gone through. The first starts far from the truth.
	passes = 3
	// leastDriving is in s.
	leastDriving = 10
)

// Result is a car that has been identified.
type Result struct {
	Memory     *memory.Memory
	Car        singletrack.Car
	Values     learned.Values
	Seconds    float64 // of driving that taught the filter
	Recordings []Recording
	// Alone has what each log shows by itself, if there are several. It is empty for one that is too short.
	Alone []learned.Values
}

// Fit starts from a memory, which may be nil. The filter goes over the logs several times, and its mean over
// the last pass is taken, since at any one time it is partly about the stretch just driven. That is then refined.
func Fit(ctx context.Context, v params.Values, from *memory.Memory, sources []Source) (*Result, error) {
	r, tally, err := filter(ctx, v, from, sources, passes)
	if err != nil {
		return nil, err
	}
	if r.Seconds < leastDriving {
		return nil, fmt.Errorf("too little driving: the car moves under its commands for %.1f s, and a fit takes %d s; record a few brisk laps", r.Seconds, leastDriving)
	}
	for i := 0; i < len(sources) && len(sources) > 1; i++ {
		alone, own, err := filter(ctx, v, from, sources[i:i+1], passes-1)
		if err != nil {
			return nil, err
		}
		if r.Alone = append(r.Alone, nil); alone.Seconds >= leastDriving {
			r.Alone[i] = own.Mean()
		}
	}
	r.finish(&v, tally)
	return r, r.Memory.Check(&v)
}

// finish refines the filter's mean, and gives each value its deviation.
func (r *Result) finish(v *params.Values, tally *learned.Tally) {
	f := ekf.New(v.Vehicle, chassis.New(v).Traits().TakesSpeed, v.ActuatorDelay, new(history.Commands))
	f.Recall(r.Memory.Estimates)
	r.Values = tally.Mean()
	r.refine(f)
	r.Car = f.Car
	for i, final := range learned.Of(nil, f) {
		value := &r.Values[i]
		if value.Name == "pose_heading" {
			continue // it is not recalled
		}
		moved, between := final.Value-value.Value, r.Scatter(value.Name)
		value.Value, value.AtBound = final.Value, final.AtBound
		value.Deviation = max(math.Hypot(value.Deviation, moved/2), between/math.Sqrt(float64(len(r.Recordings))))
		if i >= learned.Headlines {
			r.Memory.Estimates[i-learned.Headlines].Value = final.Value
		}
	}
}

// filter goes over the logs that many times. The tally is of the last pass.
func filter(ctx context.Context, v params.Values, from *memory.Memory, sources []Source, passes int) (*Result, *learned.Tally, error) {
	r, known := &Result{Memory: memory.New(&v)}, from
	if from != nil {
		r.Memory.Driven, r.Memory.Envelope, r.Memory.Simulated = from.Driven, from.Envelope, r.Memory.Simulated || from.Simulated
	}
	var tally *learned.Tally
	for range passes {
		tally, r.Recordings = new(learned.Tally), nil
		for _, source := range sources {
			tally.Resume()
			recording, err := source(ctx, v, known, tally)
			if err != nil {
				return nil, nil, err
			}
			if r.Recordings = append(r.Recordings, recording); tally.Seconds > 0 {
				r.Memory.Estimates, known = tally.MeanEstimates(), r.Memory
			}
		}
	}
	m := r.Memory
	r.Seconds, m.Driven = tally.Seconds, m.Driven+tally.Seconds
	m.Envelope = memory.Envelope{Lateral: max(m.Envelope.Lateral, tally.Limits.Lateral), Braking: max(m.Envelope.Braking, tally.Limits.Braking)}
	return r, tally, nil
}

// refine fits the filter's car to the logged poses a second ahead. A filter looks only one step ahead,
// where noise outweighs the slow errors that matter to a plan. The friction stays the filter's: a
// fit of predictions would trade it against the tyres' stiffness, and the acceleration limits rest on it.
func (r *Result) refine(f *ekf.Filter) {
	var parameters []forecast.Parameter
	for _, e := range r.Memory.Estimates {
		p, ok := f.CarParameter(e.Name)
		share := 0.5 // of an unknown car's deviation
		switch e.Name {
		case "front_softness", "balance", "most_brake":
			continue
		case "steering_gain", "steering_curve", "steering_skew":
			share = 0.15 // or full lock would be traded against the front tyres' stiffness
		}
		if ok {
			parameters = append(parameters, forecast.Parameter{Value: p.Value, Prior: share * p.Prior, Lo: p.Lo, Hi: p.Hi})
		}
	}
	forecast.Fit(r.Drives(), forecast.Physical{Car: &f.Car}, parameters)
}

// Drives returns the logs that the car was fitted to.
func (r *Result) Drives() (drives []*forecast.Drive) {
	for _, recording := range r.Recordings {
		drives = append(drives, recording.Drive)
	}
	return drives
}

// Each returns a value as each log shows it by itself.
func (r *Result) Each(name string) (values []float64) {
	for _, alone := range r.Alone {
		if alone != nil {
			values = append(values, alone.Get(name).Value)
		}
	}
	return values
}

// Scatter is the standard deviation of Each, or 0 if there are not two.
func (r *Result) Scatter(name string) float64 {
	if each := r.Each(name); len(each) > 1 {
		return stat.StdDev(each, nil)
	}
	return 0
}

// Read plays a log that the fit has not seen, from the memory.
func (r *Result) Read(ctx context.Context, v params.Values, source Source) (Recording, error) {
	return source(ctx, v, r.Memory, new(learned.Tally))
}
