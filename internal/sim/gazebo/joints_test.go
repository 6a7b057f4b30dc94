package gazebo

import (
	"encoding/xml"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/msgs"
)

type joint struct {
	Name    string  `xml:"name,attr"`
	Damping float64 `xml:"axis>dynamics>damping"`
}

type model struct {
	Name    string   `xml:"name,attr"`
	Imus    []string `xml:"link>sensor>topic"`
	Joints  []joint  `xml:"joint"`
	Plugins []struct {
		Name     string `xml:"name,attr"`
		Joint    string `xml:"joint_name"`
		Topic    string `xml:"topic"`
		Odometry string `xml:"odom_topic"`
	} `xml:"plugin"`
}

func readModel() model {
	var file struct {
		Model model `xml:"model"`
	}
	must.Do(xml.Unmarshal(must.Get(os.ReadFile(folder+"autorally/model.sdf")), &file))
	return file.Model
}

func (m model) joint(t *testing.T, name string) joint {
	t.Helper()
	i := slices.IndexFunc(m.Joints, func(j joint) bool { return j.Name == name })
	if i < 0 {
		t.Fatalf("the model has no joint %q", name)
	}
	return m.Joints[i]
}

func TestTopicsAgree(t *testing.T) {
	m := readModel()
	inGazebo := map[string]string{"/clock": "gz.msgs.Clock GZ_TO_ROS", m.Imus[0]: "gz.msgs.IMU GZ_TO_ROS"}
	for _, p := range m.Plugins {
		switch strings.TrimPrefix(p.Name, "gz::sim::systems::") {
		case "ApplyJointForce":
			inGazebo["/model/"+m.Name+"/joint/"+m.joint(t, p.Joint).Name+"/cmd_force"] = "gz.msgs.Double ROS_TO_GZ"
		case "JointPositionController":
			if inGazebo[p.Topic] = "gz.msgs.Double ROS_TO_GZ"; !strings.Contains(p.Topic, m.joint(t, p.Joint).Name) {
				t.Errorf("%s moves the joint %s", p.Topic, p.Joint)
			}
		case "OdometryPublisher":
			inGazebo[p.Odometry] = "gz.msgs.Odometry GZ_TO_ROS"
		}
	}
	inROS := map[string]string{
		"/clock": new(msgs.Clock).TypeName(), "/pose_estimate": new(msgs.Odometry).TypeName(), "/imu/imu": new(msgs.Imu).TypeName(),
	}
	for _, topic := range JointTopics {
		inROS[topic] = new(msgs.Float64).TypeName()
	}

	var entries []map[string]string
	must.Do(yaml.Unmarshal(must.Get(os.ReadFile(folder+"bridge.yaml")), &entries))
	gazeboSide, rosSide := map[string]string{}, map[string]string{}
	for _, e := range entries {
		gazeboSide[e["gz_topic_name"]] = e["gz_type_name"] + " " + e["direction"]
		rosSide[e["ros_topic_name"]] = e["ros_type_name"]
		if e["direction"] == "ROS_TO_GZ" && e["ros_topic_name"] != e["gz_topic_name"] {
			t.Errorf("%s drives %s", e["ros_topic_name"], e["gz_topic_name"])
		}
	}
	if !maps.Equal(gazeboSide, inGazebo) {
		t.Errorf("the bridge has %v\nand the model %v", gazeboSide, inGazebo)
	}
	if !maps.Equal(rosSide, inROS) {
		t.Errorf("the bridge has %v\nand the nodes %v", rosSide, inROS)
	}
}

func TestPositiveSteeringTurnsBothWheelsRightRoundOnePoint(t *testing.T) {
	j := Actuate(vehicle.Command{Steering: 1}, 0)
	left, right := 0.57/math.Tan(-j[leftSteering]), 0.57/math.Tan(-j[rightSteering]) // m to the turn's centre
	if want := 0.57 / math.Tan(21*math.Pi/180); math.Abs(left-0.2-want) > 1e-9 || math.Abs(right+0.2-want) > 1e-9 {
		t.Errorf("the wheels turn round points %.3f and %.3f m to their right", left, right)
	}
}

func TestRollingWheelsPushAsTheMotorDoes(t *testing.T) {
	m := readModel()
	damping := m.joint(t, "rear_left_axle").Damping + m.joint(t, "rear_right_axle").Damping
	for _, throttle := range []float64{-1, 0, 0.3, 1} {
		for _, speed := range []float64{-2, 0, 8} {
			j := Actuate(vehicle.Command{Throttle: throttle}, speed)
			got := (j[rearLeftAxle] + j[rearRightAxle] - damping*speed/wheelRadius) / wheelRadius
			if want := physics.AutoRally().Drivetrain.Force(throttle, speed); math.Abs(got-want) > 0.2 {
				t.Errorf("throttle %g at %g m/s gives %.1f N, want %.1f", throttle, speed, got, want)
			}
		}
	}
}

func TestFrontBrakeOpposesMotionAndNeverDrives(t *testing.T) {
	torque := func(brake, speed float64) float64 {
		return Actuate(vehicle.Command{FrontBrake: brake}, speed)[frontLeftAxle]
	}
	if !(torque(1, 5) < torque(0, 5) && torque(1, -5) > torque(0, -5) && torque(1, 0) == 0) {
		t.Errorf("%g N·m going forward, %g backward and %g at rest", torque(1, 5), torque(1, -5), torque(1, 0))
	}
}

func TestProfileSuitsGazebosSensors(t *testing.T) {
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/gazebo.yaml", params.Offline))
	if err := v.Validate(); err != nil || v.TwistFrame != "body" || v.ImuMounting != "z_up" {
		t.Errorf("twist_frame %s, imu_mounting %s: %v", v.TwistFrame, v.ImuMounting, err)
	}
}
