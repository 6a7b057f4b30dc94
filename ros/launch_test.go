package ros_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/sim/gazebo"
)

// process is what a launch file or a script would start.
type process struct {
	Command []string
	Env     map[string]string
}

// started is a process as one of our nodes would read it.
type started struct {
	params.Values
	*ros.Args
}

func (p process) start(t *testing.T) started {
	t.Helper()
	for name, text := range p.Env {
		t.Setenv(name, text)
	}
	args := must.Get(ros.ParseArgs(p.Command[1:], strings.TrimSuffix(filepath.Base(p.Command[0]), "_node")))
	v, err := args.Values()
	if err != nil {
		t.Fatal(err)
	}
	must.Do(args.Adopt(v.Node))
	return started{v, args}
}

func (s started) topic(name string) string { return must.Get(s.ResolveTopic(name)) }

// carTopics lists every topic that the controller shares with a car.
func (s started) carTopics() []string {
	topics := []string{chassis.New(&s.Values).Topic(), "/clock"}
	for k := range event.Kinds {
		if k.NewMessage() != nil {
			topics = append(topics, k.Topic())
		}
	}
	return topics
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	must.Do(os.MkdirAll(filepath.Dir(path), 0o700))
	must.Do(os.WriteFile(path, []byte(text), 0o700))
	return path
}

// dryLaunch returns the processes of "FILE NAME:=VALUE ...", by their executables.
func dryLaunch(t *testing.T, line string) map[string]process {
	t.Helper()
	prefix, words := t.TempDir(), strings.Fields(line)
	writeFile(t, filepath.Join(prefix, "lib/dmdmpc/dmdmpc"), "#!/bin/sh\n")
	writeFile(t, filepath.Join(prefix, "gz"), "#!/bin/sh\n")
	cmd := exec.CommandContext(t.Context(), "/usr/bin/python3", "-B", "testdata/dry_launch.py", prefix, "../launch/"+words[0]+".launch.py")
	var stderr bytes.Buffer
	cmd.Args, cmd.Env, cmd.Stderr = append(cmd.Args, words[1:]...), []string{"PATH=" + prefix}, &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, &stderr)
	}
	all := map[string]process{}
	for text := range bytes.Lines(output) {
		var p process
		must.Do(json.Unmarshal(text, &p))
		all[p.Command[0]] = p
	}
	return all
}

func TestASimulationOrAReplaySharesNoTopicWithARealCar(t *testing.T) {
	for _, line := range []string{"sim", "sim config:=roboracer", "gazebo", "replay bag:=b.mcap config:=roboracer pose_topic:=/odom"} {
		all := dryLaunch(t, line)
		node, car := all["dmdmpc_node"].start(t), all["dmdmpc_car"].start(t)
		for _, name := range node.carTopics() {
			if got := node.topic(name); !strings.HasPrefix(got, "/dmdmpc_") || got != car.topic(name) || !node.Simulated {
				t.Errorf("%s: %s is %s in the node and %s in the car; simulated: %v", line, name, got, car.topic(name), node.Simulated)
			}
		}
		if node.topic("~/tick_time") != car.topic("dmdmpc/tick_time") || node.topic("/rosout") != "/rosout" {
			t.Errorf("%s: a topic of the node's own has moved", line)
		}
		if node = dryLaunch(t, line+" real_topics:=true")["dmdmpc_node"].start(t); node.topic("/drive") != "/drive" || node.DeadManButton < 0 {
			t.Errorf("%s, on real topics: %s, button %d", line, node.topic("/drive"), node.DeadManButton)
		}
	}
}

func TestGazebosBridgeFollowsThePrefixAndItsProfileIsWhole(t *testing.T) {
	all := dryLaunch(t, "gazebo imu_topic:=imu namespace:=car1")
	car := all["dmdmpc_car"].start(t)
	for _, name := range append(gazebo.JointTopics[:], "/clock", "/pose_estimate", "/imu/imu") {
		if rule := name + ":=" + car.topic(name); !slices.Contains(all["parameter_bridge"].Command, rule) {
			t.Errorf("the bridge lacks %s", rule)
		}
	}
	alone := params.Defaults()
	must.Do(alone.LoadFile("../config/gazebo.yaml", params.Offline))
	if !alone.AdaptModel || alone.Samples != car.Samples {
		t.Errorf("alone, gazebo.yaml differs in %v", params.Changed(&alone, &car.Values))
	}
}

