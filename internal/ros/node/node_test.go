package node

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/rostest"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/msgs"
)

func (r *rig) aimFor(speed float64) {
	r.t.Helper()
	var results plumbing.Results
	request := plumbing.Parameters{{Name: "target_speed", Value: plumbing.Value{Type: 3, Double: speed}}}
	if rostest.Call(r.t, r.peer, "/dmdmpc/set_parameters", "rcl_interfaces/srv/SetParameters", &request, &results); !results[0].Successful {
		r.t.Fatal(results[0].Reason)
	}
}

func TestCartpoleParametersLoadButAreNotListed(t *testing.T) {
	t.Parallel()
	r := newRig(t, " -p cartpole.rollouts:=3")
	var list plumbing.List
	rostest.Call(t, r.peer, "/dmdmpc/list_parameters", "rcl_interfaces/srv/ListParameters", &plumbing.ListRequest{}, &list)
	if names := strings.Join(list.Names, " "); strings.Contains(names, "cartpole.") || !strings.Contains(names, "target_speed") {
		t.Error(names)
	}
}

func TestSimulatedTime(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	start := r.car.State()
	r.drive(50) // as slowly or as fast as the commands come

	r.diagnostics("ticks", "51") // paused
	if extra := r.pending(); extra != nil {
		t.Errorf("commands while the clock stood still: %v", extra)
	}

	r.now += 4 * pilot.Period // too fast: one tick, not five
	r.drive(10)
	if d := r.diagnostics("ticks", "61"); d["missed_ticks"] != "4" || d["state"] != "driving" {
		t.Errorf("diagnostics = %v", d)
	}

	r.now, r.car = 0, simcar.New(params.Defaults(), start, 0) // a bag loops
	if r.drive(100); r.car.State().Speed() < 1 {
		t.Errorf("after the rewind the car is at %+v", r.car.State())
	}
}

func TestTuningKeepsThePlanAndTakesEffect(t *testing.T) {
	t.Parallel()
	plain, tuned := newRig(t, ""), newRig(t, "")
	plain.drive(100)
	tuned.drive(100)
	tuned.aimFor(0.5)
	tuned.aimFor(params.Defaults().TargetSpeed)
	if a, b := plain.drive(5), tuned.drive(5); a != b {
		t.Errorf("a change and its reversal left a trace: %+v, not %+v", b, a)
	}
	tuned.aimFor(0.5)
	plain.drive(100)
	if tuned.drive(100); tuned.car.State().Speed() > plain.car.State().Speed()-1 {
		t.Errorf("speed %.1f m/s when asked for 0.5, and %.1f otherwise", tuned.car.State().Speed(), plain.car.State().Speed())
	}
}

func TestPlanAndCostmapArePublished(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	var plan msgs.Path
	var grid msgs.OccupancyGrid
	plans := r.subscribe("/dmdmpc/plan", &plan, ros.Reliable)
	r.trigger("reload_parameters")
	r.drive(ticksPerPlan - 1)
	must.Do(msgs.Decode(ddstest.Next(t, plans).Data, &plan))
	car, first := r.car.State(), plan.Poses[0].Pose.Position
	if len(plan.Poses) != 41 || plan.Header.FrameID != "odom" || math.Hypot(first.X-car.X, first.Y-car.Y) > 0.1 {
		t.Errorf("the plan has %d poses from %+v in %q, and the car is at %+v", len(plan.Poses), first, plan.Header.FrameID, car)
	}

	must.Do(msgs.Decode(ddstest.Next(t, r.subscribe("/dmdmpc/costmap", &grid, ros.Latched)).Data, &grid))
	m, size, corner := oval().Map, float64(grid.Info.Resolution), grid.Info.Origin.Position
	for i, cell := range grid.Data {
		column, row := float64(i%int(grid.Info.Width)), float64(i/int(grid.Info.Width))
		if want := 100 * min(m.At(corner.X+(column+0.5)*size, corner.Y+(row+0.5)*size), 1); math.Abs(float64(cell)-want) > 1 {
			t.Fatalf("cell %d is %d, want %.1f", i, cell, want)
		}
	}
	if len(grid.Data) != len(m.Cells()) {
		t.Errorf("%d cells, want %d", len(grid.Data), len(m.Cells()))
	}
}

