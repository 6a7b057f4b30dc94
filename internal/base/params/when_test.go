package params

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestConditionsNameRealParametersAndValues(t *testing.T) {
	for _, p := range Table() {
		if _, err := Lookup(p.See); p.See != "" && err != nil {
			t.Errorf("%s: %v", p.Name, err)
		}
		for _, test := range slices.Concat(p.When...) {
			for _, word := range test.words {
				if v := Defaults(); v.Set(test.name, word) != nil {
					t.Errorf("%s: %s cannot be %s", p.Name, test.name, word)
				}
			}
		}
	}
}

func TestNoEffectSaysWhyAndWhatToUse(t *testing.T) {
	v := Defaults()
	v.Dynamics, v.Model = "physics", "car.npz"
	got := v.NoEffect([]string{"slip_weight", "target_speed", "elite_fraction", "model"})
	want := []string{
		"parameter model has no effect: it applies only when dynamics is network or hybrid",
		"parameter elite_fraction has no effect: it applies only when loss is elite",
		"parameter slip_weight has no effect: it applies only when dynamics is network; see physics.slip_weight",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAThrottleLimitIsRefusedWhereNoThrottleIsSent(t *testing.T) {
	v := Defaults()
	v.Dynamics, v.Chassis, v.MaxThrottle = "physics", "ackermann", 0.1
	if err := v.Validate(); !strings.Contains(fmt.Sprint(err), "use max_speed") {
		t.Errorf("got %v", err)
	}
}

func TestAutoRallysNamesGetOurs(t *testing.T) {
	for _, n := range AutoRallyNames {
		if _, err := Lookup(n.Ours); n.Ours != "" && err != nil {
			t.Errorf("%s: %v", n.Theirs, err)
		}
		if _, err := Lookup(n.Theirs); (err == nil) != (n.Theirs == n.Ours) || err != nil && !strings.Contains(err.Error(), n.Ours) {
			t.Errorf("%s: got %v", n.Theirs, err)
		}
	}
	if _, err := Lookup("gamma"); !strings.Contains(fmt.Sprint(err), "reciprocal") {
		t.Errorf("got %v", err)
	}
}

func TestAnOldRecordDropsWhatPhysicsThenIgnored(t *testing.T) {
	old := map[string]string{"dynamics": "physics", "chassis": "ackermann", "shift": "zero", "max_throttle": "0.1"}
	if v, _, err := FromRecord(old); err != nil || v.Shift != "auto" || v.MaxThrottle != Defaults().MaxThrottle {
		t.Errorf("got shift %s, max_throttle %g, %v", v.Shift, v.MaxThrottle, err)
	}
	old["physics.offset_std"] = "0.33"
	if v, _, _ := FromRecord(old); v.Shift != "zero" {
		t.Errorf("a new record's shift became %s", v.Shift)
	}
}
