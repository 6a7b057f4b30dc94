package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/lab/identify"
	"dmdmpc/internal/lab/train"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/keeper"
)

const (
	// leastForNetwork is the driving, in s, below which a network would learn only the logs.
	leastForNetwork = 60
	// leastGain is the share of physics' error that a network must remove to be worth its cost.
	leastGain = 0.03
)

// hybridTraining is train for a physical car: a memory, and a network for what that misses.
type hybridTraining struct {
	*trainCommand
	values params.Values
	result hybridResult
}

func (h *hybridTraining) warn(warnings ...string) {
	for _, warning := range warnings {
		h.out.warn(warning)
	}
	h.result.Warnings = append(h.result.Warnings, warnings...)
}

func (h *hybridTraining) run(ctx context.Context, paths []string) error {
	h.result = hybridResult{Errors: []hybridComparison{}, Warnings: []string{}}
	kept, err := h.prepare(slices.Concat(paths, h.tests))
	if err != nil {
		return err
	}
	sources, err := h.sources(ctx, slices.Concat(paths, h.tests))
	if err != nil {
		return err
	}
	car, err := identify.Fit(ctx, h.values, kept.Loaded, sources[:len(paths)])
	if err != nil {
		return err
	}
	var logs []*drivelog.Log
	for _, recording := range car.Recordings {
		logs = append(logs, recording.Log)
	}
	job, _, err := train.JobFor(logs, h.fit)
	if err != nil {
		return err
	}
	scored := []identify.Recording{{Log: &drivelog.Log{Path: "validation", Stretches: job.Validation}}}
	for _, source := range sources[len(paths):] {
		log, err := car.Read(ctx, h.values, source)
		if err != nil {
			return err
		}
		scored = append(scored, log)
	}
	for _, log := range slices.Concat(car.Recordings, scored) {
		h.warn(log.Warnings...)
		if log.Topics != nil && !slices.Contains(h.result.Topics, *log.Topics) {
			h.result.Topics = append(h.result.Topics, *log.Topics)
		}
	}
	if err := refuseBadFit(car, scored[0].Log); err != nil {
		return err
	}
	if err := atomicfile.Write(h.values.Memory, car.Memory.Write); err != nil {
		return err
	}
	network, err := h.network(ctx, job, car)
	if err != nil {
		return fmt.Errorf("%s is written, but no network: %w", h.values.Memory, err)
	}
	h.describe(car)
	h.score(ctx, car, network, scored)
	return errors.Join(h.out.print(h.result, h.result.table), ctx.Err())
}

// prepare refuses a bad setting before any long work, and opens the memory to start from.
func (h *hybridTraining) prepare(logs []string) (*keeper.Keeper, error) {
	v := &h.values
	v.Dynamics, h.fit.Seed, h.reading.BodyTwist = "hybrid", uint64(v.Seed), v.TwistFrame == "body"
	if h.reading.Positions = true; chassis.New(v).Traits().TakesSpeed {
		h.reading.MaxSteering = v.MaxSteering
	}
	switch {
	case h.from != "":
		return nil, errors.New("--from is for an ordinary network; a physical car starts from the parameter memory")
	case h.reading.MaxSteering > 0 && len(h.reading.Columns)+len(h.reading.Scales) > 0 && !slices.ContainsFunc(logs, isCSV):
		return nil, errors.New("--column and --scale do not apply to a bag of chassis: ackermann, whose units and signs are found out")
	case v.Memory == "" && h.path == "":
		return nil, errors.New("say where to write the car, with --set memory=FILE.json, and its network, if any, with --out FILE.npz")
	case v.Memory == "":
		v.Memory = strings.TrimSuffix(h.path, filepath.Ext(h.path)) + ".json"
	}
	inputs := append(h.settings.inputs(v.Costmap), logs...)
	if _, _, err := train.JobFor(nil, h.fit); err != nil {
		return nil, err
	}
	if err := destination.Check(append(inputs, v.Memory), h.path); err != nil {
		return nil, err
	}
	v.Simulated = v.Simulated || slices.ContainsFunc(logs[:len(logs)-len(h.tests)], isOfSimulatedCar)
	kept, err := keeper.Open(*v, inputs)
	if err != nil {
		return nil, err
	}
	h.warn(kept.Warnings...)
	if !kept.Saving() {
		return nil, errors.New("parameter memory: name a file that may be written")
	}
	return kept, nil
}

func isCSV(log string) bool { return !bag.Is(log) }

func isOfSimulatedCar(log string) bool {
	record, err := flight.Open(log)
	return err == nil && record.Values.Simulated
}

func (h *hybridTraining) sources(ctx context.Context, paths []string) (sources []identify.Source, _ error) {
	for _, path := range paths {
		if h.reading.MaxSteering > 0 && !isCSV(path) {
			sources = append(sources, identify.FromBag(path, h.reading.Topics))
			continue
		}
		log, err := drivelog.Read(ctx, path, h.reading)
		if err != nil {
			return nil, err
		}
		h.warn(log.Warnings...) // now, since they may explain a refusal
		log.Warnings = nil
		sources = append(sources, identify.FromLog(log))
	}
	return sources, nil
}

// network fits and writes one, if that is asked for and worth while.
func (h *hybridTraining) network(ctx context.Context, job train.Job, car *identify.Result) (*hybrid.Network, error) {
	if h.path == "" {
		return nil, nil
	} else if car.Seconds < leastForNetwork {
		h.warn(fmt.Sprintf("no network is written: it takes %d s of driving, and the logs have %.0f s", leastForNetwork, car.Seconds))
		return nil, nil
	}
	residual := job.AsResidual(car.Car)
	best, err := h.fitWithProgress(ctx, residual)
	if h.result.Interrupted = best.Interrupted; err != nil || best.Model == nil {
		return nil, err
	}
	n := residual.Residual(best.Model)
	score := func(n *hybrid.Network) drivelog.Error {
		return train.ScorePhysics(&car.Car, n, job.Validation, drivelog.Second)
	}
	if train.Gain(score(nil), score(n)) < leastGain {
		h.warn("no network is written: none predicted clearly better than physics alone")
		return nil, nil
	}
	h.result.Out = h.path
	return n, atomicfile.Write(h.path, n.Write)
}

// refuseBadFit keeps a car that would mislead the controller from being written.
func refuseBadFit(car *identify.Result, validation *drivelog.Log) error {
	holding := drivelog.Score(validation.Stretches, drivelog.Second, drivelog.Hold)
	physics := train.ScorePhysics(&car.Car, nil, validation.Stretches, drivelog.Second)
	const steady = 0.5 // m/s and rad/s; holding the state is hard to beat on a circle
	if train.Gain(holding, physics) < 0 && physics.VX+physics.VY+physics.YawRate > steady {
		return errors.New("nothing is written: the fitted car predicts worse than holding the state; check vehicle.*, and that the commands are the ones that the car obeyed")
	}
	return nil
}
