package planner

import (
	"math"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/world/track"
)

func TestAModelGoneToNaNOffersNoPlan(t *testing.T) {
	oval := must.Get(track.Open("builtin:oval", params.Track{}))
	d := must.Get(NewPhysics(SettingsOf(new(algorithmValues(t, "dynamics=physics"))), oval, new(history.Commands)))
	defer d.Close()
	p, r := d.(*physics), Request{Direction: 1, Samples: 64}
	r.From.X, r.From.Y, r.From.Yaw = oval.Circuit.Start()
	p.filter.Reset(r.From)
	if _, o := d.Drive(0, r); o.Usable == 0 {
		t.Fatal("a sound model has no usable sample")
	}
	p.filter.Car.Drive.Brake = math.NaN()
	if u, o := d.Drive(0, r); o.Usable != 0 || u != (vehicle.Command{}) {
		t.Errorf("%+v, with %d usable samples", u, o.Usable)
	}
}
