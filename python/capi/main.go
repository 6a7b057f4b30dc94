//go:build cgo

// Command capi is the C library under the Python package, which alone calls it.
// Each export returns NULL, or an error's text that dmdmpc_free releases.
package main

// #include "capi.h"
import "C"

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime/cgo"
	"sync"
	"unsafe"
)

func main() {}

// guard keeps a panic from ending the interpreter.
func guard(do func() error) (text *C.char) {
	defer func() {
		if cause := recover(); cause != nil {
			text = C.CString(fmt.Sprint("internal error: ", cause))
		}
	}()
	if err := do(); err != nil {
		return C.CString(err.Error())
	}
	return nil
}

// object is what a handle stands for.
type object struct {
	busy  sync.Mutex
	value io.Closer
}

func newHandle(value io.Closer) uintptr { return uintptr(cgo.NewHandle(&object{value: value})) }

// with lends a handle's value to one call at a time.
func with[T io.Closer](handle C.uintptr_t, do func(T) error) *C.char {
	return guard(func() error {
		o := cgo.Handle(handle).Value().(*object)
		if !o.busy.TryLock() {
			return errors.New("it is in use, by another thread or by the call that runs this callback")
		}
		defer o.busy.Unlock()
		return do(o.value.(T))
	})
}

func decode[T pilotRequest | request](text *C.char) (value T, err error) {
	err = json.Unmarshal([]byte(C.GoString(text)), &value)
	return value, err
}

// request names a profile, with settings on top.
type request struct {
	Profile  string
	Settings map[string]string
	Start    string // of a simulated car
}

func give(out *C.dmdmpc_bytes, data []byte) { out.data, out.size = C.CBytes(data), C.size_t(len(data)) }

func giveJSON[T any](out *C.dmdmpc_bytes, value T) error {
	data, err := json.Marshal(value)
	give(out, data)
	return err
}

//export dmdmpc_free
func dmdmpc_free(memory unsafe.Pointer) { C.free(memory) }

//export dmdmpc_close
func dmdmpc_close(handle C.uintptr_t) *C.char {
	return with(handle, func(value io.Closer) error {
		cgo.Handle(handle).Delete()
		return value.Close()
	})
}
