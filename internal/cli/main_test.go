package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/logs/bag/bagtest"
)

// TestMain lets the test binary stand in for the tool, since cobra's commands run once only.
func TestMain(m *testing.M) {
	if os.Getenv("DMDMPC_TEST_AS_TOOL") != "" {
		Main()
		return
	}
	os.Exit(m.Run())
}

// tool runs a command line in the working directory.
func tool(t *testing.T, line string) (stdout, stderr string, err error) {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var out, errs strings.Builder
	// An emulator does not follow the test into a new process.
	args := slices.Concat(strings.Fields(os.Getenv("DMDMPC_TEST_EMULATOR")), []string{self}, strings.Fields(line))
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), "DMDMPC_TEST_AS_TOOL=1"), &out, &errs
	err = cmd.Run()
	return out.String(), errs.String(), err
}

func toolJSON[T any](t *testing.T, line string) (result T) {
	t.Helper()
	stdout, stderr, err := tool(t, line+" --json")
	if err == nil {
		err = json.Unmarshal([]byte(stdout), &result) // which refuses anything after the object
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", line, err, stdout, stderr)
	}
	return result
}

func expectRefusal(t *testing.T, line, want string) {
	t.Helper()
	if stdout, stderr, err := tool(t, line); err == nil || stdout != "" || !strings.Contains(stderr, want) {
		t.Errorf("%s: %v\n%s%s", line, err, stdout, stderr)
	}
}

func TestTheEnvironmentSetsParameters(t *testing.T) {
	t.Setenv("DMDMPC_TRACK_RESOLUTION", "4")
	fromVariable, stderr, err := tool(t, "map builtin:oval --json")
	if err != nil || !strings.Contains(stderr, "track_resolution is 4, from DMDMPC_TRACK_RESOLUTION") || !json.Valid([]byte(fromVariable)) {
		t.Fatalf("%v\n%s%s", err, fromVariable, stderr)
	}
	if fromLine, _, _ := tool(t, "map builtin:oval --json --set track_resolution=5"); fromLine == fromVariable {
		t.Error("--set lost to the variable")
	}
	t.Setenv("DMDMPC_COSTMPA", "builtin")
	expectRefusal(t, "map builtin:oval", "the nearest is DMDMPC_COSTMAP")
}

func TestSimulateRecordAndReplay(t *testing.T) {
	if testing.Short() {
		t.Skip("drives laps")
	}
	t.Chdir(t.TempDir())
	const sim = "sim --plant model --laps 1 --set costmap=builtin:oval --set samples=32 --set horizon=40 --set threads=1"
	if laps := toolJSON[struct{ Laps []float64 }](t, sim+" --record run.mcap --report run.html").Laps; len(laps) != 1 {
		t.Fatal(laps)
	}
	if page, _ := os.ReadFile("run.html"); !bytes.Contains(page, []byte("Plant: model")) || !bytes.Contains(page, []byte("Tick time")) {
		t.Error("the report lacks the plant or the tick times")
	}
	before, _ := os.ReadFile("run.mcap")
	expectRefusal(t, sim+" --record run.mcap", "run.mcap: file exists")
	expectRefusal(t, "replay run.mcap --out ./run.mcap", "cannot write ./run.mcap")
	expectRefusal(t, "replay run.mcap --report missing/r.html", "cannot write missing/r.html")
	if after, _ := os.ReadFile("run.mcap"); !bytes.Equal(before, after) {
		t.Fatal("the record has changed")
	}

	replayed := toolJSON[struct {
		Ticks, Commands int
		Diff            *float64 `json:"max_command_diff"`
	}](t, "replay run.mcap --out out.mcap")
	if replayed.Diff == nil || *replayed.Diff != 0 || replayed.Commands == 0 ||
		toolJSON[bagResult](t, "bag run.mcap").Topics["/dmdmpc/tick"].Count != replayed.Ticks ||
		toolJSON[bagResult](t, "bag out.mcap").Topics["/mppi_controller/chassisCommand"].Count != replayed.Commands {
		t.Errorf("got %+v", replayed)
	}
}

func TestLaterSettingsWin(t *testing.T) {
	record, _ := filepath.Abs("../../internal/logs/flight/testdata/version1.mcap")
	t.Chdir(t.TempDir())
	if err := os.Symlink(record, "run.mcap"); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("p.yaml", []byte("/**: {ros__parameters: {samples: 2, horizon: 2}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	got := toolJSON[struct{ Changed []string }](t, "replay run.mcap --set samples=1 --config p.yaml --set horizon:=3")
	if strings.Join(got.Changed, " ") != "samples=2 horizon=3" {
		t.Error(got)
	}
	expectRefusal(t, "sim --json --set sampels=1", `the nearest is "samples"`)
	expectRefusal(t, "sim --set samples", "samples=VALUE")
	expectRefusal(t, "sim --config gone.yaml", "gone.yaml: no such file")
}

func TestABagCannotSteerTheTerminal(t *testing.T) {
	t.Chdir(filepath.Dir(bagtest.Write(t, bagtest.MCAP, bagtest.Message{Topic: "/a\x1b[2J\nb", Type: "c"})))
	if stdout, stderr, err := tool(t, "bag bag"); err != nil || !strings.Contains(stdout, "/a\uFFFD[2J\uFFFDb") {
		t.Errorf("%v\n%q%s", err, stdout, stderr)
	}
}
