// Command estimate has llvm-mca time one step of the rollouts, on a CPU that need not be at hand.
// It takes the kernel package's test binary. Run it with "make estimate".
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	lanes = 64
	// rounds of the step run back to back, so that filling the pipeline counts for little.
	rounds = 4
)

// call is a function, and how often each of its loops goes round, from the one that ends first.
type call struct {
	name  string
	trips []int
}

// target is what depends on the kernel.
type target struct {
	triple string
	passes int    // of a stage
	layers []call // of a 6-32-32-4 network
}

var targets = map[string]target{
	"NEON": {"aarch64", 4, []call{{"hidden", []int{3, 8, 4}}, {"hidden", []int{16, 8, 4}}, {"output", []int{16, 1, 4}}}},
	"AVX2": {"x86_64", 4, []call{{"first", []int{8, 4}}, {"middle", []int{7, 8, 4}}, {"last", []int{8, 1, 4}}}},
}

var (
	version = flag.String("llvm", "", "the suffix of LLVM's programs, such as -19")
	kernel  = flag.String("kernel", "NEON", "NEON or AVX2")
	vnni    = flag.Bool("vnni", false, "with AVX2, take the layers for AVX-VNNI")
	cpu     = flag.String("cpu", "neoverse-n1", "llvm-mca's name for the CPU")

	instruction = regexp.MustCompile(`(?m)^ *([0-9a-f]+):\s+(.*)$`)
	branch      = regexp.MustCompile(`^(?:b\.\w+|j\w+)\s+0x([0-9a-f]+)`)
	// leftOut are the other branches, and what else names an address.
	leftOut = regexp.MustCompile(`^(adrp|b|j\w+)\b`)
)

func main() {
	flag.Parse()
	t, known := targets[*kernel]
	if !known || flag.NArg() != 1 {
		log.Fatal("want -kernel NEON or AVX2, and the kernel package's test binary")
	}
	if *vnni {
		t.layers[1].name, t.layers[2].name = "middleVNNI", "lastVNNI"
	}
	stages := func(names string) (calls []call) {
		for name := range strings.FieldsSeq(names) {
			calls = append(calls, call{name, []int{t.passes}})
		}
		return calls
	}
	report := func(name string, calls []call) {
		var trace []string
		for _, c := range calls {
			trace = append(trace, c.unrolled(flag.Arg(0))...)
		}
		out := run(strings.Join(trace, "\n"), "llvm-mca", "-mtriple="+t.triple, "-mcpu="+*cpu, fmt.Sprint("-iterations=", rounds), "-all-views=false", "-summary-view")
		cycles := number(regexp.MustCompile(`Total Cycles: +(\d+)`).FindStringSubmatch(out)[1], 10)
		fmt.Printf("%s on %s, %s: %.1f cycles for a step of a sample\n", *kernel, *cpu, name, float64(cycles)/rounds/lanes)
	}
	report("physics", stages("track forces travel clearance carCost"))
	for _, layer := range t.layers {
		report("the layer "+layer.name, []call{layer})
	}
	report("network", slices.Concat(stages("steer"), t.layers, stages("integrate lookUp cost")))
}

// unrolled returns the instructions in the order that they run in, less the branches.
func (c call) unrolled(binary string) (trace []string) {
	symbol := "dmdmpc/internal/plan/kernel." + c.name + *kernel + ".abi0"
	listing := run("", "llvm-objdump", "--no-show-raw-insn", "--disassemble-symbols="+symbol, binary)
	starts, trips := map[int64]int{}, c.trips
	exit := 0 // where the last branch forward was
	for _, line := range instruction.FindAllStringSubmatch(listing, -1) {
		at, text := number(line[1], 16), line[2]
		starts[at] = len(trace)
		if strings.HasPrefix(text, "ret") {
			break
		}
		if to := branch.FindStringSubmatch(text); to != nil && number(to[1], 16) < at {
			if len(trips) == 0 {
				log.Fatalf("%s has more loops than expected", symbol)
			}
			rest := len(trace) - exit
			trace = append(trace, slices.Repeat(trace[starts[number(to[1], 16)]:], trips[0]-1)...)
			if trips = trips[1:]; strings.HasPrefix(text, "jmp") { // such a loop is left in the middle
				trace = trace[:len(trace)-rest]
			}
		} else if to != nil {
			exit = len(trace)
		} else if !leftOut.MatchString(text) {
			trace = append(trace, text)
		}
	}
	if len(trips) > 0 {
		log.Fatalf("%s has fewer loops than expected", symbol)
	}
	return trace
}

func number(text string, base int) int64 {
	n, err := strconv.ParseInt(text, base, 64)
	if err != nil {
		log.Fatal(err)
	}
	return n
}

func run(input, program string, args ...string) string {
	command := exec.Command(program+*version, args...) //nolint:noctx // Ctrl-C reaches it
	command.Stdin, command.Stderr = strings.NewReader(input), os.Stderr
	out, err := command.Output()
	if err != nil {
		log.Fatalf("%s: %v", program, err)
	}
	return string(out)
}
