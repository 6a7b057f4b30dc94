// Package ros_test checks the launch files, and in make test-ros runs the package under real ROS 2.
package ros_test

import (
	"cmp"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/typehash"
)

// workspace is a colcon workspace that holds this checkout.
type workspace struct {
	*testing.T
	dir    string
	domain ddstest.Domain
}

// command runs a shell line with the workspace sourced. It leaves no daemon behind if told --no-daemon.
func (w workspace) command(line string) *exec.Cmd {
	cmd := w.domain.Command("bash", "-c", "source install/setup.bash && exec "+line)
	cmd.Dir, cmd.Env = w.dir, append(cmd.Env, "PYTHONUNBUFFERED=1", "ROS_HOME="+w.dir)
	return cmd
}

func (w workspace) start(line string) *ddstest.Process { return ddstest.Start(w, w.command(line)) }

// expect repeats a command until its output has all the texts: each run must discover the graph afresh.
func (w workspace) expect(line string, texts ...string) string {
	w.Helper()
	var output string
	for range 5 {
		p := w.start(line)
		p.Wait()
		output = p.Output()
		missing := false
		for _, text := range texts {
			missing = missing || !strings.Contains(output, text)
		}
		if !missing {
			w.quiet(output)
			return output
		}
	}
	w.Fatalf("%s: want %q in:\n%s", line, texts, output)
	return ""
}

var (
	complaint   = regexp.MustCompile(`(?m)^.*(\[(WARN|WARNING|ERROR)\]|Error\]|Warning\]).*$`)
	ours        = regexp.MustCompile(`\[(\w+\.)*dmdmpc(_car)?\]: `)
	ofTransport = regexp.MustCompile(`\]: .*(rcl|rmw|DDS|transport|request|reply|call to|malformed)`)
)

// quiet checks that no process has printed a warning. The nodes may about their driving, as they do on a busy machine.
func (w workspace) quiet(output string) {
	w.Helper()
	for _, line := range complaint.FindAllString(output, -1) {
		if at := ours.FindStringIndex(line); at == nil || ofTransport.MatchString(line[at[0]:]) && !strings.Contains(line, "parameter file") {
			w.Errorf("a warning: %s", line)
		}
	}
}

// finish waits for the end of a launch of both nodes.
func (w workspace) finish(launch *ddstest.Process) {
	w.Helper()
	if launch.Wait() != 0 || strings.Count(launch.Output(), "process has finished cleanly") != 2 {
		w.Error("the nodes did not both end cleanly")
	}
	w.quiet(strings.ReplaceAll(launch.Output(), "[WARNING] [launch]: user interrupted", ""))
}

func (w workspace) write(name, text string) {
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o600); err != nil {
		w.Fatal(err)
	}
}

var kept = flag.String("workspace", "", "build in this folder, and keep it")

func build(t *testing.T) string {
	t.Helper()
	ddstest.NeedROS(t)
	if testing.Short() {
		t.Skip("skipped: colcon build takes a while")
	}
	dir := cmp.Or(*kept, t.TempDir())
	_ = os.Remove(filepath.Join(dir, "src")) // the link of an earlier run
	checkout, err := filepath.Abs("..")
	if err == nil {
		err = os.Symlink(checkout, filepath.Join(dir, "src"))
	}
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("colcon", "build")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "2 packages finished") {
		t.Fatalf("colcon build: %v\n%s", err, out)
	}
	return dir
}

const small = "/**:\n  ros__parameters:\n    samples: 128\n    horizon: 60\n"

func TestRealROS2(t *testing.T) {
	dir := build(t)
	for name, test := range map[string]func(workspace){"lap": lap, "tools": tools, "arguments": arguments, "included": included, "direct": direct} {
		t.Run(name, func(t *testing.T) {
			w := workspace{t, dir, ddstest.NewDomain(t)}
			w.write("small.yaml", small)
			test(w)
		})
	}
}

func lap(w workspace) {
	launch := w.start("ros2 launch dmdmpc sim.launch.py config:=small.yaml costmap:=builtin:oval laps:=1 " +
		"use_sim_time:=true lockstep:=true namespace:=/robot1 pose_topic:=/odom record:=lap.mcap report:=lap.html")
	launch.Expect("[robot1.dmdmpc]: transport rcl, on " + os.Getenv("RMW_IMPLEMENTATION"))
	launch.Expect("[robot1.dmdmpc]: reading /dmdmpc_sim/odom")
	launch.Expect("laps: 1; off track: 0")
	w.finish(launch)
	w.expect("ros2 run dmdmpc dmdmpc replay lap.mcap --json", `"max_command_diff":0,`)
}

