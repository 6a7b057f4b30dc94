package promises_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot/estimator/ekf"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

func runJSON[T any](t *testing.T, dir, line string) (result T) {
	t.Helper()
	check(t, json.Unmarshal(run(t, dir, line+" --json"), &result))
	return result
}

func digest[T float32 | float64](values []T) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, values)))[:16]
}

func TestTheModelAndTheMapOpenWhole(t *testing.T) {
	model, err := nnmodel.Load("testdata/143d4ab/model.npz")
	check(t, err)
	m, err := costmap.Load("testdata/143d4ab/map.npz")
	check(t, err)
	facts := []string{
		fmt.Sprintf("rates %.6f", model.Derivative(nnmodel.State{VX: 3, VY: 0.2, YawRate: 0.5}, -0.3, 0.4)),
		"bounds " + fmt.Sprint(m.Bounds()), "size " + fmt.Sprint(m.Size()), "cells " + digest(m.Cells()),
		fmt.Sprintf("value %.6f", m.At(6.6, 1.1)),
	}
	for i, l := range model.Layers() {
		facts = append(facts, fmt.Sprintf("layer %d: %d to %d, weights %s, biases %s", i, l.Inputs, l.Outputs, digest(l.Weights), digest(l.Biases)))
	}
	slices.Sort(facts)
	if got := strings.Join(facts, "\n") + "\n"; got != read(t, "testdata/143d4ab/contents.txt") {
		t.Errorf("the release read other contents than these:\n%s", got)
	}
}

func TestTheResidualNetworkOpensAndDrives(t *testing.T) {
	content := read(t, "testdata/aa9b63d/residual.npz")
	_, err := hybrid.Read(strings.NewReader(content), int64(len(content)))
	check(t, err)
	const line = "dmdmpc sim --laps 1 --plant model --config race.yaml --set model=residual.npz --set costmap=builtin:oval --set samples=32 --set threads=1"
	if r := runJSON[struct{ Laps []float64 }](t, stored(t, "aa9b63d"), line); len(r.Laps) != 1 {
		t.Error(r)
	}
}

func TestTheMemoryOpensWhole(t *testing.T) {
	v := params.Defaults()
	_, err := v.ApplyFile("testdata/aa9b63d/roboracer.yaml", params.Offline)
	check(t, err)
	v.Memory = "testdata/aa9b63d/memory.json"
	m, err := memory.Load(&v)
	check(t, err)
	var file struct {
		Driven   float64 `json:"driven_s"`
		Envelope struct{ Lateral, Braking float64 }
		Learned  map[string]struct{ Value, Deviation float64 }
	}
	check(t, json.Unmarshal([]byte(read(t, v.Memory)), &file))
	if m.Driven != file.Driven || m.Envelope.Lateral != file.Envelope.Lateral || m.Envelope.Braking != file.Envelope.Braking {
		t.Errorf("%+v, from %+v", m, file)
	}
	for name, e := range file.Learned {
		if !slices.Contains(m.Estimates, ekf.Estimate{Name: name, Value: e.Value, Deviation: e.Deviation}) {
			t.Errorf("%s is lost", name)
		}
	}
}

type replayed struct {
	Source          string
	Ticks, Commands int
	Compared        int `json:"compared_ticks"`
	Differing       int `json:"differing_ticks"`
	Lost            int `json:"lost_events"`
	Faults          map[string]int
	Changed         []string
	Warnings        []string
}

