package race

import (
	"math"
	"testing"

	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/scene"
)

func TestOvertakeAndFollowGapCanChangeWhileDriving(t *testing.T) {
	r := newRig(t, "roboracer_race", "car.rivals=3 car.rival_speed=0.5 overtake=false follow_gap=2 costmap="+hall(t, 2.2))
	gap, why := math.Inf(1), status.NoPass(0)
	var last status.Race
	result := r.run(22, func(k sim.Tick) {
		nearest, _ := r.loop.Car.Scene().Nearest(scene.Outline(k.Car, r.values.Vehicle))
		if gap, last = min(gap, nearest), k.Status.Race; last.Following {
			why = last.NoPass
		}
	})
	if result.Passes > 0 || gap < 1.8 || why != status.NoPassOff || last.Limit != status.LimitRival {
		t.Errorf("%d passes, a gap of %.2f m, %q, %+v", result.Passes, gap, why, last)
	}
	r.change("overtake=true follow_gap=0.5")
	if result = r.run(14, func(k sim.Tick) { last = k.Status.Race }); result.Passes < 2 || last.Passes != result.Passes {
		t.Errorf("%d passes, of which the status counts %d", result.Passes, last.Passes)
	}
	r.keptClear()
}

func TestNoPassIsMadeInAZoneThatForbidsIt(t *testing.T) {
	zones := write(t, "zones.yaml", "zones: [{polygon: [[-20, -9], [20, -9], [20, 9], [-20, 9]], overtake: no}]")
	r := newRig(t, "roboracer_race", "car.rivals=3 car.rival_speed=0.5 zones="+zones+" costmap="+hall(t, 2.2))
	named := false
	if result := r.run(18, func(k sim.Tick) { named = named || k.Status.NoPass == status.NoPassZone }); result.Passes > 0 || !named {
		t.Errorf("%d passes; the status names the zone: %v", result.Passes, named)
	}
}

func TestNothingIsTouchedAndTheCarDrivesOn(t *testing.T) {
	narrow, wide := " costmap="+hall(t, 1.2), " costmap="+hall(t, 2)
	for name, changes := range map[string]string{
		"a rival brakes to rest in a narrow hall": "car.rivals=2 car.rival_speed=0.8 car.rival_style=brake max_speed=4" + narrow,
		"rivals come head-on":                     "car.rivals=2 car.rival_speed=0.8 car.rival_style=wrong_way max_speed=3" + wide, // faster, the blind bends leave no room to stop
		"rivals weave":                            "car.rivals=3 car.rival_style=weave" + wide,
		"rivals defend":                           "car.rivals=3 car.rival_style=defend" + wide,
		"rivals show only a small box":            "car.rivals=3 car.rival_visible=0.12" + wide,
		"they stop, and show only a small box":    "car.rivals=3 car.rival_visible=0.12 car.rival_style=stop" + wide,
		"a start from the grid":                   "car.rivals=2 car.grid=true car.rival_speed=0.9" + wide,
		// The rows are 1.8 m apart, and leave 0.9 m on opposite sides.
		"two rows of boxes": "car.box_size=0.3 car.obstacles_lap=1 car.rival_line=same clearance=0.27 car.boxes_at=" + rows + wide,
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "roboracer_race", changes)
			if result := r.run(36, nil); result.OutLap == 0 || result.MeanSpeed < 1 {
				t.Errorf("%.2f m/s on average", result.MeanSpeed)
			}
			r.keptClear()
		})
	}
}

const rows = "0.58:-0.3,0.58:0,0.58:0.3,0.58:0.52,0.635:0.62,0.635:0.9,0.635:1.2,0.635:1.45"