func tools(w workspace) {
	const node = " --no-daemon --spin-time 2 /dmdmpc "
	launch := w.start("ros2 launch dmdmpc sim.launch.py config:=small.yaml costmap:=builtin:oval real_topics:=true")
	launch.Expect("]: driving")
	w.expect("ros2 node list --no-daemon --spin-time 2", "/dmdmpc\n", "/dmdmpc_car\n")
	w.expect("ros2 node info"+node, "/pose_estimate: nav_msgs/msg/Odometry", "/dmdmpc/resume: std_srvs/srv/Trigger",
		"/mppi_controller/chassisCommand: autorally_msgs/msg/ChassisCommand", "/dmdmpc/set_parameters: rcl_interfaces/srv/SetParameters")

	const echo = "ros2 topic echo --no-daemon --spin-time 2 --once "
	w.expect(echo+"/mppi_controller/chassisCommand", "sender: mppi_controller", "front_brake: ")
	w.expect(echo+"/chassisState", "runstop_motion_enabled: true")
	w.expect(echo+"/diagnostics", "key: missed_ticks", "key: effective_samples")
	w.expect(echo+"/dmdmpc/plan", "frame_id: odom", "poses:")
	w.expect(echo+"/dmdmpc/costmap", "resolution: 0.")
	hz := w.start("ros2 topic hz /mppi_controller/chassisCommand")
	hz.Expect("window: 1")
	w.Log(hz.Output())
	hz.Signal(syscall.SIGINT)

	hashes(w, true)

	w.expect("ros2 param list --no-daemon --spin-time 2", "/dmdmpc:", "/dmdmpc_car:", "  car.grip\n")
	w.expect("ros2 param list"+node, "  target_speed\n", "  use_sim_time\n")
	w.expect("ros2 param set"+node+"target_speed 3", "Set parameter successful")
	w.expect("ros2 param get"+node+"target_speed", "Double value is: 3.0")
	w.expect("ros2 param set"+node+"lambda 0.0", "Setting parameter failed", "outside its range")
	w.expect("ros2 param describe"+node+"samples", "Type: integer", "Read only: true", "Min value: 1")
	w.write("dump.yaml", w.expect("ros2 param dump"+node, "/dmdmpc:", "target_speed: 3.0"))
	w.expect("ros2 run dmdmpc dmdmpc sim --config dump.yaml --laps 1", "lap 1")
	w.expect("ros2 param load"+node+"small.yaml", "samples successful", "horizon successful")
	w.expect("ros2 service call /dmdmpc/resume std_srvs/srv/Trigger", "Trigger_Response(success=")
	w.write("small.yaml", small+"    lambda: 5.0\n")
	w.expect("ros2 topic pub --once /dmdmpc/reload_parameters std_msgs/msg/Empty", "publishing #1")
	launch.Expect("lambda is now 5")

	rosout := w.start("ros2 topic echo --no-daemon /rosout rcl_interfaces/msg/Log --field msg")
	w.expect("ros2 topic pub --once -w 2 /runstop autorally_msgs/msg/Runstop '{sender: box}'", "publishing #1")
	rosout.Expect("on runstop")

	launch.Signal(syscall.SIGINT)
	w.finish(launch)
}

func hashes(w workspace, served bool) {
	if os.Getenv("ROS_DISTRO") == "humble" {
		return
	}
	const command = "autorally_msgs/msg/ChassisCommand"
	hash := must.Get(typehash.Of(command))
	w.expect("cat install/autorally_msgs/share/"+command+".json", hash)
	if info := w.expect("ros2 topic info --no-daemon --spin-time 2 -v /mppi_controller/chassisCommand", "Publisher count: 1", "Subscription count: 2"); strings.Count(info, hash) != 3 {
		w.Errorf("want the hash %s at every end:\n%s", hash, info)
	}
	if served {
		w.expect("ros2 service call /dmdmpc/get_type_description type_description_interfaces/srv/GetTypeDescription "+
			"'{type_name: "+command+", type_hash: "+hash+"}'", "successful=True", "front_brake")
	}
}

// direct has ROS's tools look at nodes that do without rcl.
func direct(w workspace) {
	launch := w.start("ros2 launch dmdmpc sim.launch.py config:=small.yaml costmap:=builtin:oval transport:=cyclone real_topics:=true")
	launch.Expect("[dmdmpc]: transport cyclone")
	launch.Expect("]: driving")
	w.expect("ros2 node list --no-daemon --spin-time 2", "/dmdmpc\n", "/dmdmpc_car\n")
	w.expect("ros2 topic echo --no-daemon --spin-time 2 --once /mppi_controller/chassisCommand", "sender: mppi_controller")
	hashes(w, false)
	if ddstest.OnCyclone() {
		w.expect("ros2 param get --no-daemon --spin-time 2 /dmdmpc samples", "is: 128")
	}
	launch.Signal(syscall.SIGINT)
	w.finish(launch)
}

// included starts the nodes from a robot's own launch file, with its namespace and its shared parameters.
func included(w workspace) {
	w.write("shared.yaml", small+"    start_type_description_service: true\n    seed: 0x10\n"+
		"    qos_overrides: {/tf: {publisher: {depth: 5}}}\n/robot2/**:\n  ros__parameters: {wheel_radius: 0.1}\n")
	w.write("other.yaml", "lidar:\n  ros__parameters: {port: 10940}\n")
	w.write("robot.launch.xml", `<launch><group>
<push-ros-namespace namespace="robot2"/>
<set_parameters_from_file filename="other.yaml"/>
<include file="$(find-pkg-share dmdmpc)/launch/sim.launch.py">
<arg name="config" value="shared.yaml"/><arg name="costmap" value="builtin:oval"/>
</include>
</group></launch>`)
	launch := w.start("ros2 launch ./robot.launch.xml")
	launch.Expect("[robot2.dmdmpc]: driving")
	w.expect("ros2 param get --no-daemon --spin-time 2 /robot2/dmdmpc seed", "is: 16")
	launch.Signal(syscall.SIGINT)
	w.finish(launch)
}

func arguments(w workspace) {
	for file, argument := range map[string]string{"car": "'model'", "sim": "'laps'", "replay": "'bag'"} {
		w.expect("ros2 launch dmdmpc "+file+".launch.py --show-args", argument, "'config'")
	}
	w.start("ros2 launch dmdmpc car.launch.py config:=missing.yaml").Expect("neither a file nor a profile")
	w.start("ros2 launch dmdmpc car.launch.py config:=paper_real model:=builtin costmap:=gone.npz").Expect(filepath.Join(w.dir, "gone.npz"))
}
