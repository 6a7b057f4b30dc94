package autorally

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/sources"
)

func imported(t *testing.T, text string) (*Import, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "team.launch")
	must.Do(os.WriteFile(path, []byte(text), 0o600))
	return Read(path)
}

func controller(body string) string {
	return `<launch><node pkg="autorally_control" type="path_integral_nn" name="mppi">` + body + `</node></launch>`
}

func TestALaunchFileBecomesAParameterFileWithNoWarning(t *testing.T) {
	t.Setenv("TEAM_FILES", "/data/a: #b")
	m, err := imported(t, `<?xml version="1.0" encoding="ISO-8859-1"?>
<launch>
  <arg name="speed" default="7.5"/> <arg name="wet" value="false"/>
  <group unless="$(arg wet)">
    <node type="nodelet" args="load autorally_control/MPPINodelet manager">
      <param name="steering_coeff" value="0.5"/> <param name="steering_std" value=".25"/>
      <param name="gamma" value=".125"/> <param name="hz" value="40"/> <param name="num_timesteps" value="160"/>
      <param name="desired_speed" value="$(arg speed)"/> <param name="desired_speed" value="2" if="$(arg wet)"/>
      <!-- <param name="num_iters" value="9"/> -->
      <param name="model_path" value="$(env TEAM_FILES)/net.npz"/> <param name="map_path" value="$(find maps)/yard.npz"/>
      <param name="min_steering" value="-0.8"/> <param name="max_slip_angle" value="3.14"/> <param name="x_pos" value="1"/>
      <rosparam>{l1_cost: true, crash_coeff: 500, slip_penalty: 7, discount: 0.9}</rosparam>
    </node>
  </group>
  <node type="lap_stats.py"><param name="tag" value="x"/></node>
</launch>`)
	if err != nil {
		t.Fatal(err)
	}
	file, v := filepath.Join(t.TempDir(), "team.yaml"), params.Defaults()
	must.Do(atomicfile.Write(file, m.Write))
	if notes, err := sources.Apply(&v, "/dmdmpc", []sources.Setting{{File: file}}); err != nil || notes.Warnings != nil {
		t.Fatal(notes, err)
	}
	want := params.Defaults()
	want.StepSize, want.Smoothing, want.ForwardSpeed, want.Model = 1, true, true, "/data/a: #b/net.npz"
	want.Lambda, want.TimeStep, want.Horizon, want.TargetSpeed, want.MaxLeftSteering, want.SlipAngle = 8, 0.025, 160, 7.5, 0.8, 1.57
	want.SpeedExponent, want.OffTrackPenalty, want.SlipWeight, want.SlipSquareWeight, want.Discount = 1, 500, 500, 7, 0.9
	want.SteeringWeight, want.SteeringStd, want.ThrottleStd = 4, 0.5, 0.6 // a plan of 4 s halves the noise again
	for _, p := range params.Changed(&v, &want) {
		if p.Kind != params.Float || math.Abs(p.Get(&v).Float-p.Get(&want).Float) > 1e-9 {
			t.Errorf("%s is %s, want %s", p.Name, p.Get(&v), p.Get(&want))
		}
	}
	if !slices.EqualFunc(m.Dropped, []string{"map_path", "x_pos"}, func(l Line, name string) bool { return l.Name == name && l.Fate != "" }) {
		t.Errorf("dropped %q", m.Dropped)
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"import launch": "not a ROS 1 launch file",
		`<launch><include file="path_integral_nn.launch"/></launch>`:    "starts 0 MPPI controllers",
		controller(`</node><node type="path_integral_bf">`):             "starts 2 MPPI controllers",
		controller(`<param name="gamma" value="0"/>`):                   "gamma: parameter lambda",
		controller(`<param name="desired_speed" value="$(arg none)"/>`): `desired_speed: "$(arg none)" is not a number`,
		controller(`<param name="hz" value="50" if="$(eval 1 == 1)"/>`): "want true or false",
		controller(`<rosparam file="$(find team)/mppi.yaml"/>`):         "put its whole path",
	} {
		if _, err := imported(t, text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
