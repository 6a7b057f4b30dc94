package node

import (
	"math"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

func TestScansAreDrawnOrDroppedAndNamed(t *testing.T) {
	r := newRig(t, "-p dynamics:=physics -p target_speed:=0.0 -p scan_timeout:=5.0")
	scans := r.peer.Writer(ros.Topic("/scan", new(msgs.LaserScan).TypeName()), ros.Reliable)
	var array msgs.MarkerArray
	drawn := r.subscribe("/dmdmpc/obstacles", &array, ros.Reliable)
	scan := msgs.LaserScan{AngleMin: -0.05, AngleMax: 0.05, AngleIncrement: 0.01, Ranges: []float32{2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2}}
	r.until("a marker", func() bool {
		scan.Header.Stamp = msgs.TimeOf(r.now)
		r.send(scans, &scan)
		s, ok := drawn.Take()
		if ok {
			must.Do(msgs.Decode(s.Data, &array))
		}
		return ok
	})
	want := r.car.State().Behind(-2)
	if m := array.Markers; len(m) != 2 || m[0].Action != msgs.MarkerDeleteAll || math.Hypot(m[1].Pose.Position.X-want.X, m[1].Pose.Position.Y-want.Y) > 0.2 {
		t.Errorf("%+v, want a wipe and one at %+v", m, want)
	}

	for reason, beams := range map[string]int{"scan_empty": 0, "scan_angles": 30, "scan_too_large": 20_000} {
		scan.Ranges = make([]float32, beams)
		data := msgs.Append(nil, &scan)
		r.until(reason, func() bool { // a large one may not get through at the first try
			ddstest.Write(t, scans, data)
			return r.printed("dropped a scan on " + reason)()
		})
	}
	if count := r.diagnostics("obstacles", "1")["scans_dropped"]; count == "0" || count == "" {
		t.Errorf("scans_dropped is %q", count)
	}
}
