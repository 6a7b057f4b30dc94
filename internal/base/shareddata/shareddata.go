// Package shareddata finds the real models, maps and bags that some tests
// read. They are not the project's to distribute, so they live in shared/data
// beside the checkout.
package shareddata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the location of name, a slash-separated path under shared/data.
// Where that folder is absent the test is skipped. A file that it lacks fails the test if CI is set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	data := filepath.Join(moduleRoot(tb), "..", "shared", "data")
	path := filepath.Join(data, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if _, absent := os.Stat(data); absent == nil && os.Getenv("CI") != "" {
			tb.Fatalf("../shared/data lacks %s: %v", name, err)
		}
		tb.Skipf("skipped: ../shared/data/%s is not beside this checkout", name)
	}
	return path
}

func moduleRoot(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			tb.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}
