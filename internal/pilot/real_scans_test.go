package pilot_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// listener is a pilot that is played a real drive.
type listener struct {
	*pilot.Pilot
	next     time.Duration
	ticks    int
	faults   map[status.Fault]int // ticks
	warnings status.Warnings
	shares   []float64
}

func newListener(t *testing.T, costmap, settings string) *listener {
	t.Helper()
	s := newScenario("roboracer", "", shareddata.Path(t, costmap), "0,0,0")
	s.set("samples=32 open_loop=true dead_man_button=-1 stand_time=0", settings)
	l := &listener{Pilot: must.Get(pilot.New(s.Values, s.world)), faults: map[status.Fault]int{}}
	t.Cleanup(l.Close)
	return l
}

func (l *listener) hear(kind event.Kind, at time.Duration, m msgs.Message) {
	if l.next == 0 {
		l.next = at
	}
	for ; l.next < at; l.next += pilot.Period {
		s := l.Tick(l.next).Status
		for f := range s.Present.All() {
			l.faults[f]++
		}
		if l.ticks, l.warnings = l.ticks+1, l.warnings|s.Warnings; s.ScanFit.Known {
			l.shares = append(l.shares, s.ScanFit.Share)
		}
		if s.Healthy && s.Mode != status.Driving {
			event.Tell(l, event.Resume, l.next, 0)
		}
	}
	event.Send(l, kind, at, m)
}

// playDrive plays rows of t, x, y, yaw, speed, gyro, ax, ay and 40 ranges, with the logged pose moved by that much.
func (l *listener) playDrive(t *testing.T, name string, dx, dy float64) {
	t.Helper()
	file := must.Get(os.Open(shareddata.Path(t, "scans/ipz20_"+name+".csv")))
	defer func() { _ = file.Close() }()
	const first, step = -125 * math.Pi / 180, 6.25 * math.Pi / 180
	scan := msgs.LaserScan{AngleMin: first, AngleMax: first + 39*step, AngleIncrement: step, RangeMax: 30, Ranges: make([]float32, 40)}
	for _, record := range must.Get(csv.NewReader(file).ReadAll())[1:] {
		field := func(i int) float64 { return must.Get(strconv.ParseFloat(record[i], 64)) }
		at := time.Second + num.Seconds(field(0))
		pose := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(at), FrameID: "map"}}
		pose.Pose.Pose = msgs.Pose{Position: msgs.Point{X: field(1) + dx, Y: field(2) + dy}, Orientation: msgs.QuaternionOf(0, 0, field(3))}
		pose.Twist.Twist.Linear.X, pose.Twist.Twist.Angular.Z, scan.Header.Stamp = field(4), field(5), pose.Header.Stamp
		for i := range scan.Ranges {
			scan.Ranges[i] = float32(field(8 + i))
		}
		l.hear(event.Pose, at, &pose)
		l.hear(event.Scan, at, &scan)
	}
}

// A wall and some cones had been moved since the map was made, and the pose is that of the team's own localiser.
func TestRealDrivesRaiseNoAlarmUnlessTheirPoseIsMoved(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, name := range []string{"a", "b", "spin"} {
		l := newListener(t, "tracks/indoor/IPZ20.yaml", "vehicle.lidar_x=0.2")
		l.playDrive(t, name, 0, 0)
		slices.Sort(l.shares)
		t.Logf("%s: %d ticks, faults %v; on the walls: median %.2f, least %.2f", name, l.ticks, l.faults, l.shares[len(l.shares)/2], l.shares[0])
		if l.faults[status.PoseMismatch]+l.faults[status.ScanBlind] > 0 || l.warnings&(status.LidarMounting|status.MapOffset) != 0 {
			t.Errorf("%s: faults %v, warnings [%v]", name, l.faults, l.warnings)
		}
	}
	l := newListener(t, "tracks/indoor/IPZ20.yaml", "vehicle.lidar_x=0.2")
	if l.playDrive(t, "b", 1.2, -0.8); l.faults[status.PoseMismatch] < l.ticks*3/4 {
		t.Errorf("moved by 1.4 m: faults %v in %d ticks", l.faults, l.ticks)
	}
}

// The rearmost beams graze the body, and a person walks behind the car.
func TestTheWayIsClearInTheStataBags(t *testing.T) {
	for name, start := range map[string]string{"corridor": "-54.85,2.25,2.15", "turn": "-21.50,33.98,-0.01"} {
		l := newListener(t, "tracks/maps/stata_yaw/stata_basement.yaml", "pose_source=lidar vehicle.lidar_x=0.11 initial_pose="+start)
		b := must.Get(bag.Open(t.Context(), shareddata.Path(t, "scans/stata_"+name+".db3")))
		var scan msgs.LaserScan
		var wheels msgs.Odometry
		must.Do(b.Read(t.Context(), slices.Concat(b.Candidates(&scan), b.Candidates(&wheels)), func(m bag.Message) error {
			kind, message := event.Scan, msgs.Message(&scan)
			if m.Topic.Holds(&wheels) {
				kind, message = event.Wheels, &wheels
			}
			err := m.Decode(message)
			l.hear(kind, m.LogTime, message)
			return err
		}))
		t.Logf("%s: %d ticks, faults %v", name, l.ticks, l.faults)
		if len(l.shares) < l.ticks*3/4 || l.faults[status.TrackBlocked]+l.faults[status.ScanBlind] > 0 {
			t.Errorf("%s: a pose on %d of %d ticks, faults %v", name, len(l.shares), l.ticks, l.faults)
		}
	}
}
