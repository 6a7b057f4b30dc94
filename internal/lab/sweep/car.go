package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// maxWorlds bounds the pairs of a model and a track, all of which stay in memory.
const maxWorlds = 64

// Car drives an out-lap and Laps timed laps in each run.
type Car struct {
	Plant, Start string // as for dmdmpc sim
	Laps         int
	// LapLimit, unless zero, ends a run as stuck when a lap takes longer. The
	// out-lap and the first timed one share twice as long.
	LapLimit time.Duration
	// Warn is given each track's notes.
	Warn func(string)

	courses map[courseKey]course
}

type courseKey struct {
	params.Files
	params.Track
}

type course struct {
	world  pilot.World
	start  vehicle.State
	inputs map[string]string
}

func (c *Car) describe() (string, map[string]string) {
	return carName, map[string]string{
		"--plant": c.Plant, "--start": c.Start, "--laps": strconv.Itoa(c.Laps), "--lap-limit": c.LapLimit.String(),
	}
}

func (*Car) uses(parameter string) bool { return !strings.HasPrefix(parameter, "cartpole.") }

func (c *Car) prepare(v params.Values) (map[string]string, error) {
	key := courseKey{v.Files, v.Track}
	if known, ok := c.courses[key]; ok {
		return known.inputs, nil
	}
	world, err := c.load(v)
	if err != nil {
		return nil, err
	}
	start, err := sim.Start(c.Start, world.Track)
	if err != nil {
		return nil, err
	}
	_, plantErr := sim.NewCar(c.Plant, v, world, start, 0)
	writeModel := world.Model.Write
	if world.Residual != nil {
		writeModel = world.Residual.Write
	}
	model, modelErr := fingerprint(writeModel)
	track, trackErr := fingerprint(world.Track.WritePlain)
	if err := errors.Join(plantErr, modelErr, trackErr); err != nil {
		return nil, err
	}
	if c.courses == nil {
		c.courses = map[courseKey]course{}
	}
	c.courses[key] = course{world, start, map[string]string{"model": model, "costmap": track}}
	return c.courses[key].inputs, nil
}

// load shares a track that is already there for another model.
func (c *Car) load(v params.Values) (pilot.World, error) {
	for key, known := range c.courses {
		if key.Model = v.Model; key == (courseKey{v.Files, v.Track}) {
			if err := known.world.LoadModel(&v); err != nil {
				return pilot.World{}, fmt.Errorf("parameter model: %w", err)
			}
			return known.world, nil
		}
	}
	world, err := pilot.Load(v)
	if err == nil {
		for _, note := range world.Track.Notes {
			c.Warn(note)
		}
	}
	return world, err
}

// checkWorlds refuses a sweep that is past maxWorlds before any file is loaded.
func (s *Sweep) checkWorlds() error {
	worlds := map[courseKey]bool{}
	for point := range s.manifest.points() {
		v, _ := s.manifest.values(s.base, point*len(s.manifest.Seeds)) // prepare reports a bad value
		if worlds[courseKey{v.Files, v.Track}] = true; len(worlds) > maxWorlds {
			return fmt.Errorf("a sweep takes at most %d pairs of a model and a track", maxWorlds)
		}
	}
	return nil
}

func fingerprint(write func(io.Writer) error) (string, error) {
	hash := sha256.New()
	err := write(hash)
	return hex.EncodeToString(hash.Sum(nil)[:8]), err
}

func (c *Car) run(ctx context.Context, v params.Values) (outcome, error) {
	course := c.courses[courseKey{v.Files, v.Track}]
	p, err := pilot.New(v, course.world)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	loop, err := sim.New(c.Plant, v, course.world, course.start, p)
	if err != nil {
		return nil, err
	}

	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	var laps [][]float64 // the speed at each tick; the first includes the out-lap
	var speeds []float64
	deadline := loop.Now + 2*c.LapLimit
	result, err := loop.Run(ctx, c.Laps, func(t sim.Tick) {
		speeds = append(speeds, t.Car.Speed())
		if t.Laps > len(laps) {
			laps, speeds, deadline = append(laps, speeds), nil, t.Now+c.LapLimit
		}
		if c.LapLimit > 0 && t.Now > deadline {
			giveUp(sim.ErrStuck)
		}
	})
	stuck := errors.Is(err, sim.ErrStuck) || errors.Is(context.Cause(ctx), sim.ErrStuck)
	if err != nil && !stuck {
		return nil, err
	}

	o := outcome{
		"lap_time": result.Laps, "run_speed": {result.MeanSpeed}, "steering_step_rms": {result.SteeringStepRMS},
		"off_track": {float64(result.OffTrack)}, "stuck": indicator(stuck),
	}
	for i, speeds := range laps {
		ticks := int(result.Laps[i]/pilot.Period.Seconds()) + 1
		speeds = speeds[max(len(speeds)-ticks, 0):]
		o["mean_speed"] = append(o["mean_speed"], stat.Mean(speeds, nil))
		o["max_speed"] = append(o["max_speed"], floats.Max(speeds))
	}
	return o, nil
}
