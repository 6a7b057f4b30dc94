package planner

import (
	"math"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/world/track"
)

func TestAModelGoneToNaNOffersNoPlan(t *testing.T) {
	oval := must.Get(track.Open("builtin:oval", params.Track{}))
	v := algorithmValues(t, "dynamics=physics")
	p := must.Get(New(SettingsOf(&v), estimator.Networks{}, must.Get(course.New(oval, nil, &v))))
	defer p.Close()
	model := estimator.NewModel(&v, chassis.Traits{}, estimator.Networks{}, new(history.Commands))
	var start estimator.State
	start.X, start.Y, start.Yaw = oval.Circuit.Start()
	plan := func() (vehicle.Command, Outcome) {
		return p.Plan(&start, model.Car(), Limits{Limits: model.Car().Limits, Direction: 1, Samples: 64}, nil)
	}
	if _, o := plan(); o.Usable == 0 {
		t.Fatal("a sound model has no usable sample")
	}
	model.Car().Physical.Drive.Brake = math.NaN()
	if u, o := plan(); o.Usable != 0 || u != (vehicle.Command{}) {
		t.Errorf("%+v, with %d usable samples", u, o.Usable)
	}
}
