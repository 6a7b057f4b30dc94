package ros_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/rostest"
	"dmdmpc/internal/ros/typehash"
	"dmdmpc/msgs"
)

// TestMain plays a node that serves a few parameters, refuses a lambda of 13, and logs what it applies.
func TestMain(m *testing.M) {
	if ddstest.Role() == "" {
		os.Exit(m.Run())
	}
	if ddstest.Role() == "chooser" {
		os.Exit(chooser.Main(os.Args[1:]))
	}
	args := must.Get(ros.ParseArgs(os.Args[1:], "probe"))
	v := must.Get(args.Values())
	n := must.Get(ros.NewNode(args, os.Stderr))
	n.ServeParameters(v, func(p params.Param) bool {
		return slices.Contains([]string{"samples", "lambda", "target_speed", "kernel", "car.grip"}, p.Name)
	}, func(v params.Values, _ bool) error {
		if v.Lambda == 13 {
			return errors.New("unlucky")
		}
		n.Log.Infof("applied %v %v", v.Lambda, v.TargetSpeed)
		return nil
	})
	must.Do(n.Start())
	n.Log.Warnf("started")
	time.Sleep(time.Hour)
}

type probe struct {
	*ddstest.Process
	t    *testing.T
	peer ddstest.Peer
}

func startProbe(t *testing.T, env []string, args ...string) probe {
	t.Helper()
	t.Parallel()
	domain := ddstest.NewDomain(t)
	peer := domain.Join(t)
	cmd := domain.Self("probe", append([]string{"--ros-args", "-r", "__ns:=/ns"}, args...)...)
	cmd.Env = append(cmd.Env, env...)
	p := probe{ddstest.Start(t, cmd), t, peer}
	p.Expect("started")
	return p
}

func (p probe) call(service, typeName string, request, response plumbing.Message) {
	p.t.Helper()
	rostest.Call(p.t, p.peer, "/ns/probe/"+service, "rcl_interfaces/srv/"+typeName, request, response)
}

func (p probe) expect(service, typeName string, request, want plumbing.Message) {
	p.t.Helper()
	got := reflect.New(reflect.TypeOf(want).Elem()).Interface().(plumbing.Message)
	if p.call(service, typeName, request, got); !reflect.DeepEqual(got, want) {
		p.t.Errorf("%s(%+v) = %+v, want %+v", service, request, got, want)
	}
}

func double(name string, x float64) plumbing.Parameter {
	return plumbing.Parameter{Name: name, Value: plumbing.Value{Type: 3, Double: x}}
}

func integer(name string, x int64) plumbing.Parameter {
	return plumbing.Parameter{Name: name, Value: plumbing.Value{Type: 2, Integer: x}}
}

func TestReadingParameters(t *testing.T) {
	p := startProbe(t, nil, "-p", "lambda:=2", "-p", "samples:=64")
	all := []string{"samples", "lambda", "kernel", "target_speed", "car.grip"}
	p.expect("list_parameters", "ListParameters", &plumbing.ListRequest{}, &plumbing.List{Names: all, Prefixes: []string{"car"}})
	p.expect("list_parameters", "ListParameters", &plumbing.ListRequest{Depth: 1}, &plumbing.List{Names: all[:4]})
	p.expect("list_parameters", "ListParameters", &plumbing.ListRequest{Prefixes: []string{"car", "lam"}, Depth: 1},
		&plumbing.List{Names: all[4:], Prefixes: []string{"car"}})
	names := &plumbing.Names{"lambda", "horizon", "samples", "kernel"}
	p.expect("get_parameter_types", "GetParameterTypes", names, &plumbing.Types{3, 0, 2, 4})
	p.expect("get_parameters", "GetParameters", names, &plumbing.Values{{Type: 3, Double: 2}, {}, {Type: 2, Integer: 64}, {Type: 4, String: "auto"}})

	var d plumbing.Descriptors
	p.call("describe_parameters", "DescribeParameters", names, &d)
	if d[0].ReadOnly || d[0].FloatRange[0].From <= 0 || d[1].Type != 0 || !d[2].ReadOnly || d[2].IntegerRange[0].From != 1 ||
		!strings.Contains(d[3].Constraints, "avx2") {
		t.Errorf("descriptors = %+v", d)
	}
}

