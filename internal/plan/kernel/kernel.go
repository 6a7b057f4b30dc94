// Package kernel rolls blocks of control sequences through the network, the
// kinematics, the map and the running cost, on the CPU's vector unit.
package kernel

import (
	"errors"
	"fmt"
	"strings"
	"sync"
)

// Kernel is one implementation of the inner loops.
type Kernel struct {
	Name   string
	layers *vectorLayers // nil evaluates the network in plain Go
}

var errStale = errors.New("a stage or its layout in internal/plan/kernel has changed since its assembly was generated: run make generate, and build again")

// stale reports whether this program's assembly was generated from other Go than the program was built from.
var stale = sync.OnceValue(func() bool { return digest(stageSources, stageFiles) != stageDigest })

// Available lists the kernels that this CPU can run, fastest first.
func Available() []Kernel {
	return append(vectorKernels(), Kernel{Name: "go"})
}

// Select returns the kernel of that name, or the fastest for "auto".
func Select(name string) (Kernel, error) {
	var names []string
	for _, k := range Available() {
		if name != "auto" && name != k.Name {
			names = append(names, k.Name)
			continue
		}
		if k.layers != nil && stale() {
			return Kernel{}, errStale
		}
		return k, nil
	}
	return Kernel{}, fmt.Errorf("this CPU cannot run %s; it can run %s", name, strings.Join(names, ", "))
}
