package kernel

import (
	"bytes"
	"errors"
	"testing"
	"testing/fstest"

	"dmdmpc/internal/base/must"
)

func TestAnEditOfAStageOrItsLayoutMakesTheAssemblyStale(t *testing.T) {
	for _, c := range []struct {
		file, from, to string
		stale          bool
	}{
		{"step.go", "1.0/24", "1.0/25", true},
		{"layout.go", "x, y ", "y, x ", true},
		{"stage.go", "2.10235482", "2.1", true},
		{"step.go", "// ", "// Note. ", false},
		{"car.go", "\n", "\r\n", false},
	} {
		edited := fstest.MapFS{}
		for _, name := range stageFiles {
			edited[name] = &fstest.MapFile{Data: must.Get(stageSources.ReadFile(name))}
		}
		edited[c.file].Data = bytes.ReplaceAll(edited[c.file].Data, []byte(c.from), []byte(c.to))
		if got := digest(edited, stageFiles) != stageDigest; got != c.stale {
			t.Errorf("%s with %q for %q: stale is %t; if it was not edited, run make generate", c.file, c.to, c.from, got)
		}
	}
}

func TestStaleAssemblyIsRefused(t *testing.T) {
	fresh := stale
	defer func() { stale = fresh }()
	stale = func() bool { return true }
	for _, k := range Available() {
		if _, err := Select(k.Name); errors.Is(err, errStale) != (k.Name != "go") {
			t.Errorf("%s: %v", k.Name, err)
		}
	}
}
