package promises_test

import (
	"bytes"
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

const live = " --ros-args -p model:=builtin -p costmap:=builtin:oval -p samples:=64 -p horizon:=40 -p use_sim_time:=true"

// expectEndpoints waits until the program matches each endpoint in its list, by DDS's name and type.
func expectEndpoints(t *testing.T, peer ddstest.Peer, list string) {
	t.Helper()
	for line := range strings.Lines(read(t, "testdata", list)) {
		words := strings.Fields(line)
		topic := dds.Topic{Name: words[1], Type: words[2]}
		var matches func() int
		if words[0] == "in" {
			matches = peer.Writer(topic, dds.QoS{Reliable: true, Depth: 1}).ReaderCount
		} else {
			matches = peer.Reader(topic, dds.QoS{Depth: 1}).WriterCount
		}
		ddstest.Eventually(t, line, func() bool { return matches() > 0 })
	}
}

func TestTheNodesTopicsAndDiagnostics(t *testing.T) {
	path, domain := program(t, "dmdmpc_node"), ddstest.NewDomain(t)
	peer := domain.Join(t)
	ddstest.Start(t, domain.Command(path, strings.Fields(live)...))
	expectEndpoints(t, peer, "node_topics.txt")

	reader := peer.Reader(dds.Topic{Name: "rt/diagnostics", Type: "diagnostic_msgs::msg::dds_::DiagnosticArray_"}, dds.QoS{Depth: 1})
	var report msgs.DiagnosticArray
	check(t, msgs.Decode(ddstest.Next(t, reader).Data, &report))
	var names []string
	for _, status := range report.Status {
		for _, pair := range status.Values {
			names = append(names, status.Name+": "+pair.Key)
		}
	}
	kept(t, "diagnostics.txt", names)
}

func TestTheCarsTopicsAndJSONKeys(t *testing.T) {
	path, domain := program(t, "dmdmpc_car"), ddstest.NewDomain(t)
	peer := domain.Join(t)
	var stdout bytes.Buffer
	cmd := domain.Command(path, strings.Fields("--json"+live)...)
	cmd.Stdout = &stdout
	car := ddstest.Start(t, cmd)
	expectEndpoints(t, peer, "car_topics.txt")
	car.Signal(syscall.SIGINT)
	if code := car.Wait(); code != 0 || stdout.Len() == 0 {
		t.Fatalf("exit code %d, output %q", code, &stdout)
	}
	kept(t, "car_json.txt", keys(t, "dmdmpc_car", stdout.Bytes()))
}
