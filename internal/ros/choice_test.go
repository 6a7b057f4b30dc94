package ros_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

// chooser starts a node that needs a Float64 and can do without a Runstop, and ends.
var chooser = ros.Program{Name: "chooser", NodeName: "chooser", Run: func(_ context.Context, args *ros.Args, _ params.Values) error {
	n, err := ros.NewNode(args, os.Stderr)
	if err != nil {
		return err
	}
	defer n.Close()
	n.Publisher("/number", new(msgs.Float64).TypeName(), ros.Reliable)
	n.NewInbox().Subscribe("/runstop", new(msgs.Runstop), nil, func(time.Duration) {}, ros.Optional)
	return n.Start()
}}

// hollowROS builds libraries that have ROS's names, less one, and do nothing. rcl_init prints its arguments.
func hollowROS(t *testing.T, less string) (env []string) {
	t.Helper()
	const support = "rosidl_typesupport_c__get_message_type_support_handle__"
	sources := map[string]string{
		"std_msgs__rosidl_typesupport_c":       "long " + support + "std_msgs__msg__Float64() { return 1; }",
		"rcl_interfaces__rosidl_typesupport_c": "long " + support + "rcl_interfaces__msg__Log() { return 1; }",
		"rmw_hollow":                           "",
		"rcl": `int dprintf(int, const char *, ...);
			const char *rmw_get_implementation_identifier() { return "rmw_hollow"; }
			int rcl_init(int n, char **argv) { for (int i = 1; i < n; i++) dprintf(2, "%s ", argv[i]); return 0; }`,
	}
	required, _, _ := strings.Cut(string(must.Get(os.ReadFile("rcl/abi.h"))), "RCL_IRON_ONLY")
	for _, m := range regexp.MustCompile(`(?m)^  F\([^,]+, (\w+)`).FindAllStringSubmatch(required, -1) {
		if m[1] != less && !strings.Contains(sources["rcl"], m[1]+"(") {
			sources["rcl"] += fmt.Sprintf("\nint %s() { return 0; }", m[1])
		}
	}
	delete(sources, less)
	dir := t.TempDir()
	for name, source := range sources {
		compile(t, source, filepath.Join(dir, "lib"+name+".so"))
	}
	return []string{"AMENT_PREFIX_PATH=" + dir, "LD_LIBRARY_PATH=" + dir, "RMW_IMPLEMENTATION=rmw_hollow", "ROS_DISTRO=lyrical"}
}

func TestChoiceOfTransport(t *testing.T) {
	if os.Getenv("LD_LIBRARY_PATH") != "" {
		t.Skip("skipped: the test needs LD_LIBRARY_PATH for itself")
	}
	const noROS, enforce = "-", "ROS_SECURITY_ENABLE=true ROS_SECURITY_STRATEGY=Enforce"
	for _, tt := range []struct {
		less, wanted, env string
		code              int
		says              string
	}{
		{noROS, "auto", "", 0, "transport cyclone: no ROS 2 is sourced"},
		{noROS, "rcl", "", 1, "transport is rcl, but no ROS 2 is sourced"},
		{noROS, "auto", enforce, 1, "security needs the transport rcl, but no ROS 2"},
		{noROS, "auto", "ROS_SECURITY_ENABLE=true", 0, "running unsecured"},
		{"", "auto", "", 0, `(?s)--enclave /car .*transport rcl, on rmw_hollow: ROS 2 lyrical .*leaving out /runstop`},
		{"", "rcl", "ROS_DISTRO=foxy", 1, "ROS 2 foxy is not supported"},
		{"", "cyclone", "", 0, "transport cyclone: the parameter"},
		{"rcl_take_request", "rcl", "", 1, "lacks the function rcl_take_request"},
		{"rcl_take_request", "auto", "", 0, "WARN.*transport cyclone: librcl.so lacks the function rcl_take_request"},
		{"rmw_hollow", "auto", "", 0, "transport cyclone: RMW_IMPLEMENTATION is rmw_hollow, which is not installed"},
		{"std_msgs__rosidl_typesupport_c", "auto", "", 0, "transport cyclone: ROS lacks the type std_msgs/msg/Float64"},
		{"std_msgs__rosidl_typesupport_c", "auto", enforce, 1, "Enforce.*lacks the type std_msgs/msg/Float64"},
	} {
		t.Run(tt.less+" "+tt.wanted, func(t *testing.T) {
			cmd := ddstest.NewDomain(t).Self("chooser", "--ros-args", "--enclave", "/car", "-p", "transport:="+tt.wanted)
			if tt.less != noROS {
				cmd.Env = append(cmd.Env, hollowROS(t, tt.less)...)
			}
			cmd.Env = append(cmd.Env, strings.Fields(tt.env)...)
			p := ddstest.Start(t, cmd)
			if code := p.Wait(); code != tt.code || !regexp.MustCompile(tt.says).MatchString(p.Output()) {
				t.Errorf("exit code %d, want %d and %q", code, tt.code, tt.says)
			}
		})
	}
}

func compile(t *testing.T, source, library string) {
	t.Helper()
	cmd := exec.Command("gcc", "-shared", "-fPIC", "-xc", "-", "-o", library)
	cmd.Stdin = strings.NewReader(source)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}

func TestACycloneOfAnotherVersionIsRefused(t *testing.T) {
	dir := t.TempDir()
	compile(t, "", filepath.Join(dir, "libddsc.so.0.8.2"))
	for _, name := range []string{"libddsc.so.0", "libddsc.so.0debian"} {
		must.Do(os.Symlink("libddsc.so.0.8.2", filepath.Join(dir, name)))
	}
	cmd := ddstest.NewDomain(t).Self("chooser", "--ros-args", "-p", "transport:=cyclone")
	cmd.Env = append(cmd.Env, "LD_LIBRARY_PATH="+dir)
	if p := ddstest.Start(t, cmd); p.Wait() != 1 || !regexp.MustCompile(`is version 0\.8, .* built for 0\.\d+.*Foxy`).MatchString(p.Output()) {
		t.Error(p.Output())
	}
}
