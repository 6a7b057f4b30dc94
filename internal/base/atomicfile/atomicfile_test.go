package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writing(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, _ = io.WriteString(w, text)
		return result
	}
}

func TestAFileIsWholeOrUntouched(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link)); err != nil {
		t.Fatal(err)
	}
	expect := func(want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		info, _ := os.Stat(path)
		if files, _ := os.ReadDir(dir); string(got) != want || len(files) != 2 || info.Mode().Perm() != 0o600 {
			t.Errorf("got %q with mode %v, among %v", got, info.Mode(), files)
		}
	}
	failure := errors.New("failure")
	if err := Write(path, writing("half", failure)); !errors.Is(err, failure) {
		t.Error(err)
	}
	expect("old")
	if err := errors.Join(Check(link), Write(link, writing("new", nil))); err != nil {
		t.Error(err)
	}
	expect("new")
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "missing", "file"), t.TempDir()} {
		for _, err := range []error{Check(path), Write(path, writing("text", nil))} {
			if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") || strings.Contains(err.Error(), ".tmp") {
				t.Error(err)
			}
		}
	}
}

func TestALinkToANewFileIsFollowedAndAReadOnlyFileIsKept(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.Symlink("file", link), Write(link, writing("first", nil)), os.Chmod(path, 0o400)); err != nil {
		t.Fatal(err)
	}
	err := Write(link, writing("second", nil))
	if got, _ := os.ReadFile(path); string(got) != "first" || !errors.Is(err, ErrReadOnly) || !errors.Is(Check(path), ErrReadOnly) {
		t.Errorf("got %q, %v", got, err)
	}
}
