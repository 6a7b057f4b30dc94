package cartopics

import (
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/msgs"
)

// bagOf has 20 messages on each topic, of the type that its name suggests. A name that ends in ! has one.
func bagOf(t *testing.T, names string) *bag.Bag {
	t.Helper()
	var messages []bagtest.Message
	for i := range 20 {
		for name := range strings.FieldsSeq(names) {
			name, once := strings.CutSuffix(name, "!")
			var m msgs.Message = new(msgs.AckermannDriveStamped)
			switch {
			case strings.HasSuffix(name, "odom"):
				m = new(msgs.Odometry)
			case strings.HasSuffix(name, "pose"):
				m = new(msgs.PoseStamped)
			case strings.Contains(name, "imu"):
				m = new(msgs.Imu)
			}
			if i == 0 || !once {
				messages = append(messages, bagtest.Of(name, time.Duration(i), m))
			}
		}
	}
	return must.Get(bag.Open(t.Context(), bagtest.Write(t, bagtest.Formats["mcap-plain"], messages...)))
}

func TestTheTopicsOfOneCarAreChosen(t *testing.T) {
	const twoCars = "/car1/pf/pose/odom /car1/drive /car1/imu /car1/odom /car2/pf/pose/odom /car2/drive /car2/odom"
	for _, c := range []struct{ topics, pose, want string }{
		{
			"/pf/pose/odom /vesc/odom /vesc/high_level/ackermann_cmd /vesc/low_level/ackermann_cmd", "",
			"/pf/pose/odom (poses), /vesc/low_level/ackermann_cmd (commands), /vesc/odom (wheel speed)",
		},
		{
			"/ekf/odom /vesc/odom /vesc/high_level/ackermann_cmd_mux/output /vesc/low_level/ackermann_cmd_mux/output /vesc/sensors/imu/raw", "",
			"/ekf/odom (poses), /vesc/sensors/imu/raw (IMU), /vesc/low_level/ackermann_cmd_mux/output (commands), /vesc/odom (wheel speed)",
		},
		{"/odom /drive /teleop /ackermann_cmd /goal_pose!", "", "/odom (poses), /ackermann_cmd (commands)"},
		{"/odom /mocap/pose /drive /ackermann_cmd!", "", "/mocap/pose (poses), /drive (commands), /odom (wheel speed)"},
		{twoCars, "/car2/pf/pose/odom", "/car2/pf/pose/odom (poses), /car2/drive (commands), /car2/odom (wheel speed)"},
		{twoCars, "", "choose one with --pose-topic"},
		{"/car1/odom /car1/drive /car2/odom", "/car2/odom", "/car2/odom (poses)"},
		{"/red/odom /red/ackermann_cmd /red/imu /blue/odom /blue/drive", "/blue/odom", "/blue/odom (poses), /blue/drive (commands)"},
		{"/ego_racecar/odom /drive /opp_racecar/odom /opp_drive", "", "/ego_racecar/odom (poses), /drive (commands)"},
		{"/ego_racecar/odom /drive /opp_racecar/odom /opp_drive", "/opp_racecar/odom", "/opp_racecar/odom (poses), /opp_drive (commands)"},
		{"/pf/pose/odom /a/drive /b/drive", "", "choose one with --command-topic"},
	} {
		v := params.Defaults()
		must.Do(v.LoadFile("../../../config/roboracer.yaml", params.Offline))
		topics, err := Choose(t.Context(), bagOf(t, c.topics), Names{Pose: c.pose}, &v)
		if err != nil && !strings.HasSuffix(err.Error(), c.want) {
			t.Errorf("%s: %v", c.topics, err)
		} else if err == nil && topics.Names().String() != c.want {
			t.Errorf("%s: chose %s", c.topics, topics.Names())
		}
	}
}
