package planner

import (
	"errors"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/controller"
)

func algorithmValues(t *testing.T, settings string) params.Values {
	t.Helper()
	v := params.Defaults()
	for pair := range strings.FieldsSeq("model=builtin costmap=builtin:oval samples=64 horizon=30 threads=1 " + settings) {
		name, text, _ := strings.Cut(pair, "=")
		if err := v.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	return v
}

func TestEachAlgorithmIsItsOwnAndPullsAwayWithoutAllocating(t *testing.T) {
	model, modelErr := builtin.Model()
	oval, trackErr := track.Open("builtin:oval", params.Track{})
	if err := errors.Join(modelErr, trackErr); err != nil {
		t.Fatal(err)
	}
	var start estimator.State
	start.X, start.Y, start.Yaw = oval.Circuit.Start()
	seen := map[vehicle.Command]string{}
	for _, settings := range []string{
		"", "loss=elite", "loss=elite elite_fraction=0.3", "loss=expected step_size=0.2", "limits=squash",
		"divergence=euclidean step_size=0.05", "learn_covariance=true", "learn_covariance=true divergence=fisher",
		"learn_covariance=true divergence=kl_expectation",
	} {
		v, networks := algorithmValues(t, settings), estimator.Networks{Model: model}
		car := estimator.NewModel(&v, chassis.Traits{}, networks, new(history.Commands)).Car()
		d, err := New(SettingsOf(&v), networks, must.Get(course.New(oval, nil, &v)))
		if err != nil {
			t.Fatal(err)
		}
		p := &d.(*network).optimiser
		allocations := testing.AllocsPerRun(20, func() { d.Plan(&start, car, Limits{Limits: car.Limits, Direction: 1, Samples: 64}, nil) })
		throttle := 0.0
		for step := range 10 {
			throttle += p.command(step).Throttle / 10
		}
		if other, same := seen[p.command(5)]; allocations > 0 || !(throttle > 0.1) || same {
			t.Errorf("%q: %g allocations, throttle %g, same as %q: %t", settings, allocations, throttle, other, same)
		}
		seen[p.command(5)] = settings
		d.Close()
	}
}

func TestThresholdReachesTheController(t *testing.T) {
	got := networkConfig(SettingsOf(new(algorithmValues(t, "loss=threshold cost_threshold=77")))).Loss
	if got != (controller.ThresholdUtility{MaxCost: 77}) {
		t.Errorf("got %#v", got)
	}
}

func TestSenselessAlgorithmsNameTheirParameters(t *testing.T) {
	for settings, want := range map[string]string{
		"learn_covariance=true min_std=0.5":           "min_std",
		"limits=squash min_throttle=0 max_throttle=0": "limits",
	} {
		v := algorithmValues(t, settings)
		if err := v.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}
