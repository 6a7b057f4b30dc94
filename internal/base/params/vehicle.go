package params

import "errors"

// Vehicle describes the real car. Its centre is the middle of the wheelbase.
type Vehicle struct {
	Length      float64 `param:"vehicle.length" default:"0.9" range:"0.1,6" unit:"m" help:"The length of the car's outline."`
	Width       float64 `param:"vehicle.width" default:"0.46" range:"0.05,3" unit:"m" help:"The width of the car's outline."`
	Wheelbase   float64 `param:"vehicle.wheelbase" default:"0.57" range:"0.05,5" unit:"m" help:"The distance between the axles."`
	MaxSteering float64 `param:"vehicle.max_steering" default:"0.37" range:"0.05,1" unit:"rad" help:"How far the front wheels turn at full lock."`
}

func (v Vehicle) check(*Values) error {
	if v.Wheelbase > v.Length {
		return errors.New("parameter vehicle.wheelbase: is longer than vehicle.length")
	}
	return nil
}
