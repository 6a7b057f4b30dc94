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

func TestNEONAgreesWithGoAndToTheBitWithX86(t *testing.T) {
	cpu, _ := os.ReadFile("/proc/cpuinfo")
	if _, err := exec.LookPath("qemu-aarch64"); err != nil || !strings.Contains(string(cpu), " avx2") {
		t.Skip("this needs AVX2 and qemu-aarch64")
	}
	dir := module(t, read(t, "testdata/stages.go"))
	files, err := Compile(dir)
	if err != nil {
		t.Fatal(err)
	}
	write(t, dir, files)
	run := func(arch string, args ...string) string {
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir, command.Env = dir, append(os.Environ(), "GOARCH="+arch, "PRINT_BITS=1")
		out, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%.2000s", arch, err, out)
		}
		return string(out)
	}
	got, want := run("arm64", "run", "-exec", "qemu-aarch64", ".", "neon"), run("amd64", "run", ".", "avx2")
	if got != want || want == "" {
		t.Errorf("NEON printed\n%.2000s\nand AVX2\n%.2000s", got, want)
	}
}

func TestARefusalNamesTheLine(t *testing.T) {
	const before = `package main
import ("math"; "time")
const Lanes = 64
type Vector [Lanes]float32
type block struct { x Vector; rows [2]Vector; gain float32; wide float64; next *block; clock time.Time; late float32 }
var global float32
var _ = math.Pi
//dmdmpc:stage
func trialGo(b *block) { for i := range Lanes { x := b.x[i]
`
	const after = "; b.x[i] = x }}; func again(x float32) float32 { return again(x) }"
	for statement, want := range map[string]string{
		"if x > 0 { x = 0 }":                 "cannot hold this statement",
		"b.gain = x":                         "only to its own lane",
		"x = b.rows[int32(x)][i]":            "want a constant from 0 to 1",
		"x = b.x[i+1]":                       "only as an index",
		"x = float32(b.wide)":                "not float64",
		"x = float32(math.Sin(float64(x)))":  "cannot call math.Sin",
		"x = float32(int32(x) / 2)":          "this operator",
		"x = pick(x == 0, 1, 2)":             "this operator",
		"x = global":                         "cannot use global",
		"x = b.next.gain":                    "cannot follow the pointer",
		"x = b.late":                         "another package's type",
		"x = again(x)":                       "recursive",
		"x = missing":                        "undefined",
		"for range 1000 { x *= 2 }":          "want a constant from 0 to 256",
		"x = float32(min(int32(x), 3))":      "takes float32",
		"b.rows[0] = b.rows[1]":              "only float32 and int32",
		"n := int(x); x = float32(n * 4096)": "cannot convert float32 to int",
	} {
		_, err := Compile(module(t, before+statement+after))
		if err == nil || !strings.Contains(err.Error(), "trial.go:10:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want line 10 and %q", statement, err, want)
		}
	}
}