func TestRunstopIsLoggedOnceAndResumeNeedsHealth(t *testing.T) {
	t.Parallel()
	r := newRig(t, "-p auto_resume:=false")
	r.drive(50)
	r.send(r.runstop, &msgs.Runstop{Sender: "box"})
	if c := r.drive(5); c.Throttle > 0 || c.FrontBrake <= 0 {
		t.Errorf("after a runstop: %+v", c)
	}
	if result := r.trigger("resume"); result.Successful || !strings.Contains(result.Reason, "runstop") {
		t.Errorf("resume during a runstop: %+v", result)
	}
	r.send(r.runstop, &msgs.Runstop{Sender: "box", MotionEnabled: true})
	r.until("the car to stand", r.printed("stopped on runstop"))
	wait := r.now + time.Second
	r.until("a second to pass", func() bool { return r.now > wait })
	r.diagnostics("state", "stopped")
	if result := r.trigger("resume"); !result.Successful {
		t.Errorf("resume: %+v", result)
	}
	r.until("the car to drive on", func() bool { return strings.Count(r.Output(), "]: driving") == 2 })
	if n := strings.Count(r.Output(), "stopping on runstop"); n != 1 {
		t.Errorf("the fault was logged %d times", n)
	}
}

func TestMalformedMessagesAreDroppedAndCounted(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	lyingFrame := append(msgs.Append(nil, &msgs.Clock{}), 0xff, 0xff, 0xff, 0xff)
	for _, data := range [][]byte{{0, 1, 0, 0}, {0, 1, 0, 0, 1, 2, 3, 4}, lyingFrame} {
		ddstest.Write(t, r.pose, data)
		ddstest.Write(t, r.imu, data)
		ddstest.Write(t, r.runstop, data)
		ddstest.Write(t, r.clock, data[:4])
		r.drive(5)
	}
	if d := r.diagnostics("malformed_messages", "12"); d["state"] != "driving" {
		t.Errorf("diagnostics = %v", d)
	}
	r.Expect("malformed messages dropped on /imu/imu")
}

func TestAlarms(t *testing.T) {
	t.Parallel()
	r := newRig(t, "-p sender:=other -r /clock:=/elsewhere")
	r.advertise(CommandTopic("other"), &msgs.ChassisCommand{})
	r.Expect("no_subscriber: nobody subscribes to /other/chassisCommand")
	r.Expect("second_publisher: another node")
	r.Expect("no_clock: use_sim_time")
	r.subscribe(CommandTopic("other"), &msgs.ChassisCommand{}, ros.Reliable)
	r.Expect("no_subscriber: over")
}

func TestBlockedOrClosedConsoleHoldsNothingUp(t *testing.T) {
	t.Parallel()
	for _, closed := range []bool{false, true} {
		reading, console, err := os.Pipe()
		must.Do(err)
		must.Get(console.Write(make([]byte, must.Get(unix.FcntlInt(console.Fd(), unix.F_SETPIPE_SZ, 1)))))
		if closed {
			must.Do(reading.Close())
		}
		r := newRig(t, "", func(cmd *exec.Cmd) { cmd.Stderr = console })
		changes := make(plumbing.Parameters, 600) // a line each, which overflows the log's queue
		for i := range changes {
			changes[i] = plumbing.Parameter{Name: "lambda", Value: plumbing.Value{Type: 2, Integer: int64(8 + i%2)}}
		}
		rostest.Call(t, r.peer, "/dmdmpc/set_parameters", "rcl_interfaces/srv/SetParameters", &changes, &plumbing.Results{})
		r.drive(20)
		r.Signal(syscall.SIGTERM)
		if c := r.next(); !isStop(c) || r.Wait() != 0 {
			t.Errorf("closed %v: last command %+v, exit code %d", closed, c, r.Wait())
		}
		_, _ = reading.Close(), console.Close()
	}
}

