//go:build cgo

package main

// #include "capi.h"
import "C"

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"slices"
	"unsafe"

	"dmdmpc/config"
	"dmdmpc/internal/base/npz"
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/pkg/racecar"
)

type pilotRequest struct {
	request
	RealTime, Cost, Model bool
	Memory                int
}

type hookedPilot struct {
	*racecar.Pilot
	hooks    hooks
	report   report
	revision float64 // counts the changes of report
}

// report is the part of a step's result that seldom changes.
type report struct {
	Mode    string   `json:"mode"`
	Faults  []string `json:"faults"`
	Failure string   `json:"failure"`
}

// stepInput and stepOutput hold only doubles, in the order in which Python packs them.
type stepInput struct {
	time             float64
	hasState, hasIMU float64
	state            racecar.State
	imu              racecar.IMU
	sweep
}

type sweep struct{ beams, angleMin, angleIncrement, rangeMin, rangeMax float64 } // beams is -1 with no scan

type stepOutput struct{ active, steering, speed, throttle, frontBrake, revision float64 }

//export dmdmpc_new_pilot
func dmdmpc_new_pilot(text *C.char, out *C.dmdmpc_bytes) *C.char {
	return guard(func() error {
		r, err := decode[pilotRequest](text)
		if err != nil {
			return err
		}
		if r.Model {
			r.Settings["threads"] = "1" // Python runs on one thread at a time
		}
		v, _, err := config.Load(r.Profile, r.Settings)
		if err != nil {
			return err
		}
		p := &hookedPilot{hooks: hooks{samples: v.Samples, horizon: v.Horizon}}
		p.Pilot, err = racecar.New(racecar.Config{Profile: r.Profile, Settings: r.Settings, RealTime: r.RealTime, Extensions: p.hooks.extensions(r)})
		if err != nil {
			return err
		}
		return giveJSON(out, struct {
			Handle   uintptr  `json:"handle"`
			Samples  int      `json:"samples"`
			Horizon  int      `json:"horizon"`
			Lanes    int      `json:"lanes"`
			Warnings []string `json:"warnings"`
			Record   string   `json:"record"`
		}{newHandle(p), v.Samples, v.Horizon, kernel.Lanes, p.Warnings(), p.Record()})
	})
}

//export dmdmpc_step
func dmdmpc_step(handle C.uintptr_t, input, ranges, output unsafe.Pointer) *C.char {
	return with(handle, func(p *hookedPilot) error {
		raw := *(*stepInput)(input)
		in, err := raw.input((*float32)(ranges))
		if err != nil {
			return err
		}
		c, failure := p.Step(num.Seconds(raw.time), in)
		if failure != nil || c.Mode != p.report.Mode || !slices.Equal(c.Faults, p.report.Faults) {
			p.report, p.revision = report{Mode: c.Mode, Faults: append([]string{}, c.Faults...)}, p.revision+1
			if failure != nil {
				p.report.Failure = failure.Error()
			}
		}
		*(*stepOutput)(output) = stepOutput{indicator(c.Active), c.Steering, c.Speed, c.Throttle, c.FrontBrake, p.revision}
		return nil
	})
}

func (s *stepInput) input(ranges *float32) (in racecar.Input, err error) {
	const latest = 4e9 // s; a stamp holds little more
	if !(s.time >= 0 && s.time < latest) {
		return in, errors.New("t must be from 0 to 4e9 s")
	}
	if s.hasState != 0 {
		in.State = &s.state
		for i, x := range [...]float64{s.state.X, s.state.Y, s.state.Yaw, s.state.VX, s.state.VY, s.state.YawRate, s.state.Roll} {
			if math.IsNaN(x - x) {
				return in, errors.New([...]string{"x", "y", "yaw", "vx", "vy", "yaw_rate", "roll"}[i] + " is not a finite number")
			}
		}
	}
	if s.hasIMU != 0 {
		in.IMU = &s.imu
	}
	if s.beams >= 0 {
		in.Scan = &racecar.Scan{
			Ranges: unsafe.Slice(ranges, int(s.beams)), AngleMin: s.angleMin, AngleIncrement: s.angleIncrement, RangeMin: s.rangeMin, RangeMax: s.rangeMax,
		}
	}
	return in, nil
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

//export dmdmpc_report
func dmdmpc_report(handle C.uintptr_t, out *C.dmdmpc_bytes) *C.char {
	return with(handle, func(p *hookedPilot) error { return giveJSON(out, p.report) })
}

//export dmdmpc_set
func dmdmpc_set(handle C.uintptr_t, name, value *C.char) *C.char {
	return with(handle, func(p *hookedPilot) error { return p.Set(C.GoString(name), C.GoString(value)) })
}

//export dmdmpc_resume
func dmdmpc_resume(handle C.uintptr_t) *C.char {
	return with(handle, func(p *hookedPilot) error { p.Resume(); return nil })
}

//export dmdmpc_last_update
func dmdmpc_last_update(handle C.uintptr_t, out *C.dmdmpc_bytes) *C.char {
	return with(handle, func(p *hookedPilot) error {
		u, ok := p.LastUpdate()
		if !ok {
			return giveArrays[float64](out)
		}
		arrays := []npz.Entry[float64]{
			npz.NewEntry("costs", widen(u.Costs), len(u.Costs)), npz.NewEntry("weights", widen(u.Weights), len(u.Weights)),
			npz.NewEntry("ess", []float64{u.EffectiveSamples}),
			npz.NewEntry("mean", u.Mean, p.hooks.horizon, 2), npz.NewEntry("covariance", u.Covariance, p.hooks.horizon, 2, 2),
		}
		for _, name := range slices.Sorted(maps.Keys(u.Terms)) {
			arrays = append(arrays, npz.NewEntry("term_"+name, []float64{u.Terms[name]}))
		}
		return giveArrays(out, arrays...)
	})
}

func widen(values []float32) []float64 {
	wide := make([]float64, len(values))
	for i, x := range values {
		wide[i] = float64(x)
	}
	return wide
}

// giveArrays hands over an .npz archive.
func giveArrays[T npz.Float](out *C.dmdmpc_bytes, arrays ...npz.Entry[T]) error {
	var archive bytes.Buffer
	err := npz.Write(&archive, arrays...)
	give(out, archive.Bytes())
	return err
}