func TestTheGymAsksForNoButtonAndWatchesForARealCar(t *testing.T) {
	node := dryLaunch(t, "f1tenth_gym")["dmdmpc_node"].start(t)
	if node.topic("/drive") != "/drive" || node.DeadManButton != -1 || node.RealCarTopic != "/ackermann_cmd" || !node.Simulated {
		t.Errorf("%+v", node.Values)
	}
}

func TestAProfileBeatsTheStockRoboRacerAndLosesToArguments(t *testing.T) {
	stock := string(must.Get(os.ReadFile("../config/roboracer.yaml")))
	type mounting struct {
		source        string
		lidarX, poseX float64
	}
	for _, c := range []struct {
		profile, arguments string
		want               mounting
	}{
		{"", "", mounting{"odometry", 0.105, 0.105}},
		{"", "pose_source:=tf", mounting{"tf", 0.105, -0.165}},
		{"pose_source: tf", "", mounting{"tf", 0.105, -0.165}},
		{"vehicle: {lidar_x: 0.2}", "", mounting{"odometry", 0.2, 0.2}},
		{"pose_source: pose, vehicle.lidar_x: 0.2, vehicle.pose_x: 0.03", "", mounting{"pose", 0.2, 0.03}},
		{"pose_source: pose, vehicle.lidar_x: 0.2, vehicle.pose_x: 0.03", "pose_source:=tf lidar_x:=0.3 pose_x:=0", mounting{"tf", 0.3, 0}},
	} {
		sections := "/**/dmdmpc: {ros__parameters: {" + c.profile + "}}\n/car2/dmdmpc: {ros__parameters: {vehicle.lidar_x: 1}}\n"
		file := writeFile(t, filepath.Join(t.TempDir(), "car.yaml"), stock+sections)
		node := dryLaunch(t, "roboracer joy_topic:=/pad config:="+file+" "+c.arguments)["dmdmpc_node"].start(t)
		if got := (mounting{node.PoseSource, node.LidarX, node.PoseX}); got != c.want || node.topic("/joy") != "/pad" {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestLaunchArgumentsBeatTheEnvironment(t *testing.T) {
	t.Setenv("DMDMPC_SENDER", "forgotten")
	t.Setenv("DMDMPC_TOPIC_PREFIX", "/")
	if node := dryLaunch(t, "sim sender:=given")["dmdmpc_node"].start(t); node.Sender != "given" || node.TopicPrefix != "/dmdmpc_sim" {
		t.Error(node.Sender, node.TopicPrefix)
	}
}

// The demo's programs are stand-ins here, which write down how they were started.
func TestTheDemoStaysOnLoopbackWithROSSourced(t *testing.T) {
	dir := t.TempDir()
	demo := writeFile(t, filepath.Join(dir, "scripts/demo"), string(must.Get(os.ReadFile("../scripts/demo"))))
	const standIn = `#!/bin/sh
printf '%s\n' "$CYCLONEDDS_URI" > "$0.uri"; printf '%s\n' "$0" "$@" > "$0.new"; mv "$0.new" "$0.command"
until [ -e bin/dmdmpc_node.command ] && [ -e bin/dmdmpc_car.command ]; do sleep 0.01; done`
	programs := []string{writeFile(t, filepath.Join(dir, "bin/dmdmpc_node"), standIn), writeFile(t, filepath.Join(dir, "bin/dmdmpc_car"), standIn)}
	t.Setenv("AMENT_PREFIX_PATH", "/opt/ros/jazzy")
	t.Setenv("DMDMPC_TRANSPORT", "rcl")
	t.Setenv("CONFIG", must.Get(filepath.Abs("../config/roboracer.yaml")))
	if output, err := exec.CommandContext(t.Context(), demo).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for _, path := range programs {
		s := process{Command: strings.Split(string(must.Get(os.ReadFile(path+".command"))), "\n")}
		s.Command = s.Command[:len(s.Command)-1]
		node, uri := s.start(t), string(must.Get(os.ReadFile(path+".uri")))
		if node.Transport != "cyclone" || !strings.Contains(uri, `<NetworkInterface address="127.0.0.1"/>`) || node.topic("/drive") == "/drive" || !node.Simulated {
			t.Errorf("%s: %+v, %s", path, node.Node, uri)
		}
	}
}
