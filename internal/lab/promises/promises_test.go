// Package promises_test checks that the files which users stored with a release
// still open whole. Each folder of testdata was written by the release that it is named for.
package promises_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

var module, binaries string // folders

func TestMain(m *testing.M) {
	var err error
	if module, err = filepath.Abs("../../.."); err == nil {
		binaries, err = os.MkdirTemp("", "dmdmpc-promises-")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(binaries)
	m.Run()
}

var build = sync.OnceValues(func() ([]byte, error) {
	// go test's cache knows only of what this process reads, so it must look at the sources itself.
	for _, dir := range []string{"cmd", "internal", "msgs", "pkg"} {
		_ = filepath.Walk(filepath.Join(module, dir), func(string, os.FileInfo, error) error { return nil })
	}
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", binaries, "./cmd/dmdmpc")
	cmd.Dir = module
	return cmd.CombinedOutput()
})

// program returns the path of a program that was built from today's source.
func program(t *testing.T, name string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("builds the programs")
	}
	if output, err := build(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return filepath.Join(binaries, name)
}

func output(t *testing.T, dir string, cmd *exec.Cmd) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	return stdout
}

// run returns what a command line prints in the folder dir.
func run(t *testing.T, dir, line string) []byte {
	t.Helper()
	words := strings.Fields(line)
	return output(t, dir, exec.CommandContext(t.Context(), program(t, words[0]), words[1:]...))
}

// stored returns a folder with a copy of a release's files.
func stored(t *testing.T, release string) string {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", release))))
	return dir
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(content)
}
