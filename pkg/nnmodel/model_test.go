package nnmodel

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/npz/npztest"
	"dmdmpc/internal/base/shareddata"
)

// inFileSigns evaluates the network as its file sees it.
func inFileSigns(m *Model, in []float64) []float64 {
	d := m.Derivative(State{Roll: in[0], VX: in[1], VY: in[2], YawRate: -in[3]}, in[4], in[5])
	return []float64{d.Roll, d.VX, d.VY, -d.YawRate}
}

func TestAutoRallysNetworkMatchesNumPy(t *testing.T) {
	m, err := Load(shareddata.Path(t, "autorally/autorally_nnet_09_12_2018.npz"))
	if err != nil {
		t.Fatal(err)
	}
	var expected struct {
		Network []struct {
			Input  []float64 `json:"roll_vx_vy_minusYawRate_steering_throttle"`
			Output []float64
		}
		Rollouts []struct {
			Start   []float64 `json:"x_y_yaw_roll_vx_vy_yawRate"`
			Command []float64 `json:"steering_throttle"`
			End     []float64
		} `json:"rollouts_100_euler_steps_of_0.02"`
	}
	data, _ := os.ReadFile(shareddata.Path(t, "autorally/expected.json"))
	if err := json.Unmarshal(data, &expected); err != nil || len(expected.Network) == 0 || len(expected.Rollouts) == 0 {
		t.Fatal("no expected values: ", err)
	}
	for _, e := range expected.Network {
		if got := inFileSigns(m, e.Input); floats.Distance(got, e.Output, 2) > 1e-12 {
			t.Errorf("network(%v) = %v, want %v", e.Input, got, e.Output)
		}
	}
	for _, e := range expected.Rollouts {
		s := State{e.Start[0], e.Start[1], e.Start[2], e.Start[3], e.Start[4], e.Start[5], e.Start[6]}
		for range 100 {
			s = m.Step(s, e.Command[0], e.Command[1], 0.02)
		}
		if got := []float64{s.X, s.Y, s.Yaw, s.Roll, s.VX, s.VY, s.YawRate}; floats.Distance(got, e.End, 2) > 1e-10 {
			t.Errorf("rollout from %v ends at %v, want %v", e.Start, got, e.End)
		}
	}
	if n := testing.AllocsPerRun(10, func() { m.Step(State{}, 0, 0, 0.02) }); n != 0 {
		t.Errorf("Step allocates %g times", n)
	}
}

