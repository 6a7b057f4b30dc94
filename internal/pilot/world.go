package pilot

import (
	"errors"
	"fmt"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/nnmodel"
)

// World is what a pilot knows of the car and the track. Pilots may share one.
type World struct {
	Model *nnmodel.Model
	Track *track.Track
	// Memory is what an earlier drive learned, or nil. Load leaves it so.
	Memory *memory.Memory
}

// Load opens the model and the map that v names.
func Load(v params.Values) (World, error) {
	var w World
	var modelErr, trackErr error
	if v.Model == "" && v.Dynamics == "physics" {
		w.Model, modelErr = builtin.Model() // for those who play the car or judge a replay with it
	} else if v.Model == "" {
		modelErr = errors.New("not set; give the path of a network (.npz), or builtin")
	} else {
		w.Model, modelErr = builtin.Open(v.Model)
	}
	if v.Costmap == "" {
		trackErr = errors.New("not set; give the path of a map, or builtin")
	} else {
		w.Track, trackErr = track.Open(v.Costmap, v.Track)
	}
	return w, errors.Join(blame("model", modelErr), blame("costmap", trackErr))
}

func blame(parameter string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("parameter %s: %w", parameter, err)
}
