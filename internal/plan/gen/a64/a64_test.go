package a64

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestTheCommittedWordsAreWhatTheirCommentsSay(t *testing.T) {
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip(err)
	}
	var words [][]string
	var source strings.Builder
	for _, path := range []string{"../../kernel/stages_arm64.s", "../../kernel/kernel_arm64.s", "../../../base/simd/simd_arm64.s"} {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		words = append(words, regexp.MustCompile(`WORD \$0x(\w{8}) // (.*)`).FindAllStringSubmatch(string(text), -1)...)
	}
	for _, word := range words {
		source.WriteString(word[2] + "\n")
	}
	command := exec.CommandContext(t.Context(), "llvm-mc", "-triple=aarch64", "-mcpu=cortex-a53", "-show-encoding")
	command.Stdin = strings.NewReader(source.String())
	out, err := command.CombinedOutput()
	theirs := regexp.MustCompile(`encoding: \[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(out), -1)
	if err != nil || len(words) == 0 || len(theirs) != len(words) {
		t.Fatalf("%d of %d words assembled: %v\n%.500s", len(theirs), len(words), err, out)
	}
	for i, b := range theirs {
		if want := b[4] + b[3] + b[2] + b[1]; words[i][1] != want {
			t.Fatalf("%s is %s, not %s", words[i][2], want, words[i][1])
		}
	}
}
