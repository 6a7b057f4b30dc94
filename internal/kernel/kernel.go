// Package kernel rolls blocks of control sequences through the network, the
// kinematics, the map and the running cost, in float32 on the CPU's vector unit.
package kernel

import (
	"fmt"
	"strings"
)

// Kernel is one implementation of the inner loops.
type Kernel struct {
	Name string

	tile    int // outputs of a hidden layer that are packed together
	hidden  func(dst, src []Vector, weights []float32)
	output  func(dst, src []Vector, weights []float32)
	advance func(b *block, s *scene, cells []float32)
}

// Available lists the kernels that this CPU can run, fastest first.
func Available() []Kernel {
	return append(vectorKernels(), Kernel{"go", tileNarrow, hiddenGo, outputGo, advanceGo})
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
