package keeper

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/pilot/memory"
)

const unused = "the parameter memory does nothing under dynamics: network; use physics or hybrid"

// Open loads the file that the parameter memory names, and makes sure that it can be saved.
// A file that is no memory of this car is given another name. inputs are files that memory must not be.
func Open(v params.Values, inputs []string) (*Keeper, error) {
	k := &Keeper{values: v}
	switch {
	case v.Memory == "":
	case v.Dynamics == "network":
		k.Warnings = append(k.Warnings, unused)
	default:
		if err := k.open(inputs); err != nil {
			return nil, fmt.Errorf("parameter memory: %w", err)
		}
	}
	return k, nil
}

func (k *Keeper) open(inputs []string) error {
	path := k.values.Memory
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		_ = os.MkdirAll(filepath.Dir(path), 0o777) // the check below names a failure
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is a folder or a device; name a file, such as car.json", path)
	}
	if err := atomicfile.Check(path); errors.Is(err, atomicfile.ErrReadOnly) {
		k.Loaded, k.Warnings = Peek(k.values)
		k.Warnings = append(k.Warnings, fmt.Sprintf("memory %s is read-only, so nothing will be saved", path))
		return nil
	} else if err != nil && info == nil && !errors.Is(err, syscall.ENOSPC) {
		return err
	} else if err == nil {
		if err := destination.Check(inputs, path); err != nil {
			return err
		}
	}
	if k.saving = true; info != nil {
		k.load(path)
	}
	return nil
}

// load keeps simulated and real cars apart: a rehearsal only reads a real car's memory, and a real car never uses a simulated one's.
func (k *Keeper) load(path string) {
	if k.values.Simulated && memory.IsOfRealCar(path) {
		k.saving = false
		k.Loaded, k.Warnings = Peek(k.values)
		k.Warnings = append(k.Warnings, fmt.Sprintf("memory %s is a real car's, so this simulation does not change it", path))
		return
	}
	m, err := memory.Load(&k.values)
	if err == nil && m.Simulated && !k.values.Simulated {
		err = fmt.Errorf("%s: is a simulated car's, and the parameter simulated is false", path)
	}
	if err == nil {
		k.Loaded = m
	} else if aside, failure := SetAside(path); failure != nil {
		k.saving = false
		k.Warnings = append(k.Warnings, fmt.Sprintf("memory %v. It cannot be set aside (%v), so the car starts afresh and nothing will be saved", err, failure))
	} else {
		k.Warnings = append(k.Warnings, fmt.Sprintf("memory %v. It is set aside as %s, and the car starts afresh", err, aside))
	}
}

// SetAside gives a file a name that is not taken, and returns it.
func SetAside(path string) (string, error) {
	for n := 1; ; n++ {
		aside := fmt.Sprintf("%s.set-aside-%d", path, n)
		file, err := os.OpenFile(aside, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return "", err
		}
		if err := errors.Join(file.Close(), os.Rename(path, aside)); err != nil {
			return "", errors.Join(err, os.Remove(aside))
		}
		return aside, nil
	}
}

// Peek is for those who only read: it returns the memory that v names, if any, and leaves the file alone.
func Peek(v params.Values) (m *memory.Memory, warnings []string) {
	if v.Memory == "" {
		return nil, nil
	} else if v.Dynamics == "network" {
		return nil, []string{unused}
	}
	m, err := memory.Load(&v)
	if err != nil {
		return nil, []string{fmt.Sprintf("memory %v. The car starts afresh", err)}
	}
	return m, nil
}
