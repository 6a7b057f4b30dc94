// Package npztest makes and checks .npz files for tests, without package npz.
package npztest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"
)

// NumPy runs a script, with numpy as np, in dir, and returns what it prints.
// Without NumPy the test is skipped, or fails if CI is set.
func NumPy(tb testing.TB, dir, script string) string {
	tb.Helper()
	const python = "/usr/bin/python3"
	cmd := exec.CommandContext(tb.Context(), python, "-c", "import numpy as np\n"+script)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err == nil {
		return string(bytes.TrimSpace(out))
	}
	if os.Getenv("CI") == "" && exec.CommandContext(tb.Context(), python, "-c", "import numpy").Run() != nil {
		tb.Skipf("skipped: %s has no NumPy", python)
	}
	tb.Fatalf("NumPy: %v\n%s", err, out)
	return ""
}

// NPY returns an .npy file with any header and any data.
func NPY(descr, shape string, data []byte) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return slices.Concat([]byte("\x93NUMPY\x01\x00"), binary.LittleEndian.AppendUint16(nil, uint16(len(header))), []byte(header), data)
}

// Floats returns an .npy file of float64 values. The shape is as in "3, 2".
func Floats(shape string, values ...float64) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // cannot fail for a []float64
	return NPY("<f8", shape+",", data)
}

// Zip returns an archive of .npy files, stored as they are.
func Zip(tb testing.TB, arrays map[string][]byte) []byte {
	tb.Helper()
	var buf bytes.Buffer
	z := zip.NewWriter(&buf)
	for name, data := range arrays {
		w, err := z.CreateHeader(&zip.FileHeader{Name: name + ".npy"})
		if err == nil {
			_, err = w.Write(data)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		tb.Fatal(err)
	}
	return buf.Bytes()
}
