package zone

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
)

const square = "polygon: [[0, 0], [2, 0], [2, 2], [0, 2]]"

func TestAFileGivesItsZones(t *testing.T) {
	zones := must.Get(Parse("# pits\nzones:\n- name: pit lane\n  polygon: &l [[0, 0], [0, 3], [1, 3], [1, 1], [3, 1], [3, 0], [0, 0]]\n  max_speed: 2\n  overtake: no\n" +
		"- {polygon: *l, grip: 0.5, keep_out: true}\n---\n"))
	if len(zones) != 2 || zones[0].Label() != "pit lane, 2 m/s, no overtaking" || zones[1].Label() != "grip 0.5, keep out" || zones[1].Line != 7 {
		t.Fatalf("%+v", zones)
	}
	notch := r2.Vec{X: 2, Y: 2}
	if z := zones[0]; !z.Contains(r2.Vec{X: 0.5, Y: 2}) || z.Contains(notch) || z.Near(notch, 0.99) || !z.Near(notch, 1.01) {
		t.Error("the L has the wrong shape")
	}
	if both := zones[0].With(zones[1].Rule); both != (Rule{2, 0.5, true}) {
		t.Errorf("where they overlap: %+v", both)
	}
}

func TestABadFileIsRefusedByLine(t *testing.T) {
	for text, want := range map[string]string{
		"":           "line 1: the file is empty",
		"zone: []":   `line 1: unknown key "zone"`,
		"zones: 3":   "line 1: zones must be a list",
		"zones: [\n": "line 1",
		"zones:\n- " + square + "\n  max_sped: 2":           `line 3: unknown key "max_sped"`,
		"zones:\n- " + square + "\n  max_speed: .nan":       "line 3: max_speed must",
		"zones:\n- " + square + "\n  max_speed:":            "line 3: max_speed must",
		"zones:\n- " + square + "\n  grip: 70":              "line 3: grip must",
		"zones:\n- " + square + "\n  grip: 1\n  grip: 0.5":  "line 4: grip is given twice",
		"zones:\n- " + square + "\n  keep_out: perhaps":     "line 3: keep_out must",
		"zones:\n- name: a":                                 "line 2: the zone has no polygon",
		"zones:\n- polygon:\n  - [0, 0]\n  - [1, .inf]":     "line 4: a corner",
		"zones:\n- polygon: [[0, 0], [1, 1], [0, 0]]":       "line 2: the polygon has fewer than 3",
		"zones:\n- polygon: [[0, 0], [1, 1], [2, 2]]":       "line 2: the polygon has no area",
		"zones:\n- polygon: [[0,0], [3,2], [3,0], [0,1]]":   "line 2: the polygon crosses itself",
		"zones: []\n---\nzones: []":                         "line 2: a second document",
		"zones:\n" + strings.Repeat("- "+square+"\n", 1000): "over the limit of 100",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: %v, want %q", text, err, want)
		}
	}
}
