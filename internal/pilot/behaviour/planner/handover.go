package planner

import (
	"errors"
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// warmingTicks is how long a plan is improved before it gets the car.
const warmingTicks = 25

// relay is a hybrid that hands the car over to the paper's controller while the network is far
// better than physics, or fits a car on a loose surface. The guide keeps to the tyres' grip, and cannot drift as a network can.
type relay struct {
	*aided
	network Dynamics
	fine    []vehicle.State // room for its path
	delay   time.Duration   // as the network sees it, which has no servo
	handed  bool
	warmed  int // ticks for which the other of the two has been planning
}

// forNetwork gives the plan a step for each tick, as a network needs.
func forNetwork(v Settings) Settings {
	step := status.Period.Seconds()
	v.Horizon, v.TimeStep = max(int(math.Round(float64(v.Horizon)*v.TimeStep/step)), 2), step
	v.StepSize = max(v.StepSize, 0.5) // its plan has no guide to lean on
	v.AdaptDelay, v.SlipAngle = true, v.HandOverSlip
	return v
}

func (r *relay) Close()     { r.aided.Close(); r.network.Close() }
func (r *relay) Interrupt() { r.network.Interrupt() }

func (r *relay) Restart(now time.Duration) {
	r.aided.Restart(now)
	r.handed, r.warmed = false, 0
}

func (r *relay) Tune(v Settings) error {
	return errors.Join(r.network.Tune(forNetwork(v)), r.aided.Tune(v))
}

func (r *relay) Learn(now time.Duration, measured vehicle.Fix, ours bool) {
	if r.handed { // drifting would teach the single track nothing that it can use
		r.physics.Learn(now, measured, false)
		r.trial.observe(&r.filter.Car, r.filter.State, measured.At, ours && measured.VX > learningSpeed)
	} else {
		r.aided.Learn(now, measured, ours)
	}
	commands := r.trial.commands
	commands.Delay, r.delay = r.delay, commands.Delay
	r.network.Learn(now, measured, ours && (r.handed || r.loose()))
	commands.Delay, r.delay = r.delay, commands.Delay
}

// barred reports whether something is asked for that the network's plan knows nothing of.
func (r *relay) barred() bool {
	field := r.Obstacles()
	return r.settings.LimitsAcceleration() || field != nil && field.Started()
}

// loose reports whether the tyres have proved so soft that the fast way round is to drift.
func (r *relay) loose() bool {
	const evidence = 15 // s
	return r.envelope.driven > evidence && gentleness(&r.filter.Car) > 0.6
}

// wanted reports whether the network should have the car.
func (r *relay) wanted() bool {
	const enough = 0.25 // of the single track's mean square error
	t := &r.trial
	const fits, fitsStill = 1.6, 2.5 // m/s², the error of the network as it has been corrected
	miss := r.network.Learned().ModelError
	if r.handed {
		return t.long.aided < t.long.plain || r.loose() && miss < fitsStill
	}
	return r.loose() && miss < fits || t.share == 1 && t.long.aided < enough*t.long.plain
}

func (r *relay) Drive(now time.Duration, q Request) (vehicle.Command, Outcome) {
	const calmSlip = 0.2 // rad; neither is given a car that slides
	driver, other := Dynamics(r.aided), r.network
	if r.handed {
		driver, other = other, driver
	}
	switch barred := r.barred(); {
	case r.handed == (r.wanted() && !barred):
		r.warmed = 0
	case r.handed && barred, r.warmed >= warmingTicks && math.Abs(q.From.VY) < calmSlip*q.From.VX:
		driver, r.handed, r.warmed = other, !r.handed, 0
	default:
		if r.warmed++; r.warmed == 1 {
			other.Restart(now)
		}
		r.drive(other, now, q)
	}
	return r.drive(driver, now, q)
}

func (r *relay) drive(d Dynamics, now time.Duration, q Request) (vehicle.Command, Outcome) {
	if d == r.network {
		q.From = r.filter.Predict(q.From.At + r.delay - r.trial.commands.Delay)
	}
	return d.Drive(now, q)
}

func (r *relay) Path(dst []vehicle.State, s vehicle.State) []vehicle.State {
	if !r.handed {
		return r.aided.Path(dst, s)
	}
	// The network's steps are shorter than time_step.
	path := r.network.Path(r.fine[:0], s)
	for step := range r.planner.horizon + 1 {
		dst = append(dst, path[step*(len(path)-1)/r.planner.horizon])
	}
	return dst
}

func (r *relay) Learned() status.Learned {
	l := r.aided.Learned()
	if l.HandedOver = r.handed; r.handed {
		network := r.network.Learned()
		l.ModelError, l.Margin, l.Delay = network.ModelError, network.Margin, r.delay
	}
	return l
}
