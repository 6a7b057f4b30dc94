// Package identify fits the physical car to recorded driving, with the filter that the pilot uses.
package identify

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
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

// A Source plays one log to a filter, and returns it as samples.
type Source func(ctx context.Context, r *run) (*drivelog.Log, error)

// Result is a car that has been identified.
type Result struct {
	Memory  *memory.Memory
	Car     singletrack.Car
	Seconds float64 // of driving that taught the filter
	Logs    []*drivelog.Log
}

// Fit starts from a memory, which may be nil. The result is the mean over the last
// pass, since the filter at any one time is partly about the stretch just driven.
func Fit(ctx context.Context, v params.Values, from *memory.Memory, sources []Source) (*Result, error) {
	m := memory.New(&v)
	if from != nil {
		m.Driven, m.Envelope, m.Estimates = from.Driven, from.Envelope, slices.Clone(from.Estimates)
	}
	var r *run
	var logs []*drivelog.Log
	for range passes {
		r, logs = &run{values: &v, known: m.Estimates}, nil
		for _, source := range sources {
			r.restart()
			log, err := source(ctx, r)
			if err != nil {
				return nil, err
			}
			logs = append(logs, log)
		}
		if r.seconds < leastDriving {
			return nil, fmt.Errorf("too little driving: the car moves under its commands for %.1f s, and a fit takes %d s; record a few brisk laps", r.seconds, leastDriving)
		}
		m.Estimates = r.filter.Estimates(nil)
		for i := range m.Estimates {
			m.Estimates[i].Value = r.sums[i] / r.seconds
		}
	}
	m.Driven += r.seconds
	m.Envelope = memory.Envelope{Lateral: max(m.Envelope.Lateral, held(r.lateral)), Braking: max(m.Envelope.Braking, held(r.slowing))}
	r.filter.Recall(m.Estimates)
	m.Estimates = withValuesOf(m.Estimates, r.filter.Estimates(nil)) // a mean may round to just outside a bound
	return &Result{m, r.filter.Car, r.seconds, logs}, m.Check(&v)
}

func withValuesOf(estimates, others []ekf.Estimate) []ekf.Estimate {
	for i := range estimates {
		estimates[i].Value = others[i].Value
	}
	return estimates
}

// Read returns the samples of a log that the fit has not seen.
func (f *Result) Read(ctx context.Context, v params.Values, source Source) (*drivelog.Log, error) {
	r := &run{values: &v, known: f.Memory.Estimates}
	r.restart()
	return source(ctx, r)
}

// held returns the acceleration that the car was seen to hold, and not just to touch.
func held(felt []float64) float64 {
	const least = 0.5 // m/s²
	slices.Sort(felt)
	return max(stat.Quantile(0.95, stat.Empirical, felt, nil), least)
}

// run is one pass of the filter over the logs.
type run struct {
	values   *params.Values
	known    []ekf.Estimate
	filter   *ekf.Filter
	commands *history.Commands
	last     time.Duration // of the last pose

	seconds          float64   // of learning
	sums             []float64 // of each estimate over that time
	lateral, slowing []float64 // m/s², low-passed, at each pose of it
	feltX, feltY     float64
}

// restart lets the clock start again, on what may be another day's floor.
func (r *run) restart() {
	if r.filter != nil {
		r.known = r.filter.Estimates(nil)
	}
	v := r.values
	r.commands, r.last = new(history.Commands), history.LongAgo
	r.filter = ekf.New(v.Vehicle, v.Ackermann(), v.ActuatorDelay, r.commands)
	if len(r.known) > 0 {
		r.filter.Recall(r.known)
	}
}

// correct takes a pose, after the commands and the IMU's readings up to its time.
func (r *run) correct(o vehicle.Observation, imu *history.Series[vehicle.Inertial]) vehicle.Fix {
	const lag, longestGap = 0.25, 0.5 // s
	dt := (o.At - r.last).Seconds()
	command, _ := r.commands.Sent.Around(o.At)
	r.filter.Trust(o.At, o.At-command.At < history.CommandLifetime && dt < longestGap)
	fix := r.filter.Correct(o, imu)
	if r.last = o.At; !r.filter.Learning() || dt >= longestGap {
		r.feltX, r.feltY = 0, 0
		return fix
	}
	ax, ay := r.filter.Acceleration()
	r.feltX, r.feltY = num.Follow(r.feltX, ax, dt, lag), num.Follow(r.feltY, ay, dt, lag)
	r.lateral, r.slowing = append(r.lateral, math.Abs(r.feltY)), append(r.slowing, -r.feltX)
	var buffer [ekf.MostEstimates]ekf.Estimate
	estimates := r.filter.Estimates(buffer[:0])
	if r.seconds += dt; r.sums == nil {
		r.sums = make([]float64, len(estimates))
	}
	for i, e := range estimates {
		r.sums[i] += dt * e.Value
	}
	return fix
}

// FromLog plays a log whose speeds are to be trusted. It has no positions, so they are reckoned from those.
func FromLog(log *drivelog.Log) Source {
	return func(ctx context.Context, r *run) (*drivelog.Log, error) {
		at := time.Duration(0)
		for _, stretch := range log.Stretches {
			at += time.Minute
			var s vehicle.State
			for i, sample := range stretch {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				before := stretch[max(i-1, 0)]
				turn := drivelog.Period * (before.YawRate + sample.YawRate) / 2
				dx, dy := vehicle.Rotate((before.VX+sample.VX)/2, (before.VY+sample.VY)/2, s.Yaw+turn/2)
				sample.X, sample.Y, sample.Yaw = s.X+drivelog.Period*dx, s.Y+drivelog.Period*dy, s.Yaw+turn
				s, at = sample.State, at+num.Seconds(drivelog.Period)
				r.commands.Sent.Add(at, sample.Command)
				r.correct(vehicle.Observation{Fix: vehicle.Fix{At: at, State: s}, HasVX: true, HasVY: s.VY != 0, HasYawRate: true}, nil)
			}
		}
		return log, nil
	}
}
