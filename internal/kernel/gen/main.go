// Command gen writes the assembly of the kernel and simd packages.
// Run it with "make generate".
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	target := flag.String("for", "", "the package to generate for: kernel or simd")
	flag.Parse()
	switch *target {
	case "kernel":
		layout := readLayout("../layout.go")
		for _, set := range []isa{avx512, avx2} {
			emitLayers(set, layout)
			emitAdvance(set, layout)
		}
	case "simd":
		layout := readLayout("../../simd/layout.go")
		emitNormal(layout)
		emitClamp(layout)
		emitDot(layout)
	default:
		log.Fatalf("-for %q: want kernel or simd", *target)
	}
	build.Generate()
}
