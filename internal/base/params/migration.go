package params

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A migration says how one parameter differs from what an earlier release stored.
type migration struct {
	// retired says what has taken the place of a parameter that no longer exists.
	retired string
	// unrecorded is the value for a flight record that is older than the parameter, where the default would be wrong.
	unrecorded string
	// formerDefault is what an older sweep stored when nobody set the parameter.
	formerDefault string
	// ignored says when a flight record from before physics.offset_std holds a value that had no effect, and would have one now.
	ignored func(v *Values) bool
}

func withPhysics(v *Values) bool    { return v.Dynamics != "network" }
func withNoThrottle(v *Values) bool { return v.Chassis == "ackermann" }

// migrations is the one table by which parameter files, flight records and sweeps of earlier releases still open.
var migrations = map[string]migration{
	"hand_over":        {retired: "a hybrid now keeps to one planner; config/network_race.yaml drives with the network alone"},
	"hand_over_slip":   {retired: "it went with hand_over"},
	"sensors":          {retired: "every sensor is now checked against the poses"},
	"dead_man_button":  {unrecorded: "-1"},
	"wait_for_scan":    {unrecorded: "false"},
	"open_loop":        {unrecorded: "true"},
	"car.lidar":        {formerDefault: "false"},
	"shift":            {formerDefault: "zero", ignored: withPhysics},
	"limits":           {ignored: withPhysics},
	"divergence":       {ignored: withPhysics},
	"learn_covariance": {ignored: withPhysics},
	"min_throttle":     {ignored: withNoThrottle},
	"max_throttle":     {ignored: withNoThrottle},
}

// Retired returns a warning for the name of a parameter that only earlier releases had.
func Retired(name string) (warning string, retired bool) {
	reason := migrations[name].retired
	if reason == "" || exists(name) {
		return "", false
	}
	return fmt.Sprintf("%s is retired, and has no effect: %s", name, reason), true
}

func exists(name string) bool {
	return slices.ContainsFunc(table(), func(p Param) bool { return p.Name == name })
}

// FromRecord returns the values of a flight record, which has the text of every parameter of its release.
func FromRecord(recorded map[string]string) (v Values, warnings []string, err error) {
	v = Defaults()
	var newer, unknown []string
	for _, p := range table() {
		text, ok := recorded[p.Name]
		if !ok {
			text = migrations[p.Name].unrecorded
		}
		if !ok && text == "" {
			newer = append(newer, p.Name)
		} else if err := p.Restore(&v, text); err != nil {
			return v, nil, err
		}
	}
	for _, p := range table() {
		if ignored := migrations[p.Name].ignored; ignored != nil && recorded["physics.offset_std"] == "" && ignored(&v) {
			p.store(&v, p.Default)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(recorded)) {
		if _, retired := Retired(name); !retired && !exists(name) {
			unknown = append(unknown, name)
		}
	}
	if newer != nil {
		warnings = append(warnings, "the record is older than these parameters, which keep their defaults: "+some(newer))
	}
	if unknown != nil {
		warnings = append(warnings, fmt.Sprintf("the record sets parameters that this release lacks: %.500s", strings.Join(unknown, ", ")))
	}
	return v, warnings, nil
}

// Restore stores a value that was written with String. It takes a string as it is, where Set would strip quotes.
func (p Param) Restore(v *Values, text string) error {
	if p.Kind == String {
		return p.Put(v, Value{Kind: String, Text: text})
	}
	return v.Set(p.Name, text)
}

// FromSweep returns the text of every parameter of this release, given those that a sweep stored, for a
// comparison with other's. One that it lacks has its default. If it lacks any of other's it is from an
// earlier release, and a former default counts as today's.
func FromSweep(stored, other map[string]string) map[string]string {
	texts, older := maps.Collect(maps.All(stored)), false
	maps.DeleteFunc(texts, func(name, _ string) bool { _, retired := Retired(name); return retired })
	for name := range other {
		_, known := stored[name]
		older = older || !known && exists(name)
	}
	for _, p := range table() {
		text, ok := texts[p.Name]
		if former := migrations[p.Name].formerDefault; !ok || older && former != "" && text == former && other[p.Name] != former {
			texts[p.Name] = p.Default.String()
		}
	}
	return texts
}
