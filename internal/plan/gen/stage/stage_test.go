package stage

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func write(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// module returns a folder with the kernel's helpers, and that text beside them.
func module(t *testing.T, text string) string {
	t.Helper()
	dir := t.TempDir()
	helpers := strings.Replace(read(t, "../../kernel/stage.go"), "package kernel", "package main", 1)
	write(t, dir, map[string]string{"go.mod": "module trial\ngo 1.26\n", "stage.go": helpers, "trial.go": text})
	return dir
}

func TestAssemblyAgreesWithGo(t *testing.T) {
	cpu, _ := os.ReadFile("/proc/cpuinfo")
	if runtime.GOARCH != "amd64" || !strings.Contains(string(cpu), " avx2") {
		t.Skip("this CPU has no AVX2")
	}
	run := []string{"run", ".", "avx2"}
	if strings.Contains(string(cpu), " avx512dq") {
		run = append(run, "avx512")
	}
	dir := module(t, read(t, "testdata/stages.go"))
	files, err := Compile(dir)
	if err != nil {
		t.Fatal(err)
	}
	write(t, dir, files)
	for _, args := range [][]string{{"vet", "."}, run} {
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir = dir
		if out, err := command.CombinedOutput(); err != nil || len(out) > 0 {
			t.Errorf("go %s: %v\n%.2000s", args[0], err, out)
		}
	}
}
