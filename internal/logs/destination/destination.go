// Package destination decides whether a command may write a file: never over a
// recording, and never over a file that the command uses for something else.
package destination

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/bag/mcap"
)

// Check refuses, before any work is done, an output that cannot be written, or
// that is a recording, one of the files to keep or another of the outputs. An
// empty path is no file.
func Check(keep []string, outputs ...string) error {
	for _, output := range outputs {
		if err := checkUse(keep, output); err != nil {
			return err
		}
		if isRecording(output) {
			return refuseRecording(output)
		}
		keep = append(slices.Clip(keep), output)
	}
	return nil
}

// CheckReplay is Check for the bag that a replay writes, which may replace that of an earlier replay.
func CheckReplay(ctx context.Context, keep []string, output string) error {
	if err := checkUse(keep, output); err != nil {
		return err
	}
	if isRecording(output) && !isReplayOutput(ctx, output) {
		return cmp.Or(ctx.Err(), refuseRecording(output))
	}
	return nil
}

func refuseRecording(path string) error {
	return fmt.Errorf("cannot write %s: it is a recording, or part of one; choose another name, or remove it first", path)
}

func checkUse(keep []string, output string) error {
	if output == "" {
		return nil
	}
	if slices.ContainsFunc(keep, func(other string) bool { return other != "" && samePlace(output, other) }) {
		return fmt.Errorf("cannot write %s: this command also uses that file for something else", output)
	}
	return atomicfile.Check(output)
}

// samePlace also holds for two spellings of a file that does not exist yet.
func samePlace(a, b string) bool {
	dirA, nameA := filepath.Split(a) // not Dir, which would cancel ".." against a link
	dirB, nameB := filepath.Split(b)
	return sameFile(a, b) || nameA == nameB && sameFile(dirA+".", dirB+".")
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// isRecording goes by the name as well as the content, since a damaged bag may still be worth saving.
func isRecording(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	target, _ := filepath.EvalSymlinks(path)
	// The newest messages of a database that was not closed are in its write-ahead log.
	return bag.Is(path) || bag.Is(strings.TrimSuffix(target, "-wal"))
}

// isReplayOutput looks for this program's MCAP, with commands and plans and
// nothing else. The same two topics recorded by another program are a recording.
func isReplayOutput(ctx context.Context, path string) bool {
	const opChunk = 0x06 // where a flight record has its metadata, which spares reading all of one
	var want bytes.Buffer
	mcap.NewWriter(&want)
	want.WriteByte(opChunk)

	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, want.Len())
	if _, err := io.ReadFull(file, head); err != nil || !bytes.Equal(head, want.Bytes()) {
		return false
	}
	b, err := bag.Open(ctx, path)
	return err == nil && len(b.Topics) == 2 && !slices.ContainsFunc(b.Topics, func(t *bag.Topic) bool {
		return t.Name != "/dmdmpc/plan" && !strings.HasSuffix(t.Name, "/chassisCommand")
	})
}
