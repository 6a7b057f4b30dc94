package flight

import (
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// space is a disk's size and what is left of it, in bytes. A size of 0 is unknown.
type space struct{ size, free uint64 }

// low leaves room for the record's summary, and for the computer's other programs.
func (s space) low() bool {
	const least, most = 4 << 20, 256 << 20
	return s.size > 0 && s.free < min(max(s.size/20, least), most)
}

// gaugeOf returns what measures the disk under a file. A pipe or a device has none.
func gaugeOf(file io.Writer) func() space {
	switch file := file.(type) {
	case interface{ space() space }:
		return file.space
	case *os.File:
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return func() space { return spaceUnder(file) }
		}
	}
	return func() space { return space{} }
}

func spaceUnder(file *os.File) space {
	var disk unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &disk) != nil {
		return space{}
	}
	return space{size: disk.Blocks * uint64(disk.Frsize), free: disk.Bavail * uint64(disk.Frsize)}
}