func TestSettingParameters(t *testing.T) {
	p := startProbe(t, nil, "-p", "samples:=64")
	events := p.peer.Reader(ros.Topic("/parameter_events", "rcl_interfaces/msg/ParameterEvent"), ros.Reliable)
	reasons := []string{"", "", "outside its range", "restart", "nearest", "does not use", "takes the type", "unlucky"}
	var results plumbing.Results
	p.call("set_parameters", "SetParameters", &plumbing.Parameters{
		integer("lambda", 3), integer("samples", 64), double("lambda", -1), integer("samples", 32), double("lamda", 1),
		double("step_size", 1), {Name: "lambda", Value: plumbing.Value{Type: 8, Doubles: []float64{1}}}, double("lambda", 13),
	}, &results)
	for i, want := range reasons {
		if r := results[i]; r.Successful != (want == "") || !strings.Contains(r.Reason, want) {
			t.Errorf("result %d = %+v, want the reason %q", i, r, want)
		}
	}
	var event plumbing.ParameterEvent
	for event.Changed == nil {
		must.Do(plumbing.Decode(ddstest.Next(t, events).Data, &event))
	}
	if event.Node != "/ns/probe" || !reflect.DeepEqual(event.Changed, plumbing.Parameters{double("lambda", 3)}) {
		t.Errorf("event = %+v", event)
	}

	const service, typeName = "set_parameters_atomically", "SetParametersAtomically"
	p.expect(service, typeName, &plumbing.Parameters{double("target_speed", 1), double("lambda", 13)}, &plumbing.Result{Reason: "unlucky"})
	p.expect(service, typeName, &plumbing.Parameters{double("target_speed", 2), double("lambda", 4)}, &plumbing.Result{Successful: true})
	if p.Expect("applied 4 2\n"); strings.Count(p.Output(), "applied") != 2 {
		t.Error("a refused or empty change was applied")
	}
}

func TestReloadIsAllOrNothing(t *testing.T) {
	file := filepath.Join(t.TempDir(), "p.yaml")
	save := func(text string) {
		must.Do(os.WriteFile(file, []byte("/**:\n  ros__parameters: {"+text+"}\n"), 0o600))
	}
	save("lambda: 1.0")
	p := startProbe(t, nil, "--params-file", file, "-p", "target_speed:=2")
	for text, want := range map[string]string{"lambda: 2, samples: 5": "restart", "lambda: [": "p.yaml", "temperature: 2": "temperature"} {
		save(text)
		var r plumbing.Result
		rostest.Call(t, p.peer, "/ns/probe/reload_parameters", "std_srvs/srv/Trigger", &plumbing.Empty{}, &r)
		if r.Successful || !strings.Contains(r.Reason, want) {
			t.Errorf("%s: result = %+v", text, r)
		}
	}
	save("lambda: 6, target_speed: 9")
	w := p.peer.Writer(ros.Topic("/ns/probe/reload_parameters", "std_msgs/msg/Empty"), ros.Reliable)
	ddstest.Eventually(t, "the topic", func() bool { return w.ReaderCount() > 0 })
	ddstest.Write(t, w, plumbing.Encode(&plumbing.Empty{}))
	if p.Expect("applied 6 2\n"); strings.Count(p.Output(), "applied") != 1 {
		t.Error("a refused file was applied")
	}
}

func TestReloadKeepsTheEnvironmentBetweenFilesAndTheCommandLine(t *testing.T) {
	file := filepath.Join(t.TempDir(), "p.yaml")
	must.Do(os.WriteFile(file, []byte("lambda: 1\n"), 0o600))
	p := startProbe(t, []string{"DMDMPC_LAMBDA=7", "DMDMPC_TARGET_SPEED=8"}, "--params-file", file, "-p", "target_speed:=2")
	p.Expect("lambda is 7, from DMDMPC_LAMBDA")
	must.Do(os.WriteFile(file, []byte("lambda: 6\ntarget_speed: 9\n"), 0o600))
	p.expect("set_parameters_atomically", "SetParametersAtomically",
		&plumbing.Parameters{double("target_speed", 1), double("lambda", 4)}, &plumbing.Result{Successful: true})
	rostest.Call(t, p.peer, "/ns/probe/reload_parameters", "std_srvs/srv/Trigger", &plumbing.Empty{}, &plumbing.Result{})
	p.Expect("applied 7 2\n")
}

