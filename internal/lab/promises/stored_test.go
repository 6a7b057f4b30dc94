package promises_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

// The settings with which the sweep was begun.
const (
	small     = " --set costmap=map.npz --set model=model.npz --set samples=64 --set horizon=40 --set threads=1 --set target_speed=3"
	halfSweep = "dmdmpc sweep --out sweep --laps 1 --vary step_size=0.6,0.9" + small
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
	model, err := nnmodel.Load("testdata/stored/model.npz")
	check(t, err)
	var facts []string
	for i, l := range model.Layers() {
		facts = append(facts, fmt.Sprintf("layer %d: %d to %d, weights %s, biases %s", i, l.Inputs, l.Outputs, digest(l.Weights), digest(l.Biases)))
	}
	m, err := costmap.Load("testdata/stored/map.npz")
	check(t, err)
	kept(t, "contents.txt", append(facts,
		fmt.Sprintf("rates %.6f", model.Derivative(nnmodel.State{VX: 3, VY: 0.2, YawRate: 0.5}, -0.3, 0.4)),
		"bounds "+fmt.Sprint(m.Bounds()), "size "+fmt.Sprint(m.Size()), "cells "+digest(m.Cells()),
		fmt.Sprintf("value %.6f", m.At(6.6, 1.1))))
}

// The commands may differ: a record replays to the bit only on the release that wrote it.
func TestTheFlightRecordOpensWhole(t *testing.T) {
	dir := t.TempDir() // without the model and the map, which the record must bring
	check(t, os.WriteFile(filepath.Join(dir, "record.mcap"), []byte(read(t, "testdata/stored/record.mcap")), 0o600))
	var facts []string
	for name, topic := range runJSON[struct {
		Topics map[string]struct {
			Type  string
			Count int
		}
	}](t, dir, "dmdmpc bag record.mcap").Topics {
		facts = append(facts, fmt.Sprintf("%s: %d of %s", name, topic.Count, topic.Type))
	}
	r := runJSON[struct {
		Source, Kernel  string
		Ticks, Commands int
		Compared        int `json:"compared_ticks"`
		Lost            int `json:"lost_events"`
		Warnings        []string
	}](t, dir, "dmdmpc replay record.mcap")
	for _, warning := range r.Warnings {
		if !strings.Contains(warning, "older than these parameters") && !strings.Contains(warning, "differ") {
			t.Error(warning)
		}
	}
	kept(t, "record.txt", append(facts, fmt.Sprintf("a %s on the kernel %s: %d ticks, %d compared, %d events lost; drives: %v",
		r.Source, r.Kernel, r.Ticks, r.Compared, r.Lost, r.Commands > 0)))
}

func TestHalfASweepResumes(t *testing.T) {
	dir := stored(t)
	type progress struct{ Runs, Done int }
	if got := runJSON[progress](t, dir, "dmdmpc sweep merge --out sweep"); got != (progress{2, 1}) {
		t.Errorf("as stored: %+v", got)
	}
	if got := runJSON[progress](t, dir, halfSweep); got != (progress{2, 2}) {
		t.Errorf("resumed: %+v", got)
	}
	if first := "sweep/runs/00000.json"; read(t, dir, first) != read(t, "testdata/stored", first) {
		t.Error("the stored run was done again")
	}
}

// Replay lists each setting that differs from the record's, which shows what was read from a profile.
func TestTheProfilesOpenWhole(t *testing.T) {
	dir := stored(t)
	profiles, err := os.ReadDir(filepath.Join(dir, "profiles"))
	check(t, err)
	var facts []string
	for _, p := range profiles {
		line := "dmdmpc replay record.mcap --config profiles/" + p.Name() + " --set samples=32"
		for _, setting := range runJSON[struct{ Changed []string }](t, dir, line).Changed {
			facts = append(facts, p.Name()+": "+setting)
		}
	}
	kept(t, "profiles.txt", facts)
}
