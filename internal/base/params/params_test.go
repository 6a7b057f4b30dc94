package params

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/shareddata"
)

func TestDeclarationsAreSound(t *testing.T) {
	v, seen := Defaults(), map[string]bool{}
	if err := v.Validate(); err != nil {
		t.Error(err)
	}
	for _, p := range Table() {
		if seen[p.Name] || !strings.Contains(Help(), "  "+p.Name+" = ") {
			t.Errorf("%s is declared twice, or missing from the help", p.Name)
		}
		seen[p.Name] = true
		if err := v.Set(p.Name, p.Default.String()); err != nil || p.Get(&v) != p.Default {
			t.Errorf("%s does not read its own default back: %v", p.Name, err)
		}
	}
}

func TestSet(t *testing.T) {
	t.Setenv("HOME", "/home/someone")
	got, want := Defaults(), Defaults()
	for _, pair := range [][2]string{
		{"samples", "5"}, {"samples", " 64"}, {"target_speed", "7"}, {"lambda", "1.0e-05"}, {"use_sim_time", "True"},
		{"sender", "'quoted'"}, {"model", "~/net.npz"}, {"costmap", "maps/a.npz"},
	} {
		if err := got.Set(pair[0], pair[1]); err != nil {
			t.Error(err)
		}
	}
	want.Samples, want.TargetSpeed, want.Lambda, want.UseSimTime = 64, 7, 1e-5, true
	want.Sender, want.Model, want.Costmap = "quoted", "/home/someone/net.npz", "maps/a.npz"
	if got != want {
		t.Errorf("these differ: %v", Changed(&got, &want))
	}
}

func TestBadValuesAreRefusedAndChangeNothing(t *testing.T) {
	for pair, want := range map[[2]string]string{
		{"sampels", "1"}:                    `the nearest is "samples"`,
		{"Target-Speed", "1"}:               `the nearest is "target_speed"`,
		{"samples", "0"}:                    "parameter samples: 0 is outside its range",
		{"samples", "1.000"}:                "not an integer",
		{"samples", "99999999999999999999"}: "too large",
		{"lambda", "NaN"}:                   "not a finite number",
		{"lambda", "-inf"}:                  "not a finite number",
		{"lambda", "1e999"}:                 "not a finite number",
		{"lambda", ""}:                      "not a finite number",
		{"lambda", "6,67"}:                  "decimal point",
		{"kernel", "sse"}:                   "not one of auto, avx512",
		{"use_sim_time", "maybe"}:           "neither true nor false",
	} {
		v := Defaults()
		if err := v.Set(pair[0], pair[1]); err == nil || !strings.Contains(err.Error(), want) || v != Defaults() {
			t.Errorf("%v: got %v, want %q", pair, err, want)
		}
	}
}

func TestPutTakesAnIntegerForAFloatOnly(t *testing.T) {
	v := Defaults()
	lambda, _ := Lookup("lambda")
	samples, _ := Lookup("samples")
	if err := lambda.Put(&v, Value{Kind: Int, Int: 3}); err != nil || v.Lambda != 3 {
		t.Error(v.Lambda, err)
	}
	if err := samples.Put(&v, Value{Kind: Float, Float: 3}); err == nil {
		t.Error("a float passed for an integer")
	}
}

func TestValidateNamesEveryProblem(t *testing.T) {
	v := Defaults()
	v.Horizon, v.Sender = -1, "no spaces"
	if err := v.Validate(); err == nil || !strings.Contains(err.Error(), "horizon") || !strings.Contains(err.Error(), "sender") {
		t.Error(err)
	}
}

func load(t *testing.T, text, node string) (Values, string, error) {
	t.Helper()
	file, v := filepath.Join(t.TempDir(), "params"), Defaults()
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	err := v.LoadFile(file, node)
	return v, file, err
}

func TestFile(t *testing.T) {
	const text = "\uFEFF/**:\r\n  ros__parameters: &common\r\n    samples: 10\r\n    horizon: 20 # \xb0\r\n" + `
/camera:
  ros__parameters:
    samples: 99
    sizes: !!python/tuple
    - 640
    exposure: 3
robot1:
  controller:
    ros__parameters:
      <<: *common
      samples: 30
      car: {grip: 0.5}
      car.delay: 0
      model: ../net.npz
      costmap: builtin:oval
`
	for _, node := range []string{"/robot1/controller", Offline} {
		got, file, err := load(t, text, node)
		want := Defaults()
		want.Samples, want.Horizon, want.Costmap = 30, 20, "builtin:oval"
		want.Model = filepath.Join(filepath.Dir(filepath.Dir(file)), "net.npz")
		_, _ = want.Set("car.grip", "0.5"), want.Set("car.delay", "0")
		if err != nil || got != want {
			t.Errorf("%q: %v; these differ: %v", node, err, Changed(&got, &want))
		}
	}
}

