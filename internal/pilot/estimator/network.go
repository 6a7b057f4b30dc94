package estimator

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator/adapt"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/line"
	"dmdmpc/pkg/nnmodel"
)

// network is the paper's model, which may be corrected while driving. Poses pass through as they are.
type network struct {
	*adapt.Model
	passThrough
	v   *params.Values
	car Car

	declaredDelay float64       // actuator_delay, to notice that it was changed
	learned       vehicle.Fix   // the last pose that the model was shown
	unknownAt     time.Duration // when the motion was last not Commanded
}

func newNetwork(v *params.Values, model *nnmodel.Model, commands *history.Commands) *network {
	commands.Delay = num.Seconds(v.ActuatorDelay)
	m := adapt.New(model, num.Seconds(v.TimeStep), commands.Delay)
	return &network{Model: m, passThrough: passThrough{model: m, commands: commands}, v: v, car: Car{Network: m}, declaredDelay: v.ActuatorDelay}
}

// Learn compares the newest motion with the model. What was learned is kept,
// but frozen, through faults, recoveries and another's driving.
func (n *network) Learn(now time.Duration, to vehicle.Fix, motion Motion) {
	const learningSpeed = 1.5 // m/s; below it static friction rules, and the tyres say little
	if n.v.ActuatorDelay != n.declaredDelay {
		n.declaredDelay, n.commands.Delay = n.v.ActuatorDelay, num.Seconds(n.v.ActuatorDelay)
		n.GuessDelay(n.commands.Delay)
	}
	if motion == Braking {
		n.DropResidual()
	}
	from := n.learned
	if to.At-from.At < status.Period/2 {
		return
	}
	n.learned = to
	if motion != Commanded || n.commands.Acting(now).FrontBrake > 0 {
		n.unknownAt = now
	}
	if from.At-n.unknownAt < n.LongestDelay() || to.At-from.At > history.LongestGap || from.VX < learningSpeed {
		return
	}
	if n.v.AdaptDelay {
		n.ObserveDelay(from, to, n.commands)
		n.commands.Delay = n.Delay()
	}
	if n.Observe(from, to, n.commands, n.commands.Delay, n.v.AdaptModel); n.v.AdaptModel {
		n.car.Revision++
	} else {
		n.ObserveResidual(from, to, n.commands)
	}
}

func (n *network) Car() *Car {
	// A network has no limits of its own. It is taken to brake as a loose surface allows.
	const braking, friction = 3, 0.75 // m/s²
	n.car.Limits = line.Limits{Lateral: math.Inf(1), Drive: math.Inf(1), Braking: braking, TopSpeed: min(n.v.TargetSpeed, n.v.MaxSpeed)}
	n.car.Delay, n.car.FrontBrake, n.car.RearBrake = n.commands.Delay, 4, 5
	n.car.FrontFriction, n.car.RearFriction = friction*n.Grip(), friction*n.Grip()
	return &n.car
}

func (n *network) Learned() status.Learned {
	return status.Learned{ModelError: n.Error(), Margin: n.Margin(n.v.MarginError), Grip: n.Grip(), Delay: n.commands.Delay}
}
