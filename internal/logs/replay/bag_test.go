package replay

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/msgs"
)

const epoch = 1_700_000_000 * time.Second

// A timing gives the log time and the stamp of what happens t into a drive.
type timing func(t time.Duration) (logTime, stamp time.Duration)

func onOneClock(t time.Duration) (logTime, stamp time.Duration) {
	return epoch + t + 2*time.Millisecond, epoch + t
}

// straight is 4 s at 2 m/s along x, far from the built-in track. The poses pause for 0.5 s.
func straight(poseTiming, imuTiming timing) []bagtest.Message {
	var messages []bagtest.Message
	for t := time.Duration(0); t <= 4*time.Second; t += 10 * time.Millisecond {
		var pose msgs.Odometry
		logTime, stamp := poseTiming(t)
		pose.Header.Stamp, pose.Pose.Pose.Orientation.W = msgs.TimeOf(stamp), 1
		pose.Pose.Pose.Position.X, pose.Twist.Twist.Linear.X = 5000+2*t.Seconds(), 2
		if t <= 2*time.Second || t >= 2500*time.Millisecond {
			messages = append(messages, bagtest.Of("/odom", logTime, &pose))
		}
		logTime, stamp = imuTiming(t)
		header := msgs.Header{Stamp: msgs.TimeOf(stamp)}
		messages = append(messages,
			bagtest.Of("/imu", logTime, &msgs.Imu{Header: header, LinearAcceleration: msgs.Vector3{Z: -9.8}}),
			bagtest.Of("/chassis", logTime, &msgs.ChassisState{Header: header, Throttle: 0.1}))
	}
	return messages
}

func TestEveryClockGivesTheSameTicksAndFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("replays seven bags")
	}
	stamped := func(stampOf func(t time.Duration) time.Duration) timing {
		return func(t time.Duration) (logTime, stamp time.Duration) { return epoch + t, stampOf(t) }
	}
	sinceBoot := stamped(func(t time.Duration) time.Duration { return 100*time.Second + t })
	unstamped := stamped(func(time.Duration) time.Duration { return 0 })
	slowSimulator := func(t time.Duration) (logTime, stamp time.Duration) { return epoch + 3*t, time.Second + t }
	reset := stamped(func(t time.Duration) time.Duration { return time.Second + (t+time.Second)%(4*time.Second) })
	for name, c := range map[string]struct {
		pose, imu timing
		warning   string
	}{
		"one clock":      {onOneClock, onOneClock, "open ground"},
		"since boot":     {sinceBoot, sinceBoot, "replaying by the stamps"},
		"slow simulator": {slowSimulator, slowSimulator, "replaying by the stamps"},
		"reset":          {reset, reset, "the stamps jump 1 times"},
		"IMU's own":      {onOneClock, sinceBoot, "/imu are on another clock"},
		"pose's own":     {sinceBoot, onOneClock, "/imu are on another clock"},
		"no stamps":      {unstamped, unstamped, "/odom do not advance"},
	} {
		r := run(t, bagtest.Write(t, bagtest.MCAP, straight(c.pose, c.imu)...), Options{Settings: small})
		// The pause outlasts pose_timeout by 0.4 s, which is 20 ticks.
		if r.Ticks != 201 || len(r.Faults) != 1 || r.Faults["pose_absent"] != 20 || !warned(r, c.warning) || warned(r, "imu_") {
			t.Errorf("%s: %d ticks, faults %v, warnings %q", name, r.Ticks, r.Faults, r.Warnings)
		}
		// Constant velocities are exactly right for this car.
		if len(r.Prediction) != 3 || r.Prediction[2].Hold.Position > 1e-6 || r.Prediction[2].Model.Position == 0 {
			t.Errorf("%s: predictions %+v", name, r.Prediction)
		}
	}
}

func TestPredictionErrorMatchesTheClosedForm(t *testing.T) {
	// Under an acceleration of 1 m/s², constant velocities are off by t m/s and t²/2 m.
	var messages []bagtest.Message
	for at := time.Duration(0); at < 3*time.Second; at += 10 * time.Millisecond {
		var pose msgs.Odometry
		s := at.Seconds()
		pose.Header.Stamp, pose.Pose.Pose.Orientation.W = msgs.TimeOf(epoch+at), 1
		pose.Pose.Pose.Position.X, pose.Twist.Twist.Linear.X = s+s*s/2, 1+s
		messages = append(messages, bagtest.Of("/command", epoch+at, &msgs.ChassisCommand{}), bagtest.Of("/odom", epoch+at, &pose))
	}
	r := run(t, bagtest.Write(t, bagtest.SQLite, messages...), Options{Settings: small})
	for i, ahead := range []float64{0.2, 0.5, 1} {
		if hold := r.Prediction[i].Hold; math.Abs(hold.VX-ahead) > 1e-9 || math.Abs(hold.Position-ahead*ahead/2) > 1e-9 {
			t.Errorf("%v s ahead: %+v", ahead, hold)
		}
	}
}

func TestAStrayTimeAndABrokenMessageCostWarnings(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	messages := straight(onOneClock, onOneClock)
	messages[0].LogTime, messages[3].Data = 0, []byte{0, 1, 0, 0}
	r := run(t, bagtest.Write(t, bagtest.MCAP, messages...), Options{Settings: small})
	if r.Ticks > 3300 || r.Commands < 150 || !warned(r, "nothing was recorded") || !warned(r, "left out 1 of") {
		t.Errorf("got %+v", r)
	}
}

func TestSeveralCandidatesAreListedAndNamesStayText(t *testing.T) {
	const name = `/<img src=x onerror="alert(1)">`
	messages := straight(onOneClock, onOneClock)
	for _, m := range messages {
		if m.Topic == "/odom" {
			m.Topic = name
			messages = append(messages, m)
		}
	}
	path := bagtest.Write(t, bagtest.MCAP, messages...)
	_, err := Run(t.Context(), must.Get(bag.Open(t.Context(), path)), Options{Settings: small})
	if err == nil || !strings.Contains(err.Error(), "/odom (352 messages); choose one with --pose-topic") {
		t.Fatal(err)
	}
	r := run(t, path, Options{Settings: small, Topics: cartopics.Names{Pose: name, Imu: "none"}})
	file := filepath.Join(t.TempDir(), "report.html")
	if err := r.Report.Save(file); err != nil {
		t.Fatal(err)
	}
	page := string(must.Get(os.ReadFile(file)))
	for _, want := range []string{"/&lt;img src=x", "pose_absent", "imu_absent", "recorded", "How well the model predicted"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if strings.Contains(page, "<img") {
		t.Error("a topic's name became markup")
	}
}

func TestRealBags(t *testing.T) {
	if testing.Short() {
		t.Skip("replays two minutes")
	}
	rest := func(v *params.Values) error {
		v.TwistFrame, v.ImuMounting, v.Samples, v.Horizon, v.Threads = "body", "z_up", 16, 5, 1
		return nil
	}
	// One tick for each 20 ms from the first pose to the last message, by expected.json.
	for name, ticks := range map[string]int{"ros1/jackal_test2.bag": 3060, "ros2/autoware_ego_trajectory.db3": 2662} {
		r := run(t, shareddata.Path(t, "bags/"+name), Options{Settings: rest})
		if r.Ticks != ticks || r.Commands != ticks || warned(r, "twist_frame") || warned(r, "imu_upside_down") {
			t.Errorf("%s: %+v", name, r)
		}
	}
}
