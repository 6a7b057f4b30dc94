package replay

import (
	"fmt"
	"math"
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/view/report"
	"dmdmpc/pkg/nnmodel"
)

// Prediction says how well the motion was foreseen, from a recorded pose and the recorded commands.
type Prediction struct {
	Horizon float64 `json:"horizon_s"`
	Count   int     `json:"count"`
	Model   Errors  `json:"model"`
	Hold    Errors  `json:"hold"` // of assuming that the velocities stay as they are
}

// Errors are root mean squares at the end of a prediction.
type Errors struct {
	Position float64 `json:"position"` // m
	VX       float64 `json:"vx"`       // m/s
	VY       float64 `json:"vy"`       // m/s
	YawRate  float64 `json:"yaw_rate"` // rad/s
}

func errorsOf(predicted, actual vehicle.State) Errors {
	return Errors{
		math.Hypot(predicted.X-actual.X, predicted.Y-actual.Y),
		predicted.VX - actual.VX, predicted.VY - actual.VY, predicted.YawRate - actual.YawRate,
	}
}

// add keeps the root of a sum of squares.
func (e *Errors) add(f Errors) {
	*e = Errors{math.Hypot(e.Position, f.Position), math.Hypot(e.VX, f.VX), math.Hypot(e.VY, f.VY), math.Hypot(e.YawRate, f.YawRate)}
}

func (e *Errors) over(count int) Errors {
	root := math.Sqrt(float64(count))
	return Errors{e.Position / root, e.VX / root, e.VY / root, e.YawRate / root}
}

var horizons = [...]time.Duration{200 * time.Millisecond, 500 * time.Millisecond, time.Second}

const (
	forecastSpacing = 200 * time.Millisecond
	// A longer wait for a command or a pose spoils a forecast. The chassis drops a command after as long.
	longestWait = 200 * time.Millisecond
)

// predictor starts a forecast from the moving car every so often, and scores it as later poses arrive.
type predictor struct {
	network  *nnmodel.Model // nil if the model is physical
	page     *report.Run
	commands []timedCommand // the recent ones
	open     []forecast
	latest   time.Duration // stamp
	sums     [len(horizons)]Prediction
}

type timedCommand struct {
	at time.Duration
	vehicle.Command
}

type forecast struct {
	from, at time.Duration   // the states are those at the time at
	car      singletrack.Car // as it was believed to be at the start
	model    singletrack.State
	hold     vehicle.State
	scored   int // horizons
}

func (p *predictor) command(now time.Duration, u vehicle.Command) {
	const kept = 512 // more than arrive while a late pose is on its way
	if !(math.Abs(u.Steering) <= 1 && math.Abs(u.Throttle) <= 1 && math.Abs(u.Speed) <= vehicle.TopSpeed) {
		return
	}
	if len(p.commands) == 2*kept {
		p.commands = slices.Delete(p.commands, 0, kept)
	}
	u.FrontBrake = num.Clamp(num.Known(u.FrontBrake), 0, 1)
	p.commands = append(p.commands, timedCommand{now, u})
}

func (p *predictor) acting(at time.Duration) (timedCommand, bool) {
	for _, c := range slices.Backward(p.commands) {
		if c.at <= at {
			return c, at-c.at <= longestWait
		}
	}
	return timedCommand{}, false
}

func (p *predictor) observe(now time.Duration, b pilot.Belief) {
	stamp, s := b.At, b.State.State
	const moving = 0.5 // m/s; a standing car is easy to predict
	if !plausible(s) {
		return
	}
	if stamp < p.latest || stamp-p.latest > longestWait {
		p.open = p.open[:0]
	}
	p.latest = stamp
	kept := p.open[:0]
	for _, f := range p.open {
		if p.advance(&f, now, stamp, s) {
			kept = append(kept, f)
		}
	}
	p.open = kept
	if s.Speed() > moving && (len(kept) == 0 || stamp-kept[len(kept)-1].from >= forecastSpacing) {
		p.open = append(p.open, forecast{from: stamp, at: stamp, car: b.Car, model: b.State, hold: s})
	}
}

// plausible is false for NaN too.
func plausible(s vehicle.State) bool {
	return math.Hypot(s.X, s.Y) < 1e8 && s.Speed() < 1e3 && math.Abs(s.YawRate)+math.Abs(s.Yaw)+math.Abs(s.Roll) < 1e3
}

// advance scores a forecast if a horizon has been reached, and reports whether it goes on.
func (p *predictor) advance(f *forecast, now, stamp time.Duration, actual vehicle.State) bool {
	if stamp-f.from < horizons[f.scored] {
		return true
	}
	for f.at < stamp {
		step := min(stamp-f.at, pilot.Period)
		if p.network == nil {
			step = min(step, pilot.Period/2)
		}
		c, ok := p.acting(f.at + step/2 - num.Seconds(f.car.Delay))
		if !ok {
			return false
		}
		if p.network == nil {
			f.car.Step(&f.model, c.Command, step.Seconds())
		} else {
			f.model.State = vehicle.State(p.network.Step(nnmodel.State(f.model.State), c.Steering, c.Throttle, step.Seconds()))
		}
		f.hold = coast(f.hold, step.Seconds())
		f.at += step
	}
	if math.IsNaN(f.model.Speed() + f.model.YawRate + f.model.X + f.model.Y) {
		return false
	}
	model, hold, sum := errorsOf(f.model.State, actual), errorsOf(f.hold, actual), &p.sums[f.scored]
	sum.Count++
	sum.Model.add(model)
	sum.Hold.add(hold)
	if f.scored++; f.scored < len(horizons) {
		return true
	}
	p.page.Prediction(now, model.Position, hold.Position)
	return false
}

func coast(s vehicle.State, dt float64) vehicle.State {
	vx, vy := vehicle.Rotate(s.VX, s.VY, s.Yaw)
	s.X, s.Y, s.Yaw = s.X+vx*dt, s.Y+vy*dt, s.Yaw+s.YawRate*dt
	return s
}

func (p *predictor) results() []Prediction {
	results := []Prediction{}
	for i, sum := range p.sums {
		if sum.Count > 0 {
			results = append(results, Prediction{horizons[i].Seconds(), sum.Count, sum.Model.over(sum.Count), sum.Hold.over(sum.Count)})
		}
	}
	return results
}

func predictionTable(predictions []Prediction) report.Table {
	t := report.Table{Title: "How well the model predicted the recorded motion"}
	if len(predictions) == 0 {
		t.Note = "This cannot be judged: it takes a moving car, and the commands that it was given (ChassisState, ChassisCommand or AckermannDriveStamped)."
		return t
	}
	t.Note = "Root mean square errors of open-loop predictions. In brackets, those of assuming constant velocities, which a useful model beats."
	t.Rows = [][]string{{"Ahead", "Predictions", "Position, m", "vx, m/s", "vy, m/s", "Yaw rate, rad/s"}}
	pair := func(model, hold float64) string { return fmt.Sprintf("%.2f (%.2f)", model, hold) }
	for _, p := range predictions {
		t.Rows = append(t.Rows, []string{
			fmt.Sprintf("%g s", p.Horizon), fmt.Sprint(p.Count), pair(p.Model.Position, p.Hold.Position),
			pair(p.Model.VX, p.Hold.VX), pair(p.Model.VY, p.Hold.VY), pair(p.Model.YawRate, p.Hold.YawRate),
		})
	}
	return t
}
