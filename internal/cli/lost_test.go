package cli

import (
	"os"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

const smallSim = "sim --set costmap=builtin:oval --set samples=16 --set threads=1 --config ../../config/default.yaml "

func TestAFullDiskEndsTheDrive(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no /dev/full")
	}
	for _, flag := range []string{"--record", "--trace"} {
		stdout, stderr, err := tool(t, smallSim+"--laps 50 "+flag+" /dev/full")
		if err == nil || !strings.Contains(stderr, "no space left") || !strings.Contains(stderr, "ended early") || strings.Contains(stdout, "lap 5") {
			t.Errorf("%s: %v\n%s%s", flag, err, stdout, stderr)
		}
	}
}

func TestAReadOnlyMemoryIsKept(t *testing.T) {
	path := t.TempDir() + "/car.json"
	must.Do(os.WriteFile(path, []byte("{}"), 0o400))
	_, stderr, err := tool(t, smallSim+"--laps 1 --set memory="+path)
	if err != nil || !strings.Contains(stderr, "read-only, so nothing will be saved") || string(must.Get(os.ReadFile(path))) != "{}" {
		t.Errorf("%v\n%s", err, stderr)
	}
}
