package pilot

import (
	"cmp"
	"errors"
	"fmt"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
	"dmdmpc/pkg/nnmodel"
	"dmdmpc/pkg/racecar/extension"
)

// World is what a pilot knows of the car and the track. Pilots may share one.
type World struct {
	Model *nnmodel.Model
	Track *track.Track
	Rules *course.Rules // zones and a given line; nil if there are none
	// Residual is what the parameter model names, if that holds only what physics misses.
	Residual *hybrid.Network
	// Memory is what an earlier drive learned, or nil. Load leaves it so.
	Memory *memory.Memory
	// Extensions are the user's own cost, model or update. Load takes the program's.
	Extensions []extension.Extension
}

// Load opens the model and the map that v names.
func Load(v params.Values) (World, error) { return LoadWithMap(v, nil) }

// LoadWithMap is Load for a caller that has the map which costmap: topic stands for, or nil.
func LoadWithMap(v params.Values, grid *msgs.OccupancyGrid) (World, error) {
	w := World{Extensions: extend.Installed()}
	var trackErr error
	modelErr := w.LoadModel(&v)
	switch {
	case v.Costmap == "":
		trackErr = errors.New("not set; give the path of a map, or builtin")
	case v.Costmap != params.CostmapTopic:
		w.Track, trackErr = track.Open(v.Costmap, v.Track)
	case grid == nil:
		trackErr = errors.New("topic needs a map on /map, from the node's graph or a replayed bag; give the path of a map")
	default:
		w.Track, trackErr = track.FromGrid(grid, v.Track)
	}
	if trackErr == nil && v.Localises() && w.Track.Unwalled {
		trackErr = fmt.Errorf("%s has no walls to match scans to, so pose_source: lidar cannot use it; give an occupancy map (a map_server YAML file)", v.Costmap)
	}
	var rulesErr error
	w.Rules, rulesErr = course.Attach(w.Track, &v)
	if w.Track != nil && modelErr == nil {
		w.Track.Notes = append(w.Track.Notes, w.unusedModel(&v)...)
	}
	return w, errors.Join(blame("model", modelErr), blame("costmap", trackErr), rulesErr)
}

// LoadModel replaces the networks with what v names. Model is never left nil, for those who play the car or judge a replay with it.
func (w *World) LoadModel(v *params.Values) (err error) {
	w.Residual = nil
	switch {
	case v.Dynamics == "network" && v.Model == "":
		return errors.New("not set; give the path of a network (.npz), or builtin")
	case v.Dynamics == "network" || v.Model == "" || v.Model == "builtin":
		w.Model, err = builtin.Open(cmp.Or(v.Model, "builtin"))
		return err
	}
	n, err := hybrid.Load(v.Model)
	if err != nil {
		return err
	}
	if w.Model = n.Model; n.Residual {
		w.Residual = n
		w.Model, err = builtin.Model()
	}
	return err
}

// networks returns those that v's dynamics use. A network that takes a throttle is of no use to a chassis that takes a speed.
func (w *World) networks(v *params.Values, car chassis.Traits) estimator.Networks {
	n := estimator.Networks{Model: w.Model}
	if v.Dynamics == "hybrid" && v.Model != "" && (w.Residual != nil || !car.TakesSpeed) {
		n.Hybrid = cmp.Or(w.Residual, hybrid.Ordinary(w.Model))
	}
	return n
}

// unusedModel returns a warning if a hybrid cannot use the file that model names.
func (w *World) unusedModel(v *params.Values) []string {
	if v.Dynamics != "hybrid" || v.Model == "" || v.Model == "builtin" || w.networks(v, chassis.New(v).Traits()).Hybrid != nil {
		return nil
	}
	return []string{"parameter model has no effect: that network takes a throttle, and this chassis a speed; fit one with dmdmpc train --hybrid"}
}

func blame(parameter string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("parameter %s: %w", parameter, err)
}
