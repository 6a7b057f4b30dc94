package sources

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
)

func TestTheEnvironmentBeatsFilesAndLosesToTheCommandLine(t *testing.T) {
	file, single := Setting{File: filepath.Join(t.TempDir(), "a.yaml")}, Setting{Name: "target_speed", Text: "3"}
	must.Do(os.WriteFile(file.File, []byte("target_speed: 1\n"), 0o600))
	const fromVariable, fromLine = "target_speed is 2, from DMDMPC_TARGET_SPEED", "target_speed is 3, from the command line, which beats DMDMPC_TARGET_SPEED"
	for _, c := range []struct {
		variable string
		line     []Setting
		want     float64
		source   string
	}{
		{"", []Setting{file, single}, 3, ""},
		{"", []Setting{single, file}, 1, ""},
		{"2", nil, 2, fromVariable},
		{"2", []Setting{file}, 2, fromVariable},
		{"2", []Setting{file, single}, 3, fromLine},
		{"2", []Setting{single, file}, 3, fromLine},
	} {
		t.Setenv("DMDMPC_TARGET_SPEED", c.variable)
		v := params.Defaults()
		notes := must.Get(Apply(&v, params.Offline, c.line))
		if v.TargetSpeed != c.want || strings.Join(notes.Sources, "") != c.source {
			t.Errorf("%+v: %v, %q", c, v.TargetSpeed, notes)
		}
	}
}

func TestEveryParameterHasAVariableOfItsOwn(t *testing.T) {
	for _, p := range params.Table() {
		t.Run(p.Name, func(t *testing.T) {
			t.Setenv(variable(p.Name), `"`+p.Default.String()+`"`)
			v := params.Defaults()
			if notes, err := Apply(&v, params.Offline, nil); err != nil || len(notes.Sources) != 1 || len(notes.Warnings) != len(notes.NoEffect) {
				t.Error(notes, err)
			}
		})
	}
}

func TestDottedNamesAndWindowsLineEndings(t *testing.T) {
	t.Setenv("DMDMPC_CAR_GRIP", "0.6\r")
	t.Setenv("DMDMPC_TWIST_FRAME", "body\r")
	v := params.Defaults()
	if _, err := Apply(&v, params.Offline, nil); err != nil || v.CarGrip != 0.6 || v.TwistFrame != "body" {
		t.Error(v.CarGrip, v.TwistFrame, err)
	}
}

func TestBadVariablesAreRefused(t *testing.T) {
	for entry, want := range map[string]string{
		"DMDMPC_TARGET_SPEED=51":  "DMDMPC_TARGET_SPEED: parameter target_speed: 51 is outside its range",
		"DMDMPC_TARGET_SPEED=nan": "not a finite number",
		"DMDMPC_SMOOTHING=maybe":  "neither true nor false",
		"DMDMPC_CPUS=3-1":         "parameter cpus",
		"DMDMPC_TARGET_SPED=3":    "DMDMPC_TARGET_SPED names no parameter; the nearest is DMDMPC_TARGET_SPEED",
		"DMDMPC_target_speed=3":   "the nearest is DMDMPC_TARGET_SPEED",
		"DMDMPC_SPEED_LIMIT=1":    "DMDMPC_SPEED_LIMIT names no parameter",
		"DMDMPC_CAR.GRIP=1":       "the nearest is DMDMPC_CAR_GRIP",
	} {
		t.Run(entry, func(t *testing.T) {
			name, text, _ := strings.Cut(entry, "=")
			t.Setenv(name, text)
			v := params.Defaults()
			if _, err := Apply(&v, params.Offline, nil); err == nil || !strings.Contains(err.Error(), want) {
				t.Error(err)
			}
		})
	}
}

func TestOtherVariablesStopNothing(t *testing.T) {
	t.Setenv("DMDMPC_TEST_ROLE", "echo")
	t.Setenv("DMDMPC_WORKSPACE", "/opt")
	v := params.Defaults()
	notes := must.Get(Apply(&v, params.Offline, nil))
	if v != params.Defaults() || len(notes.Warnings) != 1 || !slices.Contains(strings.Fields(notes.Warnings[0]), "DMDMPC_WORKSPACE") {
		t.Error(notes)
	}
}

func TestAVariableMayNotLoosenAGivenLimit(t *testing.T) {
	file := Setting{File: filepath.Join(t.TempDir(), "a.yaml")}
	must.Do(os.WriteFile(file.File, []byte("{max_speed: 2, max_throttle: 0.45, auto_start: false, use_scan: true, assume_clear: last_lap}"), 0o600))
	for entry, refused := range map[string]bool{
		"max_speed=8": true, "max_throttle=0.5": true, "auto_start=true": true, "use_scan=false": true, "assume_clear=always": true,
		"max_speed=1": false, "max_speed=2": false, "assume_clear=never": false, "pose_timeout=1": false,
	} {
		t.Run(entry, func(t *testing.T) {
			name, text, _ := strings.Cut(entry, "=")
			t.Setenv(variable(name), text)
			v := params.Defaults()
			if _, err := Apply(&v, params.Offline, []Setting{file}); (err != nil) != refused || refused && !strings.Contains(err.Error(), variable(name)+"="+text+" would loosen") {
				t.Error(err)
			}
			if _, err := Apply(&v, params.Offline, []Setting{file, {Name: name, Text: text}}); err != nil {
				t.Error("with a single setting:", err)
			}
		})
	}
}
