package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

func TestVEXAgreesWithLLVM(t *testing.T) {
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip("this needs llvm-mc")
	}
	var source strings.Builder
	var want []string
	for i := range 16 * 16 * 16 {
		code, name, _ := strings.Cut(encodeVEX(fmt.Sprintf("VPDPWSSD Y%d, Y%d, Y%d", i%16, i/16%16, i/256)), " // ")
		var long, last uint32
		if _, err := fmt.Sscanf(code, "LONG $0x%x; BYTE $0x%x", &long, &last); err != nil {
			t.Fatal(err)
		}
		want = append(want, fmt.Sprintf("%#02x,%#02x,%#02x,%#02x,%#02x]", long&0xff, long>>8&0xff, long>>16&0xff, long>>24, last))
		source.WriteString(name + "\n")
	}
	command := exec.CommandContext(t.Context(), "llvm-mc", "-triple=x86_64", "-show-encoding")
	command.Stdin = strings.NewReader(source.String())
	out, err := command.Output()
	got := strings.Split(string(out), "encoding: [")[1:]
	if err != nil || len(got) != len(want) {
		t.Fatal(err, len(got))
	}
	for i := range want {
		if !strings.HasPrefix(got[i], want[i]) {
			t.Fatalf("instruction %d: LLVM has %.25s, we have %s", i, got[i], want[i])
		}
	}
}
