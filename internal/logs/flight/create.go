package flight

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// Create opens a new file for a record, and refuses a path that is taken. A
// pipe or a character device holds nothing to lose, and is opened as it is.
func Create(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeCharDevice) != 0 {
		return os.OpenFile(path, os.O_RDWR, 0) // write-only would wait for a pipe's reader
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// ErrNoSpace marks CreateNumbered's failure on a full disk, which is no reason not to drive.
var ErrNoSpace error = syscall.ENOSPC

// CreateNumbered opens the file that the parameter record names. A folder gets a
// file named after the date. A name that is taken gets a number, so that a node
// that restarts goes on recording.
func CreateNumbered(path string, date time.Time) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, date.Format("dmdmpc_2006_01_02-15_04_05.mcap"))
	}
	extension := filepath.Ext(path)
	file, err := Create(path)
	for n := 1; errors.Is(err, fs.ErrExist); n++ {
		file, err = Create(fmt.Sprintf("%s_%d%s", strings.TrimSuffix(path, extension), n, extension))
	}
	return file, err
}
