// Package fit tunes the physics car's parameters to recorded driving.
package fit

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
)

// Free is a parameter that the fit may move, within what is plausible for the car.
// Filtered logs would otherwise buy a smaller error with a sluggish, unphysical one.
type Free struct {
	Name      string
	Value     *float64
	Low, High float64
}

// FreeIn lists the fitted parameters of p.
func FreeIn(p *physics.Params) []Free {
	d := &p.Drivetrain
	return []Free{
		{"YawInertia", &p.YawInertia, 1.1, 2},
		{"RollingDrag", &p.RollingDrag, 0.01, 0.08},
		{"ViscousDrag", &p.ViscousDrag, 0, 4},
		{"Front.Friction", &p.Front.Friction, 0.5, 1.1},
		{"Front.Stiffness", &p.Front.Stiffness, 2, 10},
		{"Front.Shape", &p.Front.Shape, 1, 1.5},
		{"Rear.Friction", &p.Rear.Friction, 0.5, 1.1},
		{"Rear.Stiffness", &p.Rear.Stiffness, 2, 10},
		{"Rear.Shape", &p.Rear.Shape, 1, 1.5},
		{"Rear.Traction", &p.Rear.Traction, 0.7, 1.4},
		{"Servo.Gain", &p.Servo.Gain, 0.3, 0.5},
		{"Servo.Lag", &p.Servo.Lag, 0.02, 0.1},
		{"Drivetrain.DeadBand", &d.DeadBand, 0.07, 0.16},
		{"Drivetrain.TopSpeed", &d.TopSpeed, 15, 45},
		{"Drivetrain.Stiffness", &d.Stiffness, 5, 80},
		{"Drivetrain.Drive", &d.Drive, 100, 600},
		{"Drivetrain.Brake", &d.Brake, 40, 300},
		{"Drivetrain.Drag", &d.Drag, 1, 25},
		{"Drivetrain.Inertia", &d.Inertia, 1, 6},
	}
}

const (
	stepsPerSample = 4 // physics steps in drivelog.Period
	delaySteps     = 2 // the default of car.delay
	leadIn         = 10
)

// advance moves s through the period that starts at stretch[i].
func advance(p *physics.Params, s *physics.State, stretch drivelog.Stretch, i int) {
	for step := range stepsPerSample {
		if step < delaySteps {
			p.Advance(s, stretch[max(i-1, 0)].Command)
		} else {
			p.Advance(s, stretch[i].Command)
		}
	}
}

// startAt returns the car at stretch[from]. A log shows neither wheelspin nor
// the servo's angle, so these settle while the body is held to the samples just before.
func startAt(p *physics.Params, stretch drivelog.Stretch, from int) physics.State {
	first := max(from-leadIn, 0)
	s := physics.Rolling(stretch[first].State)
	for i := first; i < from; i++ {
		advance(p, &s, stretch, i)
		s.State = stretch[i+1].State
	}
	return s
}

// Score returns the error of p's predictions after 1 s, on logs whose steering has the given trim.
func Score(p physics.Params, trim float64, stretches []drivelog.Stretch) drivelog.Error {
	p.Servo.Trim = trim
	return drivelog.Score(stretches, drivelog.Second, func(stretch drivelog.Stretch, from, to int) vehicle.State {
		s := startAt(&p, stretch, from)
		for i := from; i < to; i++ {
			advance(&p, &s, stretch, i)
		}
		return s.State
	})
}

// Result is a fitted car, and what the fit put down to the logs instead.
type Result struct {
	Car physics.Params // on the logs' mean grip, and without trim
	// Trim is common to the logs. It belongs to a day's setting of the radio.
	Trim  float64
	Grips []float64 // of each log, over their geometric mean
}

// Fit fits base's free parameters to the logs, whose velocities went through a
// running median of medianSeconds, or 0 for none. It starts from the middle of
// each range, so base's own values for them have no influence.
func Fit(base physics.Params, logs []*drivelog.Log, medianSeconds float64, iterations int) (Result, error) {
	frees := len(FreeIn(&base))
	at := func(x []float64) Result {
		r := Result{Car: base, Trim: 0.1 * x[frees]}
		// A sine maps the optimiser's unbounded variables onto the ranges.
		for i, free := range FreeIn(&r.Car) {
			*free.Value = free.Low + (free.High-free.Low)*(1+math.Sin(x[i]))/2
		}
		for _, grip := range x[frees+1:] {
			r.Grips = append(r.Grips, math.Exp(0.2*(grip-stat.Mean(x[frees+1:], nil))))
		}
		return r
	}
	objective := func(x []float64) float64 {
		r, l := at(x), loss{reach: int(medianSeconds / 2 / drivelog.Period)}
		r.Car.Servo.Trim = r.Trim
		for i, log := range logs {
			l.add(r.Car.WithGrip(r.Grips[i]), log)
		}
		return l.sum / l.count
	}
	problem := optimize.Problem{
		Func: objective,
		Grad: func(gradient, x []float64) { fd.Gradient(gradient, objective, x, &fd.Settings{Step: 1e-4}) },
	}
	start := make([]float64, frees+1+len(logs))
	method := &optimize.BFGS{Linesearcher: &optimize.MoreThuente{}}
	result, err := optimize.Minimize(problem, start, &optimize.Settings{MajorIterations: iterations}, method)
	// The clamps put kinks in the loss, at which a line search gives up. What it had reached still stands.
	if result == nil || !(result.F < objective(start)) {
		return Result{}, errors.Join(errors.New("the fit made no progress; a log needs 1.5 s of unbroken driving"), err)
	}
	return at(result.X), nil
}
