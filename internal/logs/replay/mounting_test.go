package replay

import (
	"slices"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// Only its transform says that this lidar does not look ahead.
func TestABagsStaticTransformsGiveTheLidarsMounting(t *testing.T) {
	v := params.Defaults()
	must.Do(indoors(&v))
	v.CarLidarMounting = "backward"
	world := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	b := &bagger{Driver: p}
	loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), b))
	for range 50 {
		loop.Step()
	}
	if r := run(t, bagtest.Write(t, bagtest.MCAP, b.messages...), Options{Settings: indoors}); r.Faults["scan_blind"] < 40 || r.Faults["pose_mismatch"] > 0 {
		t.Errorf("with the transform: %v", r.Faults)
	}
	without := slices.DeleteFunc(b.messages, func(m bagtest.Message) bool { return m.Topic == "/tf_static" })
	if r := run(t, bagtest.Write(t, bagtest.MCAP, without...), Options{Settings: indoors}); r.Faults["pose_mismatch"] < 40 {
		t.Errorf("without it: %v", r.Faults)
	}
}
