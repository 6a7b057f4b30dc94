package train

import (
	"fmt"
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/pkg/nnmodel"
)

// Settings are a user's choices for a fit to logs.
type Settings struct {
	From       *nnmodel.Model // nil starts from random weights
	Shape      Shape
	Validation float64 // share of each log's moving time, at its end
	Effort     float64 // scales the number of steps
	Mirror     bool
	Seed       uint64
}

// JobFor sets up a fit to the logs, and returns warnings about them as a set.
func JobFor(logs []*drivelog.Log, s Settings) (job Job, warnings []string, err error) {
	if !(s.Validation >= 0.01 && s.Validation <= 0.5) {
		return Job{}, nil, fmt.Errorf("--validation is %g, but must lie between 0.01 and 0.5", s.Validation)
	}
	if !(s.Effort >= 0.001 && s.Effort <= 100) {
		return Job{}, nil, fmt.Errorf("--effort is %g, but must lie between 0.001 and 100", s.Effort)
	}
	job = Job{From: s.From, Shape: s.Shape, Mirror: s.Mirror, Seed: s.Seed}
	var withoutRoll []string
	for _, log := range logs {
		training, validation := split(log.Stretches, s.Validation)
		job.Training = append(job.Training, training...)
		job.Validation = append(job.Validation, validation...)
		if !log.HasRoll {
			withoutRoll = append(withoutRoll, log.Path)
		}
	}
	job.Stages, job.Decay = schedule(s, drivelog.MovingSeconds(job.Training))
	job.WithRoll = len(withoutRoll) == 0
	if !job.WithRoll && len(withoutRoll) < len(logs) {
		warnings = append(warnings, withoutRoll[0]+" has no roll, so the other logs' roll goes unused too")
	}
	return job, warnings, nil
}

// schedule holds the settings that predicted best across three real runs, each held out in turn.
// Those leave about 100 s to train on; more driving earns more steps, up to a limit.
func schedule(s Settings, seconds float64) (stages []Stage, decay float64) {
	length := s.Effort * num.Clamp(math.Sqrt(seconds/100), 1, 5)
	steps := func(n float64) int { return int(math.Ceil(n * length)) }
	rate, decay := 1.0, 0.15
	if s.From != nil {
		rate, decay = 0.3, 4
	}
	return []Stage{
		{Horizon: 1, Batch: 128, Iterations: steps(750), Rate: 0.005 * rate, Memory: 0.1},
		{Horizon: 10, Batch: 64, Iterations: steps(300), Rate: 0.004 * rate, Jitter: 0.03, Memory: 0.2},
		{Horizon: drivelog.Second, Batch: 64, Iterations: steps(250), Rate: 0.003 * rate, Jitter: 0.1, Memory: 0.3},
	}, decay
}

// Comparison sets a model's error beside those of its start and of holding the state.
type Comparison struct {
	Data     string          `json:"data"`
	Seconds  float64         `json:"horizon_s"`
	Trained  drivelog.Error  `json:"trained"`
	Starting *drivelog.Error `json:"starting,omitempty"` // absent for a random start
	Holding  drivelog.Error  `json:"holding"`
}

// Compare scores predictions of several lengths on the stretches, which it calls data. from may be nil.
func Compare(data string, stretches []drivelog.Stretch, trained, from *nnmodel.Model) []Comparison {
	var rows []Comparison
	for _, steps := range []int{10, drivelog.Second, 2 * drivelog.Second} {
		row := Comparison{
			Data: data, Seconds: float64(steps) * drivelog.Period,
			Trained: Score(trained, stretches, steps), Holding: drivelog.Score(stretches, steps, drivelog.Hold),
		}
		if math.IsNaN(row.Holding.VX) {
			break // no stretch is this long
		}
		if from != nil {
			row.Starting = new(Score(from, stretches, steps))
		}
		rows = append(rows, row)
	}
	return rows
}
