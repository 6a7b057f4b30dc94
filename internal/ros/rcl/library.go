package rcl

/*
#cgo LDFLAGS: -ldl
#include "bridge.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Sourced reports whether a ROS 2 installation's setup script has been run.
func Sourced() bool { return os.Getenv("AMENT_PREFIX_PATH") != "" }

// Load loads the sourced ROS's rcl, once, or says why it cannot be used.
var Load = sync.OnceValue(load)

func load() error {
	switch {
	case !Sourced():
		return errors.New("no ROS 2 is sourced")
	case slices.Contains([]string{"dashing", "eloquent", "foxy", "galactic"}, os.Getenv("ROS_DISTRO")):
		return fmt.Errorf("ROS 2 %s is not supported; use Humble or later", os.Getenv("ROS_DISTRO"))
	case bool(C.library_secure_mode()):
		return errors.New("after setcap the system loads no library from ROS's folders; raise the limits in /etc/security/limits.conf instead")
	}
	// Loading librcl would end the process over this.
	if middleware := os.Getenv("RMW_IMPLEMENTATION"); middleware != "" {
		if _, err := open("lib" + middleware + ".so"); err != nil {
			return fmt.Errorf("RMW_IMPLEMENTATION is %s, which is not installed: %w", middleware, err)
		}
	}
	librcl, err := open("librcl.so")
	if err != nil {
		return err
	}
	if missing := C.library_bind(librcl); missing != nil {
		return fmt.Errorf("librcl.so lacks the function %s; ROS 2 Humble or later is needed", C.GoString(missing))
	}
	return nil
}

func cString(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s + "\x00"))) }

// open leaves the search to the system, as ROS does. No library is ever closed.
func open(name string) (unsafe.Pointer, error) {
	l := C.library_open(cString(name))
	if l.handle == nil {
		return nil, errors.New(C.GoString(&l.text.str[0]))
	}
	return l.handle, nil
}

// generated finds what ROS's generator made of a type, pkg/msg/Type. In symbol, %s stands for the type.
func generated(typeName, generator, symbol string) (unsafe.Pointer, error) {
	pkg, _, _ := strings.Cut(typeName, "/")
	library, err := open("lib" + pkg + "__" + generator + ".so")
	if err != nil {
		return nil, fmt.Errorf("ROS lacks the type %s: %w", typeName, err)
	}
	address := C.library_symbol(library, cString(fmt.Sprintf(symbol, strings.ReplaceAll(typeName, "/", "__"))))
	if address == nil {
		return nil, fmt.Errorf("ROS lacks the type %s, though it has the package", typeName)
	}
	return address, nil
}

// typeSupport's kind is message or service.
func typeSupport(kind, typeName string) (unsafe.Pointer, error) {
	getter, err := generated(typeName, "rosidl_typesupport_c", "rosidl_typesupport_c__get_"+kind+"_type_support_handle__%s")
	if err != nil {
		return nil, err
	}
	return C.library_call(getter), nil
}

// CheckType says why ROS cannot carry a type, pkg/msg/Type or pkg/srv/Type, if it cannot.
func CheckType(typeName string) error {
	kind := "message"
	if strings.Contains(typeName, "/srv/") {
		kind = "service"
	}
	_, err := typeSupport(kind, typeName)
	return err
}

func check(o C.outcome) error {
	if o.code == 0 {
		return nil
	}
	text := o.text // copied here, so that success makes no garbage
	return fmt.Errorf("%s (rcl's code %d)", C.GoString(&text.str[0]), o.code)
}

// alloc returns zeroed C memory.
func alloc[T any](count int) *T {
	return (*T)(C.calloc(C.size_t(count), C.size_t(unsafe.Sizeof(*new(T)))))
}

type remark struct {
	warning bool
	text    string
}

// ROS would write its log to standard error from whichever thread has
// something to say, and block that thread if nobody reads it.
var remarks = make(chan remark, 32)

//export goRclLog
func goRclLog(severity C.int, name, text *C.char) {
	select {
	case remarks <- remark{severity >= C.ABI_LOG_WARN, C.GoString(name) + ": " + C.GoString(text)}:
	default:
	}
}
