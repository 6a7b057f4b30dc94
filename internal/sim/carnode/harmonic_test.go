package carnode

import (
	"bufio"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

var relayProgram = flag.String("relay", "", "the program built from testdata/relay.cc, for a test that also needs gz on the PATH")

// route is an entry of gazebo/bridge.yaml.
type route struct {
	ROS        string `yaml:"ros_topic_name"`
	ROSType    string `yaml:"ros_type_name"`
	Gazebo     string `yaml:"gz_topic_name"`
	GazeboType string `yaml:"gz_type_name"`
	Direction  string `yaml:"direction"`
}

// sensorMessage makes a message of the numbers that the relay printed.
func sensorMessage(gazeboType, numbers string) (msgs.Message, error) {
	text := strings.NewReader(numbers)
	var stamp msgs.Time
	_, err := fmt.Fscan(text, &stamp.Sec, &stamp.Nanosec)
	scan := func(values ...*float64) {
		for i := 0; i < len(values) && err == nil; i++ {
			_, err = fmt.Fscan(text, values[i])
		}
	}
	vector := func(v *msgs.Vector3) { scan(&v.X, &v.Y, &v.Z) }
	quaternion := func(q *msgs.Quaternion) { scan(&q.X, &q.Y, &q.Z, &q.W) }
	switch gazeboType {
	case "gz.msgs.Odometry":
		m := &msgs.Odometry{Header: msgs.Header{Stamp: stamp}}
		scan(&m.Pose.Pose.Position.X, &m.Pose.Pose.Position.Y, &m.Pose.Pose.Position.Z)
		quaternion(&m.Pose.Pose.Orientation)
		vector(&m.Twist.Twist.Linear)
		vector(&m.Twist.Twist.Angular)
		return m, err
	case "gz.msgs.IMU":
		m := &msgs.Imu{Header: msgs.Header{Stamp: stamp}}
		quaternion(&m.Orientation)
		vector(&m.AngularVelocity)
		vector(&m.LinearAcceleration)
		return m, err
	}
	return &msgs.Clock{Clock: stamp}, err
}

// relay is the ROS half of a stand-in for ros_gz_bridge.
type relay struct {
	routes   map[string]route // these three by Gazebo's topic
	sensors  map[string]*dds.Writer
	joints   map[string]*dds.Reader
	printed  *bufio.Scanner
	commands io.Writer
}

func startRelay(t *testing.T, peer ddstest.Peer, bridgeFile string, environment []string) *relay {
	t.Helper()
	var routes []route
	must.Do(yaml.Unmarshal(must.Get(os.ReadFile(bridgeFile)), &routes))
	r := &relay{routes: map[string]route{}, sensors: map[string]*dds.Writer{}, joints: map[string]*dds.Reader{}}
	cmd := exec.Command(*relayProgram)
	for _, route := range routes {
		r.routes[route.Gazebo] = route
		cmd.Args = append(cmd.Args, route.GazeboType+"="+route.Gazebo)
		if topic := ros.Topic(route.ROS, route.ROSType); route.Direction == "GZ_TO_ROS" {
			r.sensors[route.Gazebo] = peer.Writer(topic, ros.Reliable)
		} else {
			r.joints[route.Gazebo] = peer.Reader(topic, ros.Reliable)
		}
	}
	cmd.Env, r.commands = environment, must.Get(cmd.StdinPipe())
	output := must.Get(cmd.StdoutPipe()).(*os.File)
	must.Do(output.SetReadDeadline(time.Now().Add(8 * time.Minute)))
	r.printed = bufio.NewScanner(output)
	ddstest.Start(t, cmd)
	return r
}

// pass hands on one sensor's message, and every command that has arrived.
func (r *relay) pass(t *testing.T) {
	t.Helper()
	if !r.printed.Scan() {
		t.Fatalf("Gazebo's messages have ended: %v", r.printed.Err())
	}
	topic, numbers, _ := strings.Cut(r.printed.Text(), " ")
	ddstest.Write(t, r.sensors[topic], msgs.Append(nil, must.Get(sensorMessage(r.routes[topic].GazeboType, numbers))))
	for topic, joint := range r.joints {
		for sample, ok := joint.Take(); ok; sample, ok = joint.Take() {
			var m msgs.Float64
			must.Do(msgs.Decode(sample.Data, &m))
			must.Get(fmt.Fprintln(r.commands, topic, m.Data))
		}
	}
}

func TestNodeLapsTheCarInGazebo(t *testing.T) {
	if *relayProgram == "" {
		t.Skip("skipped: make test-gazebo installs Gazebo, and runs this")
	}
	module, domain := must.Get(filepath.Abs("../../..")), ddstest.NewDomain(t)
	models := filepath.Join(module, "gazebo")
	environment := append(os.Environ(), "GZ_IP=127.0.0.1", "GZ_RELAY=", fmt.Sprint("GZ_PARTITION=dmdmpc-test-", os.Getpid()),
		"GZ_SIM_RESOURCE_PATH="+models, "HOME="+t.TempDir())
	bridge := startRelay(t, domain.Join(t), filepath.Join(models, "bridge.yaml"), environment)

	arguments := []string{"--ros-args", "--params-file", filepath.Join(module, "config/gazebo.yaml"), "-p", "costmap:=builtin:oval", "-p", "use_sim_time:=true"}
	ddstest.Start(t, domain.Self("node", arguments...)).Expect("commanding on")
	var stdout bytes.Buffer
	adapter := domain.Self("car", append([]string{"--gazebo", "--laps=1", "--json"}, arguments...)...)
	adapter.Stdout = &stdout
	car := ddstest.Start(t, adapter)
	car.Expect("playing the chassis")

	// Half of real time, since Gazebo does not wait for the controller.
	simulator := exec.Command("gz", "sim", "-r", "-s", "-z", "100", filepath.Join(models, "oval.sdf"))
	simulator.Env = environment
	ddstest.Start(t, simulator)
	for !car.Exited() {
		bridge.pass(t)
	}

	var result sim.Result
	if code, err := car.Wait(), json.Unmarshal(stdout.Bytes(), &result); code != 0 || err != nil || len(result.Laps) != 1 || result.OffTrack != 0 {
		t.Fatalf("exit code %d, result %s (%v)", code, &stdout, err)
	}
	t.Logf("a lap of %.2f s, at %.2f m/s and at most %.2f", result.Laps[0], result.MeanSpeed, result.MaxSpeed)
	if result.MeanSpeed < 4 {
		t.Error("that is too slow for a target_speed of 5")
	}
}
