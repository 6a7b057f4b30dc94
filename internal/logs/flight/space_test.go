package flight

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/pilot"
)

// gauged is a disk of 32 GiB whose free space the test sets.
type gauged struct {
	disk
	free, closed atomic.Uint64
}

func (g *gauged) space() space { return space{size: 32 << 30, free: g.free.Load()} }

func (g *gauged) Close() error {
	g.closed.Add(1)
	return nil
}

func TestALowDiskClosesTheRecordWhileTheCarDrivesOn(t *testing.T) {
	for _, roomy := range []int{0, 100} { // ticks before the disk runs low
		synctest.Test(t, func(t *testing.T) {
			var told diary
			var file gauged
			file.free.Store(256 << 20)
			warnings := make(chan string, 10)
			r, err := Live(&told, setup(), &file, func(text string) { warnings <- text })
			if err != nil {
				t.Fatal(err)
			}
			const ticks = 2 * queueLength
			for n := range ticks {
				if n == roomy {
					file.free.Store(255 << 20)
				}
				r.Tick(time.Duration(n) * pilot.Period)
				time.Sleep(pilot.Period)
			}
			path, closedEarly := file.saved(t), file.closed.Load() == 1 // before Close, which a kill would skip
			err = r.Close()
			synctest.Wait()
			if err != nil || !closedEarly || file.closed.Load() != 1 || len(told.calls) != ticks {
				t.Errorf("%v; closed %d times; %d ticks taken", err, file.closed.Load(), len(told.calls))
			}
			if len(warnings) != 1 || !strings.Contains(<-warnings, "only 255 MiB") {
				t.Errorf("the warning is wrong, or one of several")
			}
			if _, heard := play(t, path); len(heard) < roomy || len(heard) > roomy+50 || !slices.Equal(heard, told.calls[:len(heard)]) {
				t.Errorf("%d ticks replay, of which %d had room", len(heard), roomy)
			}
			expectFinished(t, path, file.data)
		})
	}
}

func expectFinished(t *testing.T, path string, final []byte) {
	t.Helper()
	const footer = 8 + 8 + 4 + len(mcap.Magic) // from the summary's start on
	data, _ := os.ReadFile(path)
	if !bytes.Equal(data, final) || !bytes.HasSuffix(data, []byte(mcap.Magic)) || binary.LittleEndian.Uint64(data[len(data)-footer:]) == 0 {
		t.Error("the file has no summary, or grew after it")
	}
	if b, err := bag.Open(t.Context(), path); err != nil || len(b.Warnings) > 0 {
		t.Errorf("%v, %+v", err, b)
	}
}

func TestTheReserveSuitsTheDisk(t *testing.T) {
	for s, want := range map[space]bool{
		{}:                   false,
		{16 << 20, 3 << 20}:  true,
		{64 << 20, 60 << 20}: false,
		{1 << 30, 51 << 20}:  true,
		{1 << 30, 52 << 20}:  false,
		{1 << 40, 1 << 30}:   false,
	} {
		if s.low() != want {
			t.Errorf("%+v: low is %v", s, !want)
		}
	}
}

func TestOnlyAFileHasADisk(t *testing.T) {
	for path, want := range map[string]bool{filepath.Join(t.TempDir(), "record.mcap"): true, os.DevNull: false} {
		file, err := Create(path)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		gauge := gaugeOf(file)
		if s := gauge(); (s.free > 0) != want || s.free > s.size || testing.AllocsPerRun(10, func() { gauge() }) > 0 {
			t.Errorf("%s: %+v, or the gauge allocates", path, s)
		}
	}
}
