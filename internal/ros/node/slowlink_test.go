package node

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

var linkRate = flag.String("link", "", "run TestSlowViewer in real time, behind a link of this rate, such as 200kbit")

// partVariable tells a further run of TestSlowViewer which part to play.
const partVariable = "DMDMPC_TEST_PART"

// The viewer's link carries next to nothing, so a node that waits for it never sends another command.
func TestSlowViewer(t *testing.T) {
	t.Parallel()
	again := []string{os.Args[0], "-test.run=^TestSlowViewer$", "-test.v", "-link=" + *linkRate}
	switch part := os.Getenv(partVariable); part {
	case "":
		private := []string{"--map-root-user", "--net", "env", "PATH=" + os.Getenv("PATH") + ":/usr/sbin:/sbin"}
		if out, err := exec.Command("unshare", append(private, "tc", "qdisc", "add", "dev", "lo", "root", "htb")...).CombinedOutput(); err != nil {
			t.Skipf("needs a network namespace and tc's htb: %v: %s", err, out)
		}
		out, err := exec.Command("unshare", append(append(private, partVariable+"=car"), again...)...).CombinedOutput()
		if t.Logf("%s", out); err != nil {
			t.Error(err)
		}
	case "car":
		driveWhileViewed(t, again)
	default:
		view(t, ddstest.Domain(must.Get(strconv.Atoi(part))))
	}
}

func shell(t *testing.T, line string) string {
	t.Helper()
	words := strings.Fields(line)
	out, err := exec.Command(words[0], words[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", line, err, out)
	}
	return string(out)
}

func driveWhileViewed(t *testing.T, again []string) {
	t.Helper()
	shell(t, "ip link set lo up")
	var domain int
	r := newRig(t, "", func(node *exec.Cmd) {
		for _, setting := range node.Env {
			_, _ = fmt.Sscanf(setting, "ROS_DOMAIN_ID=%d", &domain)
		}
	})
	cmd := exec.Command(again[0], again[1:]...)
	cmd.Env = append(os.Environ(), fmt.Sprint(partVariable, "=", domain))
	viewer := ddstest.Start(t, cmd)
	for !strings.Contains(viewer.Output(), "viewing") && !viewer.Exited() {
		r.drive(1)
		time.Sleep(pilot.Period)
	}

	rate, pause := "1kbit", time.Duration(0)
	if *linkRate != "" {
		rate, pause = *linkRate, pilot.Period
	}
	shell(t, "tc qdisc add dev lo root handle 1: htb")
	shell(t, "tc class add dev lo parent 1: classid 1:1 htb quantum 1500 rate "+rate)
	// RTPS gives the third participant of a domain this port and the next.
	shell(t, fmt.Sprintf("tc filter add dev lo parent 1: u32 match ip dport %d 0xfffe flowid 1:1", 7400+250*domain+10+2*2))
	var waits histogram
	for range 750 {
		start := time.Now()
		r.drive(1)
		waits.add(time.Since(start))
		time.Sleep(pause - time.Since(start))
	}
	t.Logf("from the clock's tick to the command: %s", &waits)
	if queue := shell(t, "tc -s class show dev lo"); !regexp.MustCompile(`backlog \S+ \d\d+p`).MatchString(queue) {
		t.Errorf("the viewer's link was not overloaded: %s", queue)
	}
}

// view subscribes reliably to what the node publishes, the command included.
func view(t *testing.T, domain ddstest.Domain) {
	t.Helper()
	peer := domain.Join(t)
	var readers []*dds.Reader
	for name, m := range map[string]msgs.Message{
		"/dmdmpc/plan": &msgs.Path{}, "/dmdmpc/tick_time": &msgs.Float64{}, "/diagnostics": &msgs.DiagnosticArray{},
		CommandTopic("mppi_controller"): &msgs.ChassisCommand{},
	} {
		readers = append(readers, peer.Reader(ros.Topic(name, m.TypeName()), ros.Reliable))
	}
	for _, r := range append(readers, peer.Reader(ros.Topic("/dmdmpc/costmap", new(msgs.OccupancyGrid).TypeName()), ros.Latched)) {
		ddstest.Next(t, r)
	}
	fmt.Println("viewing")
	time.Sleep(time.Hour)
}