func TestWhichSectionsApply(t *testing.T) {
	for pattern, applies := range map[string]bool{
		"/**": true, "**": true, "/a/b/c": true, "a/b/c": true, "/**/c": true, "/a/**": true, "/a/*/c": true, "/**/a/b/c": true,
		"/*": false, "c": false, "/*/c": false, "/a/b": false, "/a/b/c/d": false, "/**/b": false,
	} {
		v, _, err := load(t, fmt.Sprintf("%q: {ros__parameters: {samples: 3}}", pattern), "/a/b/c")
		if applies != (v.Samples == 3) || applies != (err == nil) {
			t.Errorf("%s: samples %d, %v", pattern, v.Samples, err)
		}
	}
	if v, _, err := load(t, "samples: 3\ncar:\n  grip: 0.5\n", "/a"); err != nil || v.Samples != 3 {
		t.Errorf("bare names: %v", err)
	}
}

func TestBadFilesNameTheFileAndTheLine(t *testing.T) {
	const start = "/**:\n  ros__parameters:\n    horizon: 7\n"
	for text, want := range map[string]string{
		start + "    sampels: 1\n":                    `line 4: unknown parameter "sampels"; the nearest is "samples"`,
		start + "    lambda: .nan\n":                  "line 4: parameter lambda",
		start + "    lambda: !!python/tuple [1, 2]\n": "line 4: parameter lambda: takes one float, but has a list",
		start + "    model:\n":                        "line 4: parameter model: takes one string, but has no value",
		start + "    model: caf\xe9.npz\n":            "line 4: parameter model: \"caf\uFFFD.npz\" is in a legacy code page",
		start + "  samples: 1\n":                      "line 4: /**.samples stands outside",
		start + "\tsamples: 1\n":                      "not valid YAML",
		start + "    a: &loop {b: *loop}\n":           "levels",
		start + strings.Repeat("#", maxFileBytes):     "larger than the limit",
		"dmdmpc:\n  ros_parameters:\n    samples: 1":  "line 3: dmdmpc.ros_parameters.samples stands outside",
		"ros__parameters:\n  samples: 1\n":            "line 1: ros__parameters must be indented",
		"/camera: {ros__parameters: {exposure: 1}}":   "it has /camera",
		"# nothing\n":                                 "it sets no parameters",
		"t,x,y\n":                                     "line 1: expected",
	} {
		for _, node := range []string{"/dmdmpc", Offline} {
			v, file, err := load(t, text, node)
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), file) || v != Defaults() {
				t.Errorf("%.80q for %q: got %v, want %q", text, node, err, want)
			}
		}
	}
}

func TestOfflineDoesNotBlendTwoCars(t *testing.T) {
	const text = "/a/dmdmpc: {ros__parameters: {samples: 1}}\n/b/dmdmpc: {ros__parameters: {samples: 2}}\n"
	if _, _, err := load(t, text, Offline); err == nil || !strings.Contains(err.Error(), "--node") {
		t.Error(err)
	}
}

func TestLaunchFileIsReadAsARealNodeReadsIt(t *testing.T) {
	text, textErr := os.ReadFile(shareddata.Path(t, "ros2/launch_params.yaml"))
	parsed, parsedErr := os.ReadFile(shareddata.Path(t, "ros2/launch_params.parsed.json"))
	var want map[string]struct {
		Type  string
		Value json.RawMessage
	}
	if err := json.Unmarshal(parsed, &want); err != nil {
		t.Fatal(textErr, parsedErr, err)
	}
	sections, err := parseSections(string(text))
	if err != nil || len(sections) != 1 || sections[0].name() != "/robot1/controller" || len(sections[0].entries) != len(want) {
		t.Fatal(sections, err)
	}
	kinds := map[string]Kind{"bool": Bool, "integer": Int, "double": Float, "string": String}
	for _, e := range sections[0].entries {
		kind, scalar := kinds[want[e.name].Type]
		got, err := parse(kind, e.text)
		expected, _ := parse(kind, string(want[e.name].Value))
		if kind == String {
			_ = json.Unmarshal(want[e.name].Value, &expected.Text)
		}
		// No parameter takes an infinity.
		if scalar != (e.shape == "") || scalar && got != expected || (err != nil) != (e.name == "unbounded") {
			t.Errorf("%s: got %+v (%v), want %s", e.name, got, err, want[e.name].Value)
		}
	}
}

func FuzzFile(f *testing.F) {
	f.Add("/**:\n  ros__parameters: &a\n    samples: 1\n    car: {grip: 0.5}\nb: {ros__parameters: *a}\n")
	f.Fuzz(func(t *testing.T, text string) {
		v := Defaults()
		if _, err := v.load(text, "/", Offline); err != nil && v != Defaults() {
			t.Error("a refused file changed a value")
		}
		for _, p := range Table() {
			if err := p.check(p.Get(&v)); err != nil {
				t.Error(err)
			}
		}
	})
}
