package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/cartpole"
)

// Subject is what a sweep runs: a *Car or a Cartpole.
type Subject interface {
	// describe returns the name, and the options that affect results.
	describe() (name string, options map[string]string)
	uses(parameter string) bool
	// prepare checks the parameters of one point, and returns fingerprints of
	// the files that they name, by parameter. It precedes any run.
	prepare(v params.Values) (inputs map[string]string, err error)
	run(ctx context.Context, v params.Values) (outcome, error)
}

// outcome holds a run's observations of each metric: one a lap, or just one.
type outcome map[string][]float64

// UnmarshalJSON refuses a null among the observations, which would otherwise read as 0.
// A null in place of the list is how a metric with no observations is written.
func (o *outcome) UnmarshalJSON(data []byte) error {
	var lists map[string][]*float64
	if err := json.Unmarshal(data, &lists); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		if slices.Contains(lists[name], nil) {
			return fmt.Errorf("the metric %.40q holds null, not a number", name)
		}
	}
	return json.Unmarshal(data, (*map[string][]float64)(o))
}

type metric struct {
	name, label string
	kind        metricKind
}

type metricKind uint8

const (
	perRun metricKind = iota
	perLap            // a run that gets stuck has fewer observations, and they flatter it
	share             // each observation is 0 or 1
)

const (
	carName      = "car"
	cartpoleName = "cartpole"
)

// metricsOf lists what each subject measures, the main figure first. The least of that is best.
var metricsOf = map[string][]metric{
	carName: {
		{"lap_time", "lap time (s)", perLap},
		{"mean_speed", "mean speed in a lap (m/s)", perLap},
		{"max_speed", "top speed in a lap (m/s)", perLap},
		{"run_speed", "mean speed of the run (m/s)", perRun},
		{"steering_step_rms", "steering step (RMS)", perRun},
		{"off_track", "times off the track", perRun},
		{"stuck", "share of runs that got stuck", share},
	},
	cartpoleName: {
		{"cost", "episode cost", perRun},
		{"balanced", "share of episodes that end balanced", share},
	},
}

func indicator(b bool) []float64 {
	if b {
		return []float64{1}
	}
	return []float64{0}
}

// Cartpole plays one episode in each run.
type Cartpole struct{ Discrete bool }

func (c Cartpole) describe() (string, map[string]string) {
	forces := "continuous"
	if c.Discrete {
		forces = "discrete"
	}
	return cartpoleName, map[string]string{"forces": forces}
}

func (c Cartpole) uses(parameter string) bool { return cartpole.Uses(parameter, c.Discrete) }

func (c Cartpole) prepare(v params.Values) (map[string]string, error) {
	return nil, cartpole.Check(v, c.Discrete)
}

func (c Cartpole) run(ctx context.Context, v params.Values) (outcome, error) {
	episode, err := cartpole.Run(ctx, v, c.Discrete)
	return outcome{"cost": {episode.Cost}, "balanced": indicator(episode.Balanced)}, err
}
