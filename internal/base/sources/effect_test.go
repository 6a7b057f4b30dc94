package sources

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/params"
)

func TestNoShippedProfileSetsWhatHasNoEffect(t *testing.T) {
	profiles, _ := filepath.Glob("../../../config/*.yaml")
	if len(profiles) == 0 {
		t.Fatal("no profiles")
	}
	for _, file := range profiles {
		v := params.Defaults()
		if notes, err := Apply(&v, params.Offline, []Setting{{File: file}}); err != nil || notes.Warnings != nil {
			t.Errorf("%s: %v, %q", file, err, notes.Warnings)
		}
	}
}

func TestASettingWithNoEffectIsNamedWhereverItWasSet(t *testing.T) {
	file := filepath.Join(t.TempDir(), "car.yaml")
	if err := os.WriteFile(file, []byte("speed_weight: 8.0\n"), 0o600); err != nil { // which is the default
		t.Fatal(err)
	}
	t.Setenv("DMDMPC_SLIP_WEIGHT", "3")
	v := params.Defaults()
	notes, err := Apply(&v, params.Offline, []Setting{{File: file}, {Name: "smoothing", Text: "true"}, {Name: "dynamics", Text: "physics"}})
	for _, name := range []string{"speed_weight", "slip_weight", "smoothing"} {
		if err != nil || len(notes.Warnings) != 3 || !strings.Contains(strings.Join(notes.Warnings, "\n"), " "+name+" has no effect") {
			t.Errorf("%s: %v, %q", name, err, notes.Warnings)
		}
	}
}
