package planner

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/world/track"
)

// commandsInHardPlaces drives its own model for a few ticks from each of some states that between them meet every term of the cost.
func commandsInHardPlaces(v params.Values, c *course.Course, networks estimator.Networks) (commands []vehicle.Command) {
	p, limiter := must.Get(New(SettingsOf(&v), networks, c)), chassis.New(&v)
	defer p.Close()
	car := estimator.NewModel(&v, limiter.Traits(), networks, new(history.Commands)).Car()
	if networks.Hybrid != nil {
		car.NetworkShare = 0.5
	}
	x, y, yaw := c.Circuit.Start()
	now := time.Duration(0)
	for _, s := range []vehicle.State{
		{VX: 0.2}, {VX: 4.9, Yaw: -0.3}, {VX: 9, Yaw: -0.2}, {VX: 3, VY: 2, YawRate: -3}, {Y: 0.9, Yaw: 0.5, VX: 3}, {Y: -0.9, Yaw: -0.5, VX: 3},
		{VX: 5, VY: -3, YawRate: 2.5}, {VX: 4, VY: -1.5}, {VX: 1, VY: 1}, {Y: -0.6, VX: 4.5, Yaw: -0.5}, {Y: 0.5, VX: 5, Yaw: 0.2}, {Yaw: math.Pi / 2, VX: -0.5}, {Yaw: 3, VX: 2},
		{Y: 1.1, Yaw: 0.4, VX: 4}, {Y: -1.1, Yaw: -0.4, VX: 4}, {Y: 0.8, Yaw: 0.7, VX: 5},
	} {
		dx, dy := vehicle.Rotate(0, s.Y, yaw)
		s.X, s.Y, s.Yaw = x+dx, y+dy, yaw+s.Yaw
		var state estimator.State
		state.State.State = s
		p.Restart(now)
		for range 8 {
			u, _ := p.Plan(&state, car, Limits{Limits: car.Limits, Now: now, Direction: 1, Samples: v.Samples}, nil)
			commands, now = append(commands, limiter.Limit(u)), now+40*time.Millisecond
			state.State.State = p.Path(nil, state.State.State)[1]
		}
	}
	return commands
}

// otherValues returns what a parameter is changed to.
func otherValues(p params.Param, v *params.Values) []string {
	special := map[string]string{
		"min_throttle": "-0.01", "max_throttle": "0.05", "min_std": "0.001", "max_std": "0.31", "cost_threshold": "20",
		"max_left_steering": "0.05", "max_right_steering": "0.05", "speed_exponent": "1", "iterations": "2", "seed": "2",
	}
	if v.Dynamics != "network" {
		special["cost_threshold"] = "-300"
	}
	switch now := p.Get(v); {
	case special[p.Name] != "":
		return []string{special[p.Name]}
	case p.Name == "shift": // the rule that auto does not stand for
		return []string{map[bool]string{true: "repeat", false: "zero"}[v.Dynamics == "network"]}
	case p.OneOf != nil:
		return slices.DeleteFunc(slices.Clone(p.OneOf), func(word string) bool { return word == now.Text })
	case p.Kind == params.Bool:
		return []string{fmt.Sprint(!now.Bool)}
	case p.Kind == params.Int:
		return []string{fmt.Sprint(now.Int / 2)}
	case now.Float == 0:
		return []string{"0.5"}
	default:
		return []string{fmt.Sprint(now.Float * 0.6)}
	}
}

// isTried picks the planner's parameters. Where base is plain with a switch on, it picks those that the switch bears on.
func isTried(p params.Param, plain, base *params.Values) bool {
	// The result must not depend on the first two. With physics, slip_angle is the estimator's.
	exempt := p.Name == "threads" || p.Name == "kernel" || p.Name == "slip_angle" && base.Dynamics != "network"
	concerned := *base == *plain || p.Applies(base) != p.Applies(plain) || base.LearnCovariance && strings.HasSuffix(p.Name, "smoothing")
	return !exempt && concerned && slices.Contains([]string{"Planner", "Algorithm", "Cost", "PhysicsNoise", "PhysicsCost"}, p.Group)
}

func TestEachSettingChangesTheCommandsOrIsSaidToHaveNoEffect(t *testing.T) {
	if testing.Short() {
		t.Skip("it plans with each setting in turn")
	}
	oval, model := must.Get(track.Open("builtin:oval", params.Track{})), must.Get(builtin.Model())
	switches := []string{"", "loss=elite", "loss=threshold", "learn_covariance=true", "edge_weight=300"}
	for _, dynamics := range []string{"network", "physics", "hybrid"} {
		networks := estimator.Networks{Model: model}
		if dynamics == "hybrid" {
			networks.Hybrid = hybrid.Ordinary(model)
		}
		plain := algorithmValues(t, "horizon=20 time_step=0.04 dynamics="+dynamics)
		c := must.Get(course.New(oval, nil, &plain))
		for _, on := range switches {
			base := algorithmValues(t, "horizon=20 time_step=0.04 dynamics="+dynamics+" "+on)
			usual := commandsInHardPlaces(base, c, networks)
			for _, p := range params.Table() {
				if !isTried(p, &plain, &base) {
					continue
				}
				for _, text := range otherValues(p, &base) {
					v := base
					if err := v.Set(p.Name, text); err != nil {
						t.Fatal(err)
					}
					warning := strings.Join(v.NoEffect([]string{p.Name}), "")
					if same := slices.Equal(commandsInHardPlaces(v, c, networks), usual); same != strings.Contains(warning, p.Name+" has no effect") {
						t.Errorf("%s %s, %s=%s: same commands: %t; warning: %q", dynamics, on, p.Name, text, same, warning)
					}
				}
			}
		}
	}
}

func TestMaxThrottleMayChangeWhileDriving(t *testing.T) {
	oval, networks := must.Get(track.Open("builtin:oval", params.Track{})), estimator.Networks{Model: must.Get(builtin.Model())}
	for _, dynamics := range []string{"network", "physics"} {
		v := algorithmValues(t, "max_throttle=0.05 dynamics="+dynamics)
		p, limiter := must.Get(New(SettingsOf(&v), networks, must.Get(course.New(oval, nil, &v)))), chassis.New(&v)
		car := estimator.NewModel(&v, limiter.Traits(), networks, new(history.Commands)).Car()
		var state estimator.State
		state.X, state.Y, state.Yaw = oval.Circuit.Start()
		for _, limit := range []float64{0.05, 0.2, 0.1} {
			v.MaxThrottle = limit
			if err := p.Tune(SettingsOf(&v)); err != nil {
				t.Fatal(err)
			}
			most := 0.0
			for range 30 {
				u, _ := p.Plan(&state, car, Limits{Limits: car.Limits, Direction: 1, Samples: 64}, nil)
				most = max(most, limiter.Limit(u).Throttle)
			}
			if most > limit || most < 0.7*limit {
				t.Errorf("%s: with max_throttle %g the throttle reached %g", dynamics, limit, most)
			}
		}
		p.Close()
	}
}
