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
		applied, err := v.ApplyFile(file, "/dmdmpc")
		if all := strings.Join(applied.Warnings, ""); err != nil || v.Samples != tt.samples || !strings.Contains(all, tt.warning) || (all == "") != (tt.warning == "") {
			t.Errorf("%q: samples %d, warnings %q, error %v", tt.text, v.Samples, applied.Warnings, err)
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

func applyText(t *testing.T, text, node string) (Values, error) {
	t.Helper()
	file, v := filepath.Join(t.TempDir(), "p.yaml"), Defaults()
	must.Do(os.WriteFile(file, []byte(text), 0o600))
	_, err := v.ApplyFile(file, node)
	return v, err
}

func sectionOf(name, entries string) string {
	return "'" + name + "': {ros__parameters: {" + entries + "}}\n"
}

func TestASectionThatMissesTheNodeIsRefused(t *testing.T) {
	const limits = "auto_start: false, max_speed: 1.5"
	shared := sectionOf("/**", "use_sim_time: false") + sectionOf("/car1/**", "robot_name: r2")
	for name, entries := range map[string]string{
		"/dmdmpc": limits, "/car2/dmdmpc": "samples: 7", "/*": limits, "/car1/dmdmpc_node": "samples: 7", "/car1/dmdmcp": "samples: 7",
		"/controller": "max_speed: 1.5", "/mpc": "samples: 7, horizon: 9",
	} {
		for _, rest := range []string{"", shared} {
			_, err := applyText(t, rest+sectionOf(name, entries), "/car1/dmdmpc")
			if err == nil || !strings.Contains(err.Error(), "section "+name+" ") || !strings.Contains(err.Error(), "node is /car1/dmdmpc") {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func TestOtherNodesSectionsAreSkipped(t *testing.T) {
	const slow = "max_speed: 1.5"
	for text, node := range map[string]string{
		sectionOf("/car1/dmdmpc", slow) + sectionOf("/car2/dmdmpc", "max_speed: 3"):    "/car1/dmdmpc",
		sectionOf("/car1/**", slow) + sectionOf("/car2/**", "max_speed: 3"):            "/car1/dmdmpc",
		sectionOf("/**/dmdmpc", slow):                                                  "/car1/dmdmpc",
		sectionOf("/**", slow) + sectionOf("dmdmpc_car", "car.grip: 0.5, seed: 2"):     "/dmdmpc",
		sectionOf("/**", slow) + sectionOf("dmdmpc", "max_speed: 3"):                   "/dmdmpc_car",
		sectionOf("/**", slow) + sectionOf("smoother", "max_speed: 3, a: 1, servo: 2"): "/dmdmpc",
	} {
		if v, err := applyText(t, text, node); err != nil || v.MaxSpeed != 1.5 {
			t.Errorf("%s: %v, %v", text, v.MaxSpeed, err)
		}
	}
}

func TestUnknownNamesThatAreMeantForUsAreErrors(t *testing.T) {
	const robot = "robot_name: r2, port: 7, "
	texts := []string{sectionOf("dmdmpc", "colour: red"), sectionOf("/**", "samples: 7, horizon: 9, colour: red")}
	for _, name := range []string{"vehicle.max_speed", "vehicle.colour", "speed_limit", "desired_speed", "maxVelocity", "vmax", "max_vel_x", "THROTTLE_CAP", "speed"} {
		texts = append(texts, sectionOf("/**", robot+name+": 1.5"))
	}
	for _, text := range texts {
		for _, node := range []string{Offline, "/dmdmpc"} {
			if _, err := applyText(t, text, node); err == nil || !strings.Contains(err.Error(), "unknown parameter") {
				t.Errorf("%s: %v", text, err)
			}
		}
	}
	for _, name := range []string{"speed_to_erpm_gain", "max_log_level", "serial_speed", "max_range", "topic_prefix"} {
		if _, err := applyText(t, sectionOf("/**", robot+name+": 1.5"), "/dmdmpc"); err != nil {
			t.Error(err)
		}
	}
}