func TestSteadyStateMakesNoGarbage(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	r.drive(800) // until the sensors and the steering have been confirmed, which is logged
	r.diagnostics("ticks", "801")
	r.send(r.runstop, &msgs.Runstop{Sender: "count"})
	r.drive(500)
	r.diagnostics("ticks", "1301")
	r.send(r.runstop, &msgs.Runstop{Sender: "count"})
	r.drive(1)
	r.Expect("allocations: ")
	_, text, _ := strings.Cut(r.Output(), "allocations: ")
	// The runtime itself allocates for a new thread. Garbage from the plan, the rarest thing in a tick, would make 100.
	var count int
	if must.Get(fmt.Sscan(text, &count)); count > 50 {
		t.Errorf("%d allocations in 500 ticks", count)
	}
	t.Log(count, "allocations in 500 ticks")
}

func TestRealtimeOptionsApplyToEveryThreadOrWarn(t *testing.T) {
	t.Parallel()
	var allowed unix.CPUSet
	must.Do(unix.SchedGetaffinity(0, &allowed))
	cpu := 0
	for !allowed.IsSet(cpu) {
		cpu++
	}
	var node *exec.Cmd
	r := newRig(t, fmt.Sprint("-p realtime_priority:=3 -p cpus:=", cpu), func(cmd *exec.Cmd) { node = cmd })
	r.drive(3)
	r.Expect("driving")
	for _, thread := range must.Get(os.ReadDir(fmt.Sprintf("/proc/%d/task", node.Process.Pid))) {
		var id int
		must.Get(fmt.Sscan(thread.Name(), &id))
		must.Do(unix.SchedGetaffinity(id, &allowed))
		priority := must.Get(unix.SchedGetAttr(id, 0)).Priority
		if allowed.Count() != 1 || (priority == 3) == r.printed("realtime_priority is not in effect")() {
			t.Errorf("thread %d has %d CPUs and priority %d", id, allowed.Count(), priority)
		}
	}
	newRig(t, "-p cpus:=1023").Expect("cpus is not in effect")
}

func TestCommandLine(t *testing.T) {
	t.Parallel()
	notModel := filepath.Join(t.TempDir(), "net.npz")
	must.Do(os.WriteFile(notModel, []byte("text"), 0o600))
	domain := ddstest.NewDomain(t)
	for _, tt := range []struct {
		args string
		code int
		text string
	}{
		{"--help", 0, "target_speed = "},
		{"--version", 0, "dmdmpc_node version 0."},
		{"", 1, "parameter model: not set"},
		{"-p samples:=3", 1, "after --ros-args"},
		{smallNode + "-p samples:=0", 1, "parameter samples: 0 is outside"},
		{smallNode + "-p model:=" + notModel, 1, notModel},
	} {
		p := ddstest.Start(t, domain.Self("node", strings.Fields(tt.args)...))
		if code := p.Wait(); code != tt.code || !strings.Contains(p.Output(), tt.text) {
			t.Errorf("%s: exit code %d, want %d and %q", tt.args, code, tt.code, tt.text)
		}
	}
}

func TestARunstopPublisherThatHasNotSpokenIsWaitedFor(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	slow := r.advertise(RunstopTopic, &msgs.Runstop{})
	r.trigger("reload_parameters") // its reply follows the discovery of that publisher
	for range 45 {
		r.advance()
		r.trigger("reload_parameters")
	}
	r.diagnostics("fault", "runstop_unheard")
	r.send(slow, &msgs.Runstop{Sender: "slow"})
	r.advance()
	r.diagnostics("fault", "runstop")
	if commands := r.pending(); commands != nil {
		t.Errorf("commands %v", commands)
	}
}
