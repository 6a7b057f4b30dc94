package hybrid

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/npz"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/pkg/nnmodel"
)

func TestNeitherKindOfFileIsTakenForTheOther(t *testing.T) {
	model := must.Get(builtin.Model())
	for _, n := range []*Network{Ordinary(model), {Model: model, Residual: true, Seen: [Inputs]Span{{1, 2}, {-3, 4}}}} {
		var file bytes.Buffer
		if err := n.Write(&file); err != nil {
			t.Fatal(err)
		}
		r := bytes.NewReader(file.Bytes())
		if back := must.Get(Read(r, r.Size())); !reflect.DeepEqual(back, n) {
			t.Errorf("residual %t is read back as %+v", n.Residual, back.Seen)
		}
		if _, err := nnmodel.Read(r, r.Size()); n.Residual != (err != nil && strings.Contains(err.Error(), "dynamics: hybrid")) {
			t.Errorf("residual %t as an ordinary network: %v", n.Residual, err)
		}
	}
}

func TestADamagedResidualIsRefused(t *testing.T) {
	one, seen := npz.NewEntry(versionName, []float64{1}, 1), npz.NewEntry[float64](seenName, nil, Inputs, 2)
	for want, entries := range map[string][]npz.Entry[float64]{
		"version [2]": {npz.NewEntry(versionName, []float64{2}, 1)},
		seenName:      {one},
		"no range":    {one, npz.NewEntry(seenName, []float64{0: 1, 9: 0}, Inputs, 2)},
		"0 layers":    {one, seen},
		"residual_b1": {one, seen, npz.NewEntry[float64]("residual_W1", nil, 4, 6)},
	} {
		var file bytes.Buffer
		if err := npz.Write(&file, entries...); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(bytes.NewReader(file.Bytes()), int64(file.Len())); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestANetworkFadesBeyondWhatItHasSeen(t *testing.T) {
	n := Network{Seen: [Inputs]Span{{1, 6}}}
	for speed, want := range map[float64]float64{3: 1, 6: 1, 6.5: 0.5, 0.75: 0.75, 7: 0, 20: 0} {
		if got := n.familiarity([Inputs]float64{speed}); got != want {
			t.Errorf("at %g m/s: %g, want %g", speed, got, want)
		}
	}
}
