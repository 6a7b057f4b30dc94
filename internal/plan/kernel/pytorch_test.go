package kernel

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/npz/npztest"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/nnmodel"
)

const exportTwoNetworks = `
import importlib.util, json, sys
if not importlib.util.find_spec('torch'):
    sys.exit(0)
import torch
from torch import nn
torch.manual_seed(1)
scales = [0, 5, 0, 0, 0, 0.3], [0.1, 3, 1, 1, 0.5, 0.3], [0, 0.2, 0, -0.1], [1, 4, 5, 8]
in_mean, in_std, out_mean, out_std = map(torch.tensor, scales)
x, cases = torch.randn(20, 6).clamp(-2, 2) * in_std + in_mean, {}
for name, unit in ('tanh', nn.Tanh), ('relu', nn.ReLU):
    net = nn.Sequential(nn.Linear(6, 48), unit(), nn.Linear(48, 30), unit(), nn.Linear(30, 4))
    export(net, name + '.npz', name, *scales)
    cases[name] = torch.cat([x, net((x - in_mean) / in_std) * out_std + out_mean], 1).tolist()
print(json.dumps(cases))`

// The recipe is taken from the manual.
func TestNetworksExportedFromPyTorchAgreeWithIt(t *testing.T) {
	if testing.Short() {
		t.Skip("PyTorch is slow to start")
	}
	_, recipe, _ := strings.Cut(string(must.Get(os.ReadFile("../../../docs/network.md"))), "```python\n")
	recipe, _, _ = strings.Cut(recipe, "```")
	dir := t.TempDir()
	printed := npztest.NumPy(t, dir, recipe+exportTwoNetworks)
	if printed == "" {
		t.Skip("no PyTorch: install python3-torch")
	}
	var cases map[string][][]float64 // six inputs, then four outputs
	if err := json.Unmarshal([]byte(printed), &cases); err != nil || len(cases) != 2 {
		t.Fatal(err, printed)
	}
	for activation, rows := range cases {
		model := must.Get(nnmodel.Load(filepath.Join(dir, activation+".npz")))
		for _, k := range Available() {
			p, worst := NewProgram(k, model, rampMap(), dt, reach), 0.0
			for _, c := range rows {
				rate := &rolled(p, vehicle.State{Roll: c[0], VX: c[1], VY: c[2], YawRate: -c[3]}, steady(1, c[4], c[5])).block.rate
				got := []float64{float64(rate[0][0]), float64(rate[1][0]), float64(rate[2][0]), -float64(rate[3][0])}
				worst = max(worst, near(t, activation+" with "+k.Name, got, c[6:], 5e-3))
			}
			t.Logf("%s with %s: worst error %.1e", activation, k.Name, worst)
		}
	}
}
