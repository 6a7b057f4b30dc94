package ros

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func parse(t *testing.T, line string) *Args {
	t.Helper()
	a, err := ParseArgs(strings.Fields(line), "dmdmpc")
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestNamesResolveAsInRcl(t *testing.T) {
	const launched = "--own x --ros-args --log-level debug --ros-args -r __node:=controller -r __ns:=/robot1 " +
		"-r odom:=/odometry/filtered -r ~/plan:=plan"
	for _, tt := range []struct{ line, name, want string }{
		{"--ros-args", "~/plan", "/dmdmpc/plan"},
		{launched, "odom", "/odometry/filtered"},
		{launched, "~/plan", "/robot1/plan"},
		{launched, "~/costmap", "/robot1/controller/costmap"},
		{launched, "/odom", "/odom"},
		{"--ros-args -r a:=b -r a:=c -r b:=d", "/a", "/b"},
		{"--ros-args -r other:a:=b -r dmdmpc:a:=c", "/a", "/c"},
		{"--ros-args -r rosservice://a:=b -r dmdmpc:rostopic:///a:={node}/c", "/a", "/dmdmpc/c"},
		{"--ros-args -r dmdmpc:__name:=x -r __node:=y -r x:__ns:=/n/m", "~", "/n/m/x"},
		{"--ros-args -r __ns:=/ -- --ros-args --remap /a:=~/b", "a", "/dmdmpc/b"},
	} {
		if got, err := parse(t, tt.line).resolve(tt.name, topicScheme); got != tt.want || err != nil {
			t.Errorf("%s: %s resolves to %s (%v), want %s", tt.line, tt.name, got, err, tt.want)
		}
	}
	if own := parse(t, launched+" -- y").Own; !slices.Equal(own, []string{"--own", "x", "y"}) {
		t.Errorf("own arguments = %q", own)
	}
}

func TestBadArgumentsNameTheirCause(t *testing.T) {
	for line, want := range map[string]string{
		"--laps 3":                     "before --ros-args",
		"-p":                           "needs a value",
		"-p samples=3":                 "NAME:=VALUE",
		"-r __node:=2fast":             "not start with a digit",
		"-r __ns:=robot":               "must start with a slash",
		"-r __ns:=/robot/":             "each part",
		"-r a:=b//c":                   "a:=b//c",
		"-r a:=":                       "the remapping a:=",
		"--log-level loud":             "debug, info",
		"-p smaples:=3":                `"samples"`,
		"-p cpus:=3-1":                 "parameter cpus",
		"--params-file /no/such/.yaml": "/no/such/.yaml",
	} {
		a, err := ParseArgs(strings.Fields("--ros-args "+line), "dmdmpc")
		if err == nil {
			_, err = a.Values()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error = %v, want one with %q", line, err, want)
		}
	}
}

func TestLaterSettingsWin(t *testing.T) {
	file := filepath.Join(t.TempDir(), "launch_params_x")
	text := "/robot1/g:\n  ros__parameters: {lambda: 3, samples: 64}\n/dmdmpc:\n  ros__parameters: {horizon: 7}\n"
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	v, err := parse(t, "--ros-args -p use_sim_time:=True -p lambda:=1 --params-file "+file+
		" -p g:samples:=32 -p other:samples:=16 -r __node:=g -r __ns:=/robot1").Values()
	if err != nil || !v.UseSimTime || v.Lambda != 3 || v.Samples != 32 || v.Horizon == 7 {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestLogLevels(t *testing.T) {
	for line, want := range map[string]string{
		"":                  "INFO WARN ERROR",
		"--log-level DEBUG": "DEBUG INFO WARN ERROR",
		"--log-level a:=error --log-level debug --log-level a.dmd:=info": "ERROR",
		"--log-level a.dmdmpc:=warn --log-level a:=error":                "WARN ERROR",
		"--disable-stdout-logs":                                          "",
	} {
		var console strings.Builder
		l := newLogger(parse(t, "--ros-args -r __ns:=/a "+line), &console)
		for _, log := range []func(string, ...any){l.Debugf, l.Infof, l.Warnf, l.Errorf} {
			log("text")
		}
		l.close()
		<-l.drained
		var got []string
		for line := range strings.Lines(console.String()) {
			if strings.HasSuffix(line, "] [a.dmdmpc]: text\n") {
				got = append(got, line[1:strings.Index(line, "]")])
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: logged %v, want %s", line, got, want)
		}
	}
}
