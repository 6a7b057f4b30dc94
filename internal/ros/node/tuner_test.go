package node

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/pkg/nnmodel"
)

func TestTheNodeSwapsItsModelAndRefusesABadOne(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	model, record := filepath.Join(dir, "car.npz"), filepath.Join(dir, "run.mcap")
	first := must.Get(builtin.Model())
	must.Do(atomicfile.Write(model, first.Write))
	r := newRig(t, "-p shutdown_time:=0 -p threads:=1 -p model:="+model+" -p record:="+record)
	r.drive(20)

	must.Do(os.WriteFile(model, []byte("half a file"), 0o600))
	if words := r.prod("reload_parameters"); !strings.Contains(words, "not an .npz archive") {
		t.Errorf("a bad file got %q", words)
	}
	r.drive(10)
	layers := first.Layers()
	layers[len(layers)-1].Biases[1] += 0.5
	must.Do(atomicfile.Write(model, must.Get(nnmodel.New(layers)).Write))
	r.prod("reload_parameters")
	ddstest.Eventually(t, "the swap", r.printed("are now as their files have them"))
	r.drive(20)
	r.Signal(syscall.SIGTERM)
	r.Wait()

	for name, same := range map[string]bool{"": true, "builtin": false} {
		result := must.Get(replay.Run(t.Context(), must.Get(bag.Open(t.Context(), record)), replay.Options{
			Settings: func(v *params.Values) error { return v.Set("model", name) },
		}))
		if c := result.Comparison; c.ComparedTicks < 50 || (c.DifferingTicks == 0) != same {
			t.Errorf("with the model %q: %+v", name, c)
		}
	}
}
