// Command gen writes the assembly of the kernel, simd and cartpole packages.
// Run it with "make generate".
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/mmcloughlin/avo/build"

	"dmdmpc/internal/plan/gen/stage"
)

func main() {
	target := flag.String("for", "", "the package to generate for: kernel, simd, cartpole, kernel_arm64 or simd_arm64; or stages, into the folder that follows")
	flag.Parse()
	switch *target {
	case "stages":
		writeStages("../kernel", flag.Arg(0))
		return
	case "kernel_arm64":
		fmt.Print(neonLayers(readLayout("../kernel/layout.go")))
		return
	case "simd_arm64":
		fmt.Print(neonSimdFile(readLayout("../../base/simd/layout.go")))
		return
	case "kernel":
		layout := readLayout("../kernel/layout.go")
		for _, set := range []isa{avx512, avx2} {
			emitLayers(set, layout)
		}
		generateWithVEX()
		return
	case "simd":
		layout := readLayout("../../base/simd/layout.go")
		emitNormal(layout)
		emitClamp(layout)
		emitAddScaled(layout)
		emitDeviate(layout)
		emitDot(layout)
	case "cartpole":
		emitCartpole(readLayout("../../lab/cartpole/layout.go"))
	default:
		log.Fatalf("-for %q: want kernel, simd, cartpole, kernel_arm64, simd_arm64 or stages", *target)
	}
	build.Generate()
}

// writeStages compiles the stages of the package in dir, into the folder out.
func writeStages(dir, out string) {
	files, err := stage.Compile(dir)
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(out, name), []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
