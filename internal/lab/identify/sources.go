package identify

import (
	"context"
	"fmt"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/memory"
)

// Recording is a log as an estimator saw it.
type Recording struct {
	*drivelog.Log
	Drive *forecast.Drive
}

// A Source plays one log to an estimator that starts from a memory, which may be nil, and adds what that learns to a tally.
type Source func(ctx context.Context, v params.Values, from *memory.Memory, tally *learned.Tally) (Recording, error)

// FromBag plays a bag through the pilot, which calibrates its sensors as on the car. The samples' speeds are the estimate's.
func FromBag(path string, names cartopics.Names) Source {
	return func(ctx context.Context, v params.Values, from *memory.Memory, tally *learned.Tally) (Recording, error) {
		b, err := bag.Open(ctx, path)
		if err != nil {
			return Recording{}, err
		}
		heard, err := replay.Listen(ctx, b, names, v, from, tally)
		if err != nil {
			return Recording{}, err
		}
		if heard.Topics.Command == "" {
			return Recording{}, fmt.Errorf("%s: has no AckermannDriveStamped messages for this car; name their topic with --command-topic", path)
		}
		var samples drivelog.Gatherer
		lag := tally.Last().Get("pose_lag").Value
		for at, s := range heard.Drive.Poses() {
			samples.Pose(at.Seconds()-lag, s)
		}
		for at, u := range heard.Drive.Commands() {
			samples.Command(at.Seconds(), u)
		}
		log := &drivelog.Log{Path: path, Topics: heard.Topics, Stretches: samples.Stretches(), HasYaw: true, Warnings: heard.Warnings}
		return Recording{log, heard.Drive}, nil
	}
}

// FromLog plays samples whose speeds are to be trusted. If they have no positions, those are integrated from the speeds.
func FromLog(log *drivelog.Log) Source {
	return func(ctx context.Context, v params.Values, from *memory.Memory, tally *learned.Tally) (Recording, error) {
		commands, drive, at := new(history.Commands), new(forecast.Drive), time.Duration(0)
		model := estimator.NewPhysical(&v, chassis.New(&v).Traits(), nil, commands)
		if from != nil {
			model.Recall(from)
		}
		for _, stretch := range log.Stretches {
			at += time.Minute
			var s vehicle.State
			for i := range stretch {
				if err := ctx.Err(); err != nil {
					return Recording{}, err
				}
				s, at = poseOf(log, stretch, i, s), at+num.Seconds(drivelog.Period)
				o := vehicle.Observation{Fix: vehicle.Fix{At: at, State: s.Behind(v.PoseX)}, HasVX: log.Has.VX, HasVY: log.Has.VY && s.VY != 0, HasYawRate: log.Has.YawRate}
				commands.Sent.Add(at, stretch[i].Command)
				drive.Command(at, stretch[i].Command)
				motion := estimator.Commanded
				if i == 0 {
					motion = estimator.Unknown
				}
				model.Learn(at, model.Correct(o, nil), motion)
				drive.Follow(model.Filter, 0)
				tally.Observe(model)
			}
		}
		return Recording{log, drive}, nil
	}
}

// poseOf returns sample i with a pose. last is the one before.
func poseOf(log *drivelog.Log, stretch drivelog.Stretch, i int, last vehicle.State) vehicle.State {
	s, before := stretch[i].State, stretch[max(i-1, 0)].State
	if log.Has.Position {
		return s
	}
	turn := drivelog.Period * (before.YawRate + s.YawRate) / 2
	dx, dy := vehicle.Rotate((before.VX+s.VX)/2, (before.VY+s.VY)/2, last.Yaw+turn/2)
	s.X, s.Y, s.Yaw = last.X+drivelog.Period*dx, last.Y+drivelog.Period*dy, last.Yaw+turn
	return s
}