// The commands may differ: a record replays to the bit only on the release that wrote it.
func TestTheFlightRecordsOpenWhole(t *testing.T) {
	const command = "/mppi_controller/chassisCommand"
	for file, counts := range map[string]map[string]int{
		"143d4ab/record.mcap":   {flight.TickTopic: 22, command: 22, "/pose_estimate": 85, "/imu/imu": 85, "/chassisState": 42},
		"aa9b63d/handover.mcap": {flight.TickTopic: 1226, command: 1226, "/pose_estimate": 1226, "/imu/imu": 1226, "/chassisState": 1225},
		"aa9b63d/scans.mcap":    {flight.TickTopic: 15, "/drive": 15, "/pose_estimate": 12, "/odom": 15, "/scan": 11, "/tf": 27},
	} {
		t.Run(file, func(t *testing.T) {
			dir := t.TempDir() // without the model and the map, which the record must bring
			check(t, os.WriteFile(filepath.Join(dir, "record.mcap"), []byte(read(t, "testdata", file)), 0o600))
			topics := runJSON[struct {
				Topics map[string]struct{ Count int }
			}](t, dir, "dmdmpc bag record.mcap").Topics
			for topic, count := range counts {
				if topics[topic].Count != count {
					t.Errorf("%s has %d messages, want %d", topic, topics[topic].Count, count)
				}
			}
			checkReplay(t, runJSON[replayed](t, dir, "dmdmpc replay record.mcap --set threads=1 --set kernel=auto"), counts[flight.TickTopic])
		})
	}
}

func checkReplay(t *testing.T, r replayed, ticks int) {
	t.Helper()
	if r.Source != "flight_record" || r.Ticks != ticks || r.Compared != ticks || r.Lost != 0 || r.Commands == 0 {
		t.Errorf("%+v", r)
	}
	for fault := range r.Faults {
		if strings.Contains(fault, "dead_man") || fault == "scan_absent" {
			t.Errorf("the record is asked for an input that its release did not need: %s", fault)
		}
	}
	warnings := strings.Join(r.Warnings, "\n")
	if strings.Contains(warnings, "this release lacks") || r.Differing > 0 && !strings.Contains(warnings, "the record is from dmdmpc") {
		t.Errorf("%d ticks differ, with the warnings %q", r.Differing, warnings)
	}
}

func TestAFlightRecordBeatsTheEnvironment(t *testing.T) {
	t.Setenv("DMDMPC_MAX_SPEED", "8")
	t.Setenv("DMDMPC_TARGET_SPEED", "1")
	r := runJSON[replayed](t, stored(t, "aa9b63d"), "dmdmpc replay scans.mcap --set lambda=9")
	if !slices.Equal(r.Changed, []string{"lambda=9"}) {
		t.Error(r.Changed)
	}
}

func TestHalfASweepResumes(t *testing.T) {
	for release, settings := range map[string]string{ // with which each was begun
		"143d4ab": "--vary step_size=0.6,0.9 --set costmap=map.npz --set model=model.npz --set samples=64 --set horizon=40 --set target_speed=3",
		"aa9b63d": "--vary grip_use=0.6,0.7 --config race.yaml --set costmap=builtin:oval --set samples=32",
	} {
		t.Run(release, func(t *testing.T) {
			dir := stored(t, release)
			type progress struct{ Runs, Done int }
			if got := runJSON[progress](t, dir, "dmdmpc sweep merge --out sweep"); got != (progress{2, 1}) {
				t.Errorf("as stored: %+v", got)
			}
			if got := runJSON[progress](t, dir, "dmdmpc sweep --out sweep --laps 1 --set threads=1 "+settings); got != (progress{2, 2}) {
				t.Errorf("resumed: %+v", got)
			}
			if first := "sweep/runs/00000.json"; read(t, dir, first) != read(t, "testdata", release, first) {
				t.Error("the stored run was done again")
			}
		})
	}
}

// A general YAML reader says what each profile holds.
func TestTheProfilesOpenWhole(t *testing.T) {
	older, err := filepath.Glob("testdata/143d4ab/profiles/*.yaml")
	check(t, err)
	for _, file := range append(older, "testdata/aa9b63d/race.yaml", "testdata/aa9b63d/roboracer.yaml") {
		v := params.Defaults()
		_, err := v.ApplyFile(file, "/dmdmpc")
		check(t, err)
		check(t, v.Validate())
		var sections map[string]map[string]map[string]string
		check(t, yaml.Unmarshal([]byte(read(t, file)), &sections))
		entries, want := sections["/**"]["ros__parameters"], params.Defaults()
		for name, text := range entries {
			if _, retired := params.Retired(name); !retired {
				check(t, want.Set(name, text))
			}
		}
		if len(entries) == 0 || v != want {
			t.Errorf("%s has %d entries, and these differ: %v", file, len(entries), params.Changed(&v, &want))
		}
	}
}
