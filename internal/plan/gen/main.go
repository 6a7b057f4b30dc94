// Command gen writes the assembly of the kernel, simd and cartpole packages.
// Run it with "make generate".
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	target := flag.String("for", "", "the package to generate for: kernel, simd or cartpole")
	flag.Parse()
	switch *target {
	case "kernel":
		layout := readLayout("../kernel/layout.go")
		for _, set := range []isa{avx512, avx2} {
			emitLayers(set, layout)
			emitSteer(set, layout)
			emitAdvance(set, layout)
		}
	case "simd":
		layout := readLayout("../../base/simd/layout.go")
		emitNormal(layout)
		emitClamp(layout)
		emitAddScaled(layout)
		emitDot(layout)
	case "cartpole":
		emitCartpole(readLayout("../../lab/cartpole/layout.go"))
	default:
		log.Fatalf("-for %q: want kernel, simd or cartpole", *target)
	}
	build.Generate()
}
