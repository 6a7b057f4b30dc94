package params

import "errors"

// Physics picks the model of the car, and sets how hard a physical one is driven.
type Physics struct {
	Dynamics        string  `param:"dynamics" default:"network" oneof:"network,physics,hybrid" help:"The model that rollouts go through: a trained network; a single track that is identified while driving; or that with the network in model, in so far as it predicts the car better. What is said of physics holds for hybrid."`
	Memory          string  `param:"memory" path:"true" when:"dynamics=physics|hybrid" help:"A file that keeps what was learned of the car, so that the next drive starts fast. It need not exist yet."`
	GripUse         float64 `param:"grip_use" default:"0.6" range:"0.1,1" live:"true" when:"dynamics=physics|hybrid" help:"The share of the tyres' friction that the envelope may reach."`
	Clearance       float64 `param:"clearance" default:"0.4" range:"0.02,5" unit:"m" live:"prepared" when:"dynamics=physics|hybrid" help:"The room that the racing line leaves between the car's outline and the edge, where the road has it."`
	FrontBrake      float64 `param:"front_brake" default:"0" range:"0,1" live:"true" when:"dynamics=physics|hybrid, chassis=autorally" help:"The most of the front brake that a plan may use. 0 leaves it to other senders."`
	MaxSpeed        float64 `param:"max_speed" default:"50" range:"0,50" unit:"m/s" live:"true" help:"A hard limit, whatever the cost would like: no throttle is sent above it."`
	MaxAcceleration float64 `param:"max_acceleration" default:"100" range:"0.5,100" unit:"m/s²" live:"true" when:"dynamics=physics|hybrid" help:"A hard limit on what a plan asks of the tyres, whatever has been learned. A stop may exceed it."`

	PhysicsNoise `when:"dynamics=physics|hybrid"`
	PhysicsCost  `when:"dynamics=physics|hybrid"`
}

func (p Physics) check(*Values) error {
	if p.Dynamics == "network" && p.LimitsAcceleration() {
		return errors.New("parameter max_acceleration: a network's plan cannot be held to it; set dynamics: physics")
	}
	return nil
}

// LimitsAcceleration reports whether max_acceleration is below the top of its range.
func (p Physics) LimitsAcceleration() bool { return p.MaxAcceleration < 100 }
