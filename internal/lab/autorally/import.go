// Package autorally translates the launch file of AutoRally's MPPI controller into our parameters.
package autorally

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"dmdmpc/internal/base/params"
)

// Import is a translated launch file.
type Import struct {
	Values              params.Values
	Translated, Dropped []Line

	set map[string]string // our names, each with where its value came from
}

// Line says what became of one of their parameters.
type Line struct{ Name, Fate string }

// compiledIn is what their controller does whatever its launch file says.
var compiledIn = []setting{
	{"dynamics", "network"}, {"samples", "1920"}, {"step_size", "1"}, {"smoothing", "true"}, {"forward_speed", "true"},
}

// Read translates the launch file at path.
func Read(path string) (*Import, error) {
	l, err := readLaunch(path)
	if err != nil {
		return nil, err
	}
	m := &Import{Values: params.Defaults(), set: map[string]string{}}
	if err := m.translate(l); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func (m *Import) translate(l *launch) error {
	for _, s := range compiledIn {
		if err := m.put(s.name, s.text, "fixed in AutoRally"); err != nil {
			return err
		}
	}
	// The control costs are divided by the noise, so they come last.
	late := func(s setting) int { return strings.Count(s.name, "_coeff") }
	for _, s := range slices.SortedStableFunc(slices.Values(l.settings), func(a, b setting) int { return late(a) - late(b) }) {
		row, known := params.FindAutoRallyName(s.name)
		switch {
		case !known:
			m.drop(s.name, "not a parameter of AutoRally's MPPI")
		case row.Ours == "":
			m.drop(s.name, row.Note)
		case s.name == "model_path" && l.nodes[0] == "path_integral_bf":
			m.drop(s.name, "a basis-function model cannot be loaded; set model to a network")
		case strings.HasSuffix(s.name, "_path") && (strings.Contains(s.text, "$(") || !filepath.IsAbs(s.text)):
			m.drop(s.name, fmt.Sprintf("%.200s gives no whole path here; set %s yourself", s.text, row.Ours))
		default:
			if err := m.convert(row, s.text); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	for _, remap := range l.remaps {
		m.drop("remap", "remap "+remap+" on the node's command line, with -r")
	}
	m.keepTheirMeaning()
	return m.Values.Validate()
}

func (m *Import) drop(name, why string) { m.Dropped = append(m.Dropped, Line{name, why}) }

func (m *Import) put(ours, text, origin string) error {
	m.set[ours] = origin
	return m.Values.Set(ours, text)
}

func (m *Import) convert(row params.AutoRallyName, text string) (err error) {
	switch row.Ours {
	case "model", "costmap":
	case "speed_exponent":
		linear, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("%.60q is not true or false", text)
		}
		text = map[bool]string{true: "1", false: "2"}[linear]
	default:
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("%.60q is not a number", text)
		}
		text = strconv.FormatFloat(m.number(row.Ours, x), 'g', 10, 64)
	}
	m.Translated = append(m.Translated, Line{row.Theirs, row.Ours + " = " + text})
	if err = m.put(row.Ours, text, row.Theirs); err == nil && row.Ours == "off_track_penalty" {
		err = m.put("slip_weight", text, row.Theirs) // they charge a slide past max_slip_angle as a crash
	}
	return err
}

// number returns our value for theirs.
func (m *Import) number(ours string, x float64) float64 {
	switch v := &m.Values; ours {
	case "lambda", "time_step":
		return 1 / x
	case "max_left_steering":
		return -x
	case "slip_angle":
		return min(x, 1.57) // no slip angle is larger
	// Theirs is x·u·ε/σ² for a plan u and its noise ε: the part of x·(u+ε)²/2σ² that moves the plan.
	case "steering_weight":
		return x / (2 * v.SteeringStd * v.SteeringStd)
	case "throttle_weight":
		return x / (2 * v.ThrottleStd * v.ThrottleStd)
	}
	return x
}

// keepTheirMeaning undoes what we would do differently with the same numbers.
func (m *Import) keepTheirMeaning() {
	v := &m.Values
	if m.set["discount"] != "" && v.Discount == 0 { // which leaves nothing of their crash cost
		v.OffTrackPenalty, m.set["off_track_penalty"] = 0, "discount is 0"
	}
	if scale := params.NoiseScale(float64(v.Horizon) * v.TimeStep); scale < 1 {
		const origin, widest = "theirs, times the plan's length over 2 s", 2
		v.SteeringStd, v.ThrottleStd = math.Min(v.SteeringStd/scale, widest), math.Min(v.ThrottleStd/scale, widest)
		m.set["steering_std"], m.set["throttle_std"] = origin, origin
	}
}

// Write writes a ROS 2 parameter file.
func (m *Import) Write(w io.Writer) error {
	values := &yaml.Node{Kind: yaml.MappingNode}
	for _, p := range params.Table() {
		origin, ok := m.set[p.Name]
		if !ok {
			continue
		}
		value := &yaml.Node{Kind: yaml.ScalarNode, Value: p.Get(&m.Values).String()}
		if p.Path {
			value.Style = yaml.DoubleQuotedStyle
		}
		if origin != p.Name {
			value.LineComment = origin
		}
		values.Content = append(values.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: p.Name}, value)
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(map[string]map[string]*yaml.Node{"/**": {"ros__parameters": values}}); err != nil {
		return err
	}
	return encoder.Close()
}
