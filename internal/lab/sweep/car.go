package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/lab/trial"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/sim"
)

// maxWorlds bounds the pairs of a model and a track, all of which stay in memory.
const maxWorlds = 64

// Car drives an out-lap and Laps timed laps in each run.
type Car struct {
	trial.Setup
	// Warn is given each track's notes.
	Warn func(string)

	courses map[courseKey]course
}

// courseKey holds what the loading of a world depends on.
type courseKey struct {
	params.Files
	params.Track
	dynamics, zones, line string
}

func keyOf(v *params.Values) courseKey {
	return courseKey{v.Files, v.Track, v.Dynamics, v.Zones, v.Line}
}

type course struct {
	world  pilot.World
	start  vehicle.State
	inputs map[string]string
}

func (c *Car) describe() (string, map[string]string) {
	options := map[string]string{
		"--plant": c.Plant, "--start": c.Start, "--laps": strconv.Itoa(c.Laps), "--lap-limit": c.LapLimit.String(),
	}
	if names := extend.Names(extend.Installed()); names != nil {
		options["extensions"] = strings.Join(names, " ")
	}
	return carName, options
}

func (*Car) uses(parameter string) bool { return !strings.HasPrefix(parameter, "cartpole.") }

func (c *Car) prepare(v params.Values) (map[string]string, error) {
	known, ok := c.courses[keyOf(&v)]
	if !ok {
		var err error
		if known, err = c.newCourse(v); err != nil {
			return nil, err
		}
		if c.courses == nil {
			c.courses = map[courseKey]course{}
		}
		c.courses[keyOf(&v)] = known
	}
	var err error
	if !ok || c.Plant != "physics" { // which suits any settings
		_, err = sim.NewCar(c.Plant, v, known.world, known.start, 0)
	}
	return known.inputs, err
}

func (c *Car) newCourse(v params.Values) (course, error) {
	world, err := c.load(v)
	if err != nil {
		return course{}, err
	}
	start, err := sim.Start(c.Start, world.Track)
	writers := map[string]func(io.Writer) error{"model": world.Model.Write, "costmap": world.Track.WritePlain}
	if world.Residual != nil {
		writers["model"] = world.Residual.Write
	}
	if world.Rules != nil {
		writers["zones and line"] = func(w io.Writer) error { return json.NewEncoder(w).Encode(world.Rules) }
	}
	inputs := map[string]string{}
	for name, write := range writers {
		var writeErr error
		inputs[name], writeErr = fingerprint(write)
		err = errors.Join(err, writeErr)
	}
	return course{world, start, inputs}, err
}

// load shares a track that is already there for another model.
func (c *Car) load(v params.Values) (pilot.World, error) {
	for key, known := range c.courses {
		if key.Model, key.dynamics = v.Model, v.Dynamics; key == keyOf(&v) {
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
		if worlds[keyOf(&v)] = true; len(worlds) > maxWorlds {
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
	var laps [][]float64 // the speed at each tick; the first includes the out-lap
	var speeds []float64
	result, err := c.Run(ctx, v, c.courses[keyOf(&v)].world, func(t sim.Tick) {
		if speeds = append(speeds, t.Car.Speed()); t.Laps > len(laps) {
			laps, speeds = append(laps, speeds), nil
		}
	})
	if err != nil {
		return nil, err
	}

	o := outcome{
		"lap_time": result.Laps, "run_speed": {result.MeanSpeed}, "steering_step_rms": {result.SteeringStepRMS},
		"off_track": {float64(result.OffTrack)}, "stuck": indicator(result.Stuck),
	}
	for i, speeds := range laps {
		ticks := int(result.Laps[i]/pilot.Period.Seconds()) + 1
		speeds = speeds[max(len(speeds)-ticks, 0):]
		o["mean_speed"] = append(o["mean_speed"], stat.Mean(speeds, nil))
		o["max_speed"] = append(o["max_speed"], floats.Max(speeds))
	}
	return o, nil
}