// The captured client asks for "speed", which the probe lacks, so the replies share only their identity.
func TestCapturedRequestsAreAnswered(t *testing.T) {
	capture := must.Get(os.ReadFile(shareddata.Path(t, "ros2/wire/cyclone_services.jsonl")))
	p := startProbe(t, nil)
	types := map[string]string{"list": "List", "get": "Get", "describe": "Describe", "set": "Set"}
	answered := 0
	for line := range bytes.Lines(capture) {
		var sample struct{ Topic, Payload string }
		must.Do(json.Unmarshal(line, &sample))
		verb, ok := strings.CutSuffix(strings.TrimPrefix(sample.Topic, "rq/ns/probe/"), "_parametersRequest")
		if !ok {
			continue
		}
		request := must.Get(hex.DecodeString(sample.Payload))
		reply := rostest.Exchange(t, p.peer, "/ns/probe/"+verb+"_parameters", "rcl_interfaces/srv/"+types[verb]+"Parameters", request)
		if answered++; !bytes.HasPrefix(reply, request[:20]) || verb == "set" && !bytes.Contains(reply, []byte(`unknown parameter "speed"`)) {
			t.Errorf("%s: request %x got the reply %x", verb, request, reply)
		}
	}
	if answered < 5 {
		t.Errorf("only %d requests in the capture", answered)
	}
}

func TestGraphFollowsTheDistribution(t *testing.T) {
	topic := dds.Topic{Name: "ros_discovery_info", Type: "rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_"}
	for distro, size := range map[string]int{"humble": 24, "jazzy": 16, "": 0, "noetic": 0, "lyrical": 16} {
		t.Run(distro, func(t *testing.T) {
			p := startProbe(t, []string{"ROS_DISTRO=" + distro})
			rosout := p.peer.Reader(ros.Topic("/rosout", "rcl_interfaces/msg/Log"), dds.QoS{Reliable: true, Latched: true, Depth: 10})
			logged := ddstest.Next(t, rosout)
			var log plumbing.Log
			if must.Do(plumbing.Decode(logged.Data, &log)); log.Name != "ns.probe" {
				t.Errorf("/rosout has %+v", log)
			}
			if size == 0 {
				if !strings.Contains(log.Msg, "ROS_DISTRO") || must.Get(p.peer.NewCensus(topic.Name)).Writers() != 0 {
					t.Errorf("the node guessed, and logged %q", log.Msg)
				}
				return
			}
			graph := plumbing.Participant{GidSize: size}
			must.Do(plumbing.Decode(ddstest.Next(t, p.peer.Reader(topic, ros.Latched)).Data, &graph))
			writer, _ := rosout.Sender(logged)
			if hashed := writer.UserData == "typehash="+must.Get(typehash.Of("rcl_interfaces/msg/Log"))+";"; hashed != (size == 16) {
				t.Errorf("/rosout's user data is %q", writer.UserData)
			}
			n := graph.Nodes[0]
			if n.Namespace != "/ns" || n.Name != "probe" || len(n.Readers) != 8 || len(n.Writers) != 9 ||
				dds.GUID(n.Writers[0][:]) != writer.GUID || !writer.GUID.SameParticipant(dds.GUID(graph.Gid[:])) {
				t.Errorf("graph = %+v", graph)
			}
		})
	}
}

// The test's CYCLONEDDS_URI keeps each of them on the loopback interface.
func TestCycloneAcceptsEachDiscoverySetting(t *testing.T) {
	for _, setting := range []string{"ROS_LOCALHOST_ONLY=1", "ROS_LOCALHOST_ONLY=1 CYCLONEDDS_URI=", "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST",
		"ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET ROS_STATIC_PEERS=127.0.0.1"} {
		t.Run(setting, func(t *testing.T) {
			p := startProbe(t, strings.Fields(setting+" ROS_DISTRO=humble"))
			p.expect("get_parameter_types", "GetParameterTypes", &plumbing.Names{"lambda"}, &plumbing.Types{3})
		})
	}
}

func TestInboxKeepsTheOrderOfArrivalAndDropsMalformedMessages(t *testing.T) {
	ddstest.NewDomain(t).Setenv(t)
	n := must.Get(ros.NewNode(must.Get(ros.ParseArgs(nil, "inbox")), t.Output()))
	defer n.Close()
	inbox, got := n.NewInbox(), ""
	var m msgs.Float64
	var to []*ros.Publisher
	for _, name := range []string{"a", "b"} {
		inbox.Subscribe(name, &m, nil, func(time.Duration) { got += fmt.Sprint(name, m.Data) })
		to = append(to, n.Publisher(name, m.TypeName(), ros.Reliable))
	}
	must.Do(n.Start())
	for i, topic := range []int{1, 0, 0, 1, 0} {
		to[topic].Publish(&msgs.Float64{Data: float64(i)})
		ddstest.Write(t, to[1].Writer, []byte{0, 1, 0, 0, 9})
	}
	inbox.Drain()
	if dropped := inbox.Subscriptions[1].Malformed.Load(); got != "b0a1a2b3a4" || dropped != 5 {
		t.Errorf("handled %s and dropped %d", got, dropped)
	}
}
