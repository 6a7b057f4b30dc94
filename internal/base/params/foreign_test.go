package params

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

func TestFilesThatROSAcceptsStartANode(t *testing.T) {
	const start = "/**:\n  ros__parameters:\n    samples: 7\n"
	for _, tt := range []struct {
		text, warning string
		samples       int
	}{
		{start + "    robot_name: r2\n    wheels: {radii: [1, 2]}\n", "no parameter of dmdmpc: robot_name, wheels.radii", 7},
		{start + "    start_type_description_service: false\n    qos_overrides: {/tf: {publisher: {depth: 1}}}\n", "", 7},
		{"/camera: {ros__parameters: {samples: 7}}", "no section applies to the node /dmdmpc; it has /camera", Defaults().Samples},
		{"# nothing\n", "sets no parameters", Defaults().Samples},
		{start + "    samples: 0x10\n", "", 16},
		{start + "    samples: 010\n", "line 4: 010 is octal, as in ROS, so samples is 8", 8},
	} {
		file, v := filepath.Join(t.TempDir(), "shared.yaml"), Defaults()
		must.Do(os.WriteFile(file, []byte(tt.text), 0o600))
		warnings, err := v.ApplyFile(file, "/dmdmpc")
		if all := strings.Join(warnings, ""); err != nil || v.Samples != tt.samples || !strings.Contains(all, tt.warning) || (all == "") != (tt.warning == "") {
			t.Errorf("%q: samples %d, warnings %q, error %v", tt.text, v.Samples, warnings, err)
		}
	}
}

func TestSlipsAndBareStrangersAreErrors(t *testing.T) {
	for _, text := range []string{"/**: {ros__parameters: {Target-Speed: 1}}", "/**: {ros__parameters: {car: {grib: 1}}}", "robot_name: r2"} {
		file, v := filepath.Join(t.TempDir(), "p.yaml"), Defaults()
		must.Do(os.WriteFile(file, []byte(text), 0o600))
		if _, err := v.ApplyFile(file, "/dmdmpc"); err == nil || !strings.Contains(err.Error(), "unknown parameter") {
			t.Errorf("%q: error %v", text, err)
		}
	}
}

// The values are strtoll's with base 0, or strtod's where that fails.
func TestIntegersAreReadAsInC(t *testing.T) {
	for text, want := range map[string]int64{"0x10": 16, "-0XfF": -255, "+12": 12, "010": 8, "007": 7, "089": 89, "0": 0} {
		if whole, number := must.Get(parse(Int, text)), must.Get(parse(Float, text)); whole.Int != want || number.Float != float64(want) {
			t.Errorf("%s is %v and %v, want %d", text, whole, number, want)
		}
	}
	for _, text := range []string{"0b11", "0o17", "1_000", "0x", "0x1_0"} {
		if _, err := parse(Int, text); err == nil {
			t.Errorf("%s is taken for an integer", text)
		}
	}
}
