// Package ros_test runs the package under real ROS 2, wherever one is sourced.
package ros_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/ros/dds/ddstest"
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
			return output
		}
	}
	w.Fatalf("%s: want %q in:\n%s", line, texts, output)
	return ""
}

func (w workspace) write(name, text string) {
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o600); err != nil {
		w.Fatal(err)
	}
}

func build(t *testing.T) string {
	t.Helper()
	for _, tool := range []string{"ros2", "colcon"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("skipped: %s is not on the PATH; source ROS 2 to run this test", tool)
		}
	}
	if testing.Short() {
		t.Skip("skipped: colcon build takes a while")
	}
	dir := t.TempDir()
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
	for name, test := range map[string]func(workspace){"lap": lap, "tools": tools, "arguments": arguments} {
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
	launch.Expect("[robot1.dmdmpc]: reading /odom")
	launch.Expect("laps: 1; off track: 0")
	if launch.Wait() != 0 || strings.Count(launch.Output(), "process has finished cleanly") != 2 {
		w.Error("the launch did not end cleanly with the last lap")
	}
	w.expect("ros2 run dmdmpc dmdmpc replay lap.mcap --json", `"max_command_diff":0,`)
}

func tools(w workspace) {
	const node = " --no-daemon --spin-time 2 /dmdmpc "
	launch := w.start("ros2 launch dmdmpc sim.launch.py config:=small.yaml costmap:=builtin:oval")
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
	if launch.Wait() != 0 || strings.Count(launch.Output(), "process has finished cleanly") != 2 {
		w.Error("Ctrl-C did not end both nodes cleanly")
	}
}

func arguments(w workspace) {
	for file, argument := range map[string]string{"car": "'model'", "sim": "'laps'", "replay": "'bag'"} {
		w.expect("ros2 launch dmdmpc "+file+".launch.py --show-args", argument, "'config'")
	}
	w.expect("ros2 launch dmdmpc car.launch.py config:=missing.yaml", "neither a file nor a profile")
	w.expect("ros2 launch dmdmpc car.launch.py config:=paper_real model:=builtin costmap:=gone.npz", filepath.Join(w.dir, "gone.npz"))
}