func TestAutoRallysOtherFiles(t *testing.T) {
	for name, want := range map[string]string{
		"gazebo_nnet_09_12_2018.npz":    "<nil>",
		"basis_function_09_12_2018.npz": "basis_function_09_12_2018.npz: this is a basis-function model",
		"ccrf_costmap.npz":              "is a costmap",
		"gazebo_track_boundaries.npz":   "not a network",
		"ccrf_track_data.txt":           "not an .npz",
	} {
		if _, err := Load(shareddata.Path(t, "autorally/"+name)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestOtherSizesGoToNumPyAndBack(t *testing.T) {
	dir := t.TempDir()
	var want [][]float64
	printed := npztest.NumPy(t, dir, `
rng, outputs = np.random.default_rng(1), []
for n, sizes in enumerate([[6, 4], [6, 5, 4], [6, 512, 7, 9, 3, 8, 8, 8, 4]]):
    arrays, x = {}, np.arange(1, 7) / 10
    for i in range(1, len(sizes)):
        W = arrays[f'dynamics_W{i}'] = np.asfortranarray(rng.normal(size=(sizes[i], sizes[i-1])) / 3, '>f4')
        b = arrays[f'dynamics_b{i}'] = rng.normal(size=sizes[i])
        x = W.astype(float) @ (np.tanh(x) if i > 1 else x) + b
    np.savez(f'{n}.npz', **arrays)
    outputs.append(x.tolist())
print(outputs)`)
	if err := json.Unmarshal([]byte(printed), &want); err != nil {
		t.Fatal(err)
	}
	for n := range want {
		m, err := Load(filepath.Join(dir, fmt.Sprint(n, ".npz")))
		if err != nil {
			t.Fatal(err)
		}
		if got := inFileSigns(m, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}); floats.Distance(got, want[n], 2) > 1e-12 {
			t.Errorf("network %d gives %v, want %v", n, got, want[n])
		}
		if err := atomicfile.Write(filepath.Join(dir, fmt.Sprint(n, "again.npz")), m.Write); err != nil {
			t.Fatal(err)
		}
	}
	same := npztest.NumPy(t, dir, `
pairs = [(np.load(f'{n}.npz'), np.load(f'{n}again.npz')) for n in range(3)]
print(all(set(a) == set(b) and all(np.array_equal(a[k], b[k]) and b[k].dtype == '<f8' for k in a) for a, b in pairs))`)
	if same != "True" {
		t.Error("the written arrays differ from those read")
	}
}

func zeros(rows, columns int) []byte {
	return npztest.Floats(fmt.Sprint(rows, ",", columns), make([]float64, rows*columns)...)
}

func smallNetwork() map[string][]byte {
	return map[string][]byte{"dynamics_W1": zeros(2, 6), "dynamics_b1": zeros(2, 1), "dynamics_W2": zeros(4, 2), "dynamics_b2": zeros(4, 1)}
}

func TestReadRefusals(t *testing.T) {
	for want, changes := range map[string]map[string][]byte{
		"layer 1: takes 2 inputs, want 6":  {"dynamics_W1": zeros(6, 2)},
		"layer 2: takes 3 inputs, want 2":  {"dynamics_W2": zeros(4, 3)},
		"has 3 biases for 2 outputs":       {"dynamics_b1": zeros(3, 1)},
		"last layer has 5 outputs":         {"dynamics_W2": zeros(5, 2), "dynamics_b2": zeros(5, 1)},
		"want outputs × inputs":            {"dynamics_W1": npztest.Floats("1", 0)},
		"no array dynamics_W3":             {"dynamics_b3": zeros(4, 1)},
		`arrays ["input_std"]: fold any`:   {"input_std": zeros(6, 1), "note": npztest.NPY("|S2", "", []byte("hi"))},
		`unknown activation "gelu"`:        {"activation": npztest.NPY("|S4", "", []byte("gelu"))},
		"array activation is not a string": {"activation": zeros(1, 1)},
		"to a limit of 8":                  {"dynamics_W9": nil},
		"over the limit of 512":            {"dynamics_W1": zeros(513, 6), "dynamics_b1": zeros(513, 1)},
		"dynamics_b1: value 1 is +Inf, no": {"dynamics_b1": npztest.Floats("2", 0, math.Inf(1))},
	} {
		arrays := smallNetwork()
		maps.Copy(arrays, changes)
		data := npztest.Zip(t, arrays)
		if _, err := Read(bytes.NewReader(data), int64(len(data))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestModelKeepsItsOwnLayers(t *testing.T) {
	layers := []Layer{{6, 4, make([]float64, 24), make([]float64, 4)}}
	m, err := New(layers)
	if err != nil {
		t.Fatal(err)
	}
	layers[0].Biases[1], m.Layers()[0].Biases[1] = math.NaN(), 1
	if d := m.Derivative(State{}, 0, 0); d != (State{}) {
		t.Errorf("a caller changed the model: %v", d)
	}
	for _, bad := range [][]Layer{nil, layers, {{6, 4, nil, make([]float64, 4)}}} {
		if _, err := New(bad); err == nil {
			t.Errorf("New accepted %v", bad)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(npztest.Zip(f, smallNetwork()))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Read(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		var buf bytes.Buffer
		if err := m.Write(&buf); err != nil {
			t.Fatal(err)
		}
		if again, err := Read(bytes.NewReader(buf.Bytes()), int64(buf.Len())); err != nil || !reflect.DeepEqual(m, again) {
			t.Error("the model changed on being written and read: ", err)
		}
	})
}

func TestPyTorchNamesAndReLUAgreeWithNumPy(t *testing.T) {
	dir := t.TempDir()
	var want []float64
	printed := npztest.NumPy(t, dir, `
rng, x = np.random.default_rng(2), np.arange(1, 7) / 10
layers = [(rng.normal(size=(n, 6)), rng.normal(size=n) * (n == 6)) for n in (6, 6, 4)]
for i, (W, b) in enumerate(layers):
    x = W @ (np.maximum(x, 0) if i else x) + b
for n, (names, order, activation) in enumerate([
        (['0', '2', '4'], [0, 1, 2], 'relu'), (['net.2', 'net.4', 'net.10'], [2, 0, 1], b'relu'), (['stem', 'body', 'head'], [0, 1, 2], ['ReLU'])]):
    arrays = {f'{names[i]}.{kind}': a for i in order for kind, a in zip(['weight', 'bias'], layers[i]) if a.any()}
    np.savez(f'{n}.npz', activation=activation, **arrays)
print(x.tolist())`)
	if err := json.Unmarshal([]byte(printed), &want); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"0.npz", "1.npz", "2.npz", "again.npz"} {
		m, err := Load(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		if got := inFileSigns(m, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}); floats.Distance(got, want, 2) > 1e-12 {
			t.Errorf("%s gives %v, want %v", name, got, want)
		}
		if err := atomicfile.Write(filepath.Join(dir, "again.npz"), m.Write); err != nil {
			t.Fatal(err)
		}
	}
	if got := npztest.NumPy(t, dir, `print(np.load('again.npz')['activation'])`); got != "relu" {
		t.Errorf("NumPy reads the activation as %q", got)
	}
}
