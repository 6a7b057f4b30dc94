package sim

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

func TestAnEarlierTraceLastsUntilTheNewOneIsWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace.csv")
	must.Do(os.WriteFile(path, []byte("earlier"), 0o600))
	trace := must.Get(CreateTrace(path))
	for range 1000 {
		trace.Add(new(Tick))
	}
	during := string(must.Get(os.ReadFile(path)))
	must.Do(trace.Close())
	if lines := strings.Count(string(must.Get(os.ReadFile(path))), "\n"); during != "earlier" || lines != 1001 {
		t.Errorf("the file held %.20q during the drive, and has %d lines after it", during, lines)
	}
}
