package dds_test

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/base/must"
)

// privilegedCopy returns this program, set-group-ID. The kernel starts it in the same secure mode as after setcap.
func privilegedCopy(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "privileged")
	must.Do(os.WriteFile(path, must.Get(os.ReadFile(must.Get(os.Executable()))), 0o700))
	var disk unix.Statfs_t
	must.Do(unix.Statfs(path, &disk))
	if disk.Flags&unix.ST_NOSUID != 0 || must.Get(unix.PrctlRetInt(unix.PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0)) != 0 {
		t.Skip("programs gain no privileges here")
	}
	if os.Getenv("LD_LIBRARY_PATH") != "" {
		t.Skip("secure mode ignores LD_LIBRARY_PATH")
	}
	for _, group := range append(must.Get(os.Getgroups()), 65534) { // root may choose any
		if group != os.Getgid() && os.Chown(path, -1, group) == nil {
			must.Do(os.Chmod(path, 0o710|os.ModeSetgid))
			return path
		}
	}
	t.Skip("needs root, or a second group")
	return ""
}

func TestLastWordsInSecureMode(t *testing.T) { checkCrashes(t, privilegedCopy(t)) }
