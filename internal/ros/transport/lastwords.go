package transport

// #cgo LDFLAGS: -lpthread -lrt
// #include "native.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"unsafe"
)

// LastWords is a writer that sends one more sample if the process crashes: on
// a panic in any goroutine, or on a fatal error of the runtime.
type LastWords struct{}

// runtimeStderr keeps descriptor 2 from being closed as garbage.
var runtimeStderr *os.File

// Where LastWords will watch descriptor 2, the program's own output goes round
// it: the last line could be lost there, and a blocked one would hide a crash.
func init() {
	if fd := C.last_words_console(); fd >= 0 {
		runtimeStderr, os.Stderr = os.Stderr, os.NewFile(uintptr(fd), os.Stderr.Name())
	}
}

// NewLastWords takes over the runtime's crash output for a voice, which native.h declares. A process can call it once.
func NewLastWords(voice unsafe.Pointer) (LastWords, error) {
	fd, err := C.last_words_start((*C.voice)(voice))
	if fd < 0 {
		return LastWords{}, fmt.Errorf("starting the crash watcher: %w", err)
	}
	pipe := os.NewFile(uintptr(fd), "crash report")
	defer pipe.Close()
	return LastWords{}, debug.SetCrashOutput(pipe, debug.CrashOptions{})
}

// Write sends data, and keeps last, of up to 1 KiB, for a crash. Either may
// be empty, for none. Nothing is sent after the last words.
func (LastWords) Write(data, last []byte) error {
	if !C.last_words_write(bytesOf(data), C.size_t(len(data)), bytesOf(last), C.size_t(len(last))) {
		return errNotSent
	}
	return nil
}

var errNotSent = errors.New("the sample was not sent")

func bytesOf(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }
