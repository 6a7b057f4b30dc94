package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"strconv"

	"github.com/mmcloughlin/avo/build"
)

// Go's assembler knows VPDPWSSD only in AVX-512's encoding, which a CPU with AVX-VNNI may lack.
var narrowVNNI = regexp.MustCompile(`VPDPWSSD +Y(\d+), Y(\d+), Y(\d+)`)

// generateWithVEX is build.Generate, with that instruction on 256 bits written as VEX.256.66.0F38.W0 52 /r.
func generateWithVEX() {
	file, err := os.CreateTemp("", "kernel")
	if err == nil {
		err = flag.Set("out", file.Name())
	}
	if err != nil {
		log.Fatal(err)
	}
	build.Generate()
	text, err := os.ReadFile(file.Name())
	if _, _ = file.Close(), os.Remove(file.Name()); err != nil {
		log.Fatal(err)
	}
	fmt.Print(narrowVNNI.ReplaceAllStringFunc(string(text), encodeVEX))
}

func encodeVEX(instruction string) string {
	var r [3]int // as Go orders them: the two factors, then the sum
	for i, digits := range narrowVNNI.FindStringSubmatch(instruction)[1:] {
		if r[i], _ = strconv.Atoi(digits); r[i] > 15 {
			log.Fatalf("%s: VEX has 16 registers", instruction)
		}
	}
	second, third := 0xe2^(r[2]>>3<<7|r[0]>>3<<5), 0x7d^r[1]<<3
	return fmt.Sprintf("LONG $0x52%02x%02xc4; BYTE $0x%02x // {vex} vpdpwssd %%ymm%d, %%ymm%d, %%ymm%d", third, second, 0xc0|r[2]&7<<3|r[0]&7, r[0], r[1], r[2])
}
