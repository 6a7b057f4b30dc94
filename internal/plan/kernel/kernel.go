// Package kernel rolls blocks of control sequences through the network, the
// kinematics, the map and the running cost, on the CPU's vector unit.
package kernel

import (
	"fmt"
	"strings"
)

// Kernel is one implementation of the inner loops.
type Kernel struct {
	Name   string
	layers *vectorLayers // nil evaluates the network in plain Go
}

// Available lists the kernels that this CPU can run, fastest first.
func Available() []Kernel {
	return append(vectorKernels(), Kernel{Name: "go"})
}

// Select returns the kernel of that name, or the fastest for "auto".
func Select(name string) (Kernel, error) {
	var names []string
	for _, k := range Available() {
		if name == "auto" || name == k.Name {
			return k, nil
		}
		names = append(names, k.Name)
	}
	return Kernel{}, fmt.Errorf("this CPU cannot run %s; it can run %s", name, strings.Join(names, ", "))
}
