package cli

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/lab/identify"
	"dmdmpc/internal/lab/train"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/logs/forecast"
	"dmdmpc/internal/logs/learned"
)

type hybridResult struct {
	Memory      string             `json:"memory"`
	Out         string             `json:"out"` // empty if no network was written
	Seconds     float64            `json:"driving_s"`
	Friction    [2]float64         `json:"friction"`           // front and rear
	Deviation   [2]float64         `json:"friction_deviation"` // likewise
	Stiffness   [2]float64         `json:"stiffness"`          // likewise, in g/rad
	Steering    float64            `json:"steering_gain"`      // rad at full command
	Delay       float64            `json:"delay_s"`
	Envelope    float64            `json:"envelope"`
	Learned     learned.Values     `json:"learned"`
	Agreement   []agreement        `json:"agreement,omitempty"` // between the logs, if there are several
	Interrupted bool               `json:"interrupted"`
	Topics      []cartopics.Names  `json:"topics,omitempty"` // that were read from bags
	Errors      []hybridComparison `json:"errors"`
	Warnings    []string           `json:"warnings"`
}

// agreement has a value as each log shows it by itself, in the logs' order. One of under 10 s is left out.
type agreement struct {
	Name  string    `json:"name"`
	Each  []float64 `json:"each"`
	Range float64   `json:"range"`
}

// hybridComparison has the errors after 1 s.
type hybridComparison struct {
	Data     string          `json:"data"`
	Physics  drivelog.Error  `json:"physics"`
	Hybrid   *drivelog.Error `json:"hybrid,omitempty"`
	Holding  drivelog.Error  `json:"holding"`
	Position *positionErrors `json:"position,omitempty"` // for a test log
}

// positionErrors are against the logged poses, in m.
type positionErrors struct {
	Physics float64 `json:"physics"`
	Hybrid  float64 `json:"hybrid,omitempty"`
	Bicycle float64 `json:"bicycle"` // fitted to the training logs
	Holding float64 `json:"holding"`
}

func (h *hybridTraining) describe(car *identify.Result) {
	r, c := &h.result, &car.Car
	r.Memory, r.Seconds, r.Envelope, r.Steering, r.Delay = h.values.Memory, car.Seconds, car.Memory.Envelope.Lateral, c.Lock(), c.Delay
	front, rear := car.Values.Get("front_friction"), car.Values.Get("rear_friction")
	r.Friction, r.Deviation, r.Learned = [2]float64{front.Value, rear.Value}, [2]float64{front.Deviation, rear.Deviation}, car.Values
	r.Stiffness = [2]float64{c.Grip / c.Front.Compliance, c.Grip / c.Rear.Compliance}
	for _, v := range car.Values {
		if each := car.Each(v.Name); len(each) > 1 {
			r.Agreement = append(r.Agreement, agreement{v.Name, each, slices.Max(each) - slices.Min(each)})
		}
	}
	h.warn(car.Values.Warnings(&h.values.Vehicle)...)
	const mostFriction, mostLock = 0.25, 0.35 // shares of the value
	for _, a := range r.Agreement {
		if share := a.Range / car.Values.Get(a.Name).Value; a.Name == "front_friction" && share > mostFriction || a.Name == "full_lock" && share > mostLock {
			h.warn(fmt.Sprintf("the logs disagree on %s (%.2f): they may be of other floors or settings, or some too gentle to show it", a.Name, a.Each))
		}
	}
}

// score adds the errors of prediction on each log.
func (h *hybridTraining) score(ctx context.Context, car *identify.Result, n *hybrid.Network, logs []identify.Recording) {
	c, v := &car.Car, &h.values
	var bicycle *forecast.Bicycle
	for _, log := range logs {
		row := hybridComparison{Data: log.Path, Holding: drivelog.Score(log.Stretches, drivelog.Second, drivelog.Hold)}
		if math.IsNaN(row.Holding.VX) || ctx.Err() != nil {
			continue // no stretch is that long, or nobody is waiting
		}
		if row.Physics = train.ScorePhysics(c, nil, log.Stretches, drivelog.Second); n != nil {
			row.Hybrid = new(train.ScorePhysics(c, n, log.Stretches, drivelog.Second))
		}
		if train.Gain(row.Holding, row.Physics) < 0 {
			h.warn(log.Path + ": the car predicts worse than holding the state; check vehicle.*, and that the commands are the ones that it obeyed")
		}
		if log.Drive != nil {
			if bicycle == nil {
				bicycle = forecast.FitBicycle(car.Drives(), v.Wheelbase, v.MaxSteering, chassis.New(v).Traits().TakesSpeed)
			}
			row.Position = scorePositions(log.Drive, forecast.Physical{Car: c, Residual: n}, bicycle)
		}
		h.result.Errors = append(h.result.Errors, row)
	}
}

func scorePositions(d *forecast.Drive, m forecast.Physical, bicycle *forecast.Bicycle) *positionErrors {
	const last = len(forecast.Horizons) - 1
	plain := d.Score(forecast.Physical{Car: m.Car}, bicycle, nil)
	if len(plain) <= last {
		return nil
	}
	e := &positionErrors{Physics: plain[last].Model.Position, Bicycle: plain[last].Bicycle.Position, Holding: plain[last].Hold.Position}
	if m.Residual != nil {
		e.Hybrid = d.Score(m, bicycle, nil)[last].Model.Position
	}
	return e
}

func (r hybridResult) table(t *table) {
	for _, names := range r.Topics {
		t.row("topics", names.String())
	}
	t.row("memory", r.Memory)
	if r.Out != "" {
		t.row("network", r.Out)
	}
	t.rowf("driving", "%.0f s, which allows %.1f m/s² sideways", r.Seconds, r.Envelope)
	t.row()
	if r.Agreement == nil {
		t.row("learned", "value ± standard deviation")
	} else {
		t.row("learned", "value ± standard deviation", "from each log alone")
	}
	for i, v := range r.Learned {
		cells := []string{v.Name, v.String()}
		if r.Agreement != nil {
			cells = append(cells, strings.Trim(fmt.Sprintf("%.3f", r.Agreement[i].Each), "[]"))
		}
		t.row(cells...)
	}
	if len(r.Errors) > 0 {
		t.row()
		t.row("RMS error after 1 s on", "model", "vx m/s", "vy m/s", "yaw rate rad/s", "position m")
	}
	for _, c := range r.Errors {
		c.rows(t)
	}
}

func (c *hybridComparison) rows(t *table) {
	var p positionErrors
	if c.Position != nil {
		p = *c.Position
	}
	row := func(data, model string, e drivelog.Error, position float64) {
		cells := []string{data, model}
		for _, x := range []float64{e.VX, e.VY, e.YawRate, position} {
			if cells = append(cells, ""); x > 0 {
				cells[len(cells)-1] = fmt.Sprintf("%.3f", x)
			}
		}
		t.row(cells...)
	}
	if row(c.Data, "physics", c.Physics, p.Physics); c.Hybrid != nil {
		row("", "hybrid", *c.Hybrid, p.Hybrid)
	}
	if c.Position != nil {
		row("", "fitted bicycle", drivelog.Error{}, p.Bicycle)
	}
	row("", "holding the state", c.Holding, p.Holding)
}
