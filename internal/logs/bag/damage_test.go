package bag

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag/bagtest"
)

// numbered returns messages whose content can be found in an uncompressed file.
func numbered(count, size int) []bagtest.Message {
	messages := make([]bagtest.Message, count)
	for i := range messages {
		data := fmt.Appendf(nil, "<%0*d>", size, i)
		messages[i] = bagtest.Message{Topic: "/t", Type: "a/msg/B", LogTime: time.Duration(i), Data: data}
	}
	return messages
}

func save(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// prefixRead checks that a bag yields the first of the messages unharmed, and returns how many.
func prefixRead(t *testing.T, b *Bag, want []bagtest.Message) int {
	t.Helper()
	n := 0
	err := b.Read(t.Context(), b.Topics, func(m Message) error {
		if !bytes.Equal(m.data, want[n].Data) || m.LogTime != want[n].LogTime {
			t.Fatalf("message %d is %.40q at %v", n, m.data, m.LogTime)
		}
		n++
		return nil
	})
	if err != nil || n != b.Count {
		t.Fatalf("read %d of %d: %v", n, b.Count, err)
	}
	return n
}

func warnsOfCut(b *Bag) bool {
	return len(b.Warnings) == 1 && strings.Contains(b.Warnings[0], "cut short")
}

func TestACutFileYieldsAllThatIsWhole(t *testing.T) {
	messages := numbered(10, 8)
	for name, format := range bagtest.Formats {
		if name == "sqlite3" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			whole, path, most := bagtest.Bytes(t, format, messages...), filepath.Join(t.TempDir(), "cut"), 0
			for size := 16; size < len(whole)-8; size += 5 {
				cut := whole[:size:size]
				if size%2 == 0 { // the file system had already grown the file
					cut = append(cut, make([]byte, 4096)...)
				}
				b := open(t, save(t, path, cut))
				n := prefixRead(t, b, messages)
				if !warnsOfCut(b) || n < most {
					t.Fatalf("%d bytes: %d messages after %d, warnings %q", size, n, most, b.Warnings)
				}
				packed := strings.HasSuffix(name, "lz4") || strings.HasSuffix(name, "zstd")
				if !packed && n < len(messages) && bytes.Contains(cut, messages[n].Data) {
					t.Fatalf("%d bytes: message %d is whole, and was lost", size, n)
				}
				most = n
			}
			if most != len(messages) {
				t.Errorf("only %d messages were ever read", most)
			}
		})
	}
}

func TestACutDatabaseYieldsItsWholePages(t *testing.T) {
	for _, size := range []int{700, 10_000} { // within a page, and spilling over
		messages := numbered(200, size)
		whole := bagtest.Bytes(t, bagtest.SQLite, messages...)
		for _, share := range []float64{0.3, 0.5, 0.93} {
			const pageSize = 4096
			cut := whole[:int(share*float64(len(whole)))]
			present := slices.IndexFunc(messages, func(m bagtest.Message) bool {
				return !bytes.Contains(cut[:len(cut)-len(cut)%pageSize], m.Data[size-8:])
			})
			b := open(t, save(t, filepath.Join(t.TempDir(), "cut"), cut))
			// A message's spilled pages are written before the page that points to them.
			if n := prefixRead(t, b, messages); !warnsOfCut(b) || n != present && (size < pageSize || n != present-1) {
				t.Errorf("%g of messages of %d bytes: read %d of %d, warnings %q", share, size, n, present, b.Warnings)
			}
		}
	}
}

func TestAWriteAheadLogIsReadAndLeftAlone(t *testing.T) {
	messages, path := numbered(50, 100), filepath.Join(t.TempDir(), "odd name #1%.db3")
	live := filepath.Join(t.TempDir(), "live.db3")
	defer bagtest.OpenSQLite(t, live, "WAL", slices.Values(messages)).Close()
	for _, suffix := range []string{"", "-wal"} {
		data, err := os.ReadFile(live + suffix)
		if err != nil {
			t.Fatal(err)
		}
		save(t, path+suffix, data)
	}
	if n := prefixRead(t, open(t, path), messages); n != len(messages) {
		t.Errorf("read %d", n)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 2 {
		t.Errorf("the folder now holds %v", files)
	}
}

func TestARecorderKilledInsideAChunk(t *testing.T) {
	messages := numbered(3, 8)
	// rosbag writes zeros for the index and for the sizes of the open chunk.
	ros1 := bagtest.Bytes(t, bagtest.ROS1, messages...)
	for field, size := range map[string]int{"index_pos=": 8, "size=": 8} {
		clear(ros1[bytes.Index(ros1, []byte(field))+len(field):][:size])
	}
	// A streaming MCAP writer puts all ones for the chunk's length.
	mcap := bagtest.Bytes(t, bagtest.Formats["mcap-plain"], messages...)
	const chunkLength = 8 + 9 + 12 + 1
	copy(mcap[chunkLength:], bagtest.U64(-1))
	for name, data := range map[string][]byte{"ros1": ros1, "mcap": mcap} {
		end := bytes.Index(data, messages[2].Data) + 3
		b := open(t, save(t, filepath.Join(t.TempDir(), name), data[:end]))
		if n := prefixRead(t, b, messages); n != 2 || !warnsOfCut(b) {
			t.Errorf("%s: read %d, warnings %q", name, n, b.Warnings)
		}
	}
}

func TestACutRealBag(t *testing.T) {
	for name, total := range map[string]int{"ros1/jackal_test2.bag": 6121, "ros2/autoware_ego_trajectory.db3": 2130} {
		whole, err := os.ReadFile(shareddata.Path(t, "bags/"+name))
		if err != nil {
			t.Fatal(err)
		}
		b := open(t, save(t, filepath.Join(t.TempDir(), "cut"), whole[:len(whole)/2]))
		if !warnsOfCut(b) || b.Count < total/3 || b.Count > total*2/3 {
			t.Errorf("half of %s: %d of %d messages, warnings %q", name, b.Count, total, b.Warnings)
		}
	}
}

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAFalseLengthIsRefusedWithoutAllocating(t *testing.T) {
	messages := numbered(3, 8)
	const firstRecord = 8 + 9 + 12
	after := func(text string, skip int) func([]byte) int {
		return func(data []byte) int { return bytes.Index(data, []byte(text)) + len(text) + skip }
	}
	at := func(offset int) func([]byte) int { return func([]byte) int { return offset } }
	for name, lie := range map[string]struct {
		format string
		where  func([]byte) int
	}{
		"header":            {"mcap-plain", at(9)},
		"chunk":             {"mcap-zstd", at(firstRecord + 6 + 1)},
		"uncompressed size": {"mcap-lz4", at(firstRecord + 9 + 16)},
		"compression name":  {"mcap-lz4", after("lz4", -7)},
		"stored size":       {"mcap-lz4", after("lz4", 0)},
		"topic":             {"mcap-unchunked", after("/t", -6)},
		"message":           {"mcap-unchunked", after("<0", -2-22-8)},
		"ROS 1 header":      {"ros1", at(13)},
		"ROS 1 size":        {"ros1-lz4", after("size=", 0)},
		"ROS 1 chunk":       {"ros1", after("size=", 4)},
		"ROS 1 message":     {"ros1", after("time=", 8)},
	} {
		for _, claim := range []int{1 << 30, 1<<32 - 1} {
			data := bagtest.Bytes(t, bagtest.Formats[lie.format], messages...)
			copy(data[lie.where(data):], bagtest.U32(claim))
			path := save(t, filepath.Join(t.TempDir(), "false"), data)
			var err error
			allocated := allocatedBy(func() { _, err = Open(t.Context(), path) })
			if err == nil || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), "length field") || allocated > 4<<20 {
				t.Errorf("%s of %d: %v, after allocating %d bytes", name, claim, err, allocated)
			}
		}
	}
}

func TestAFlippedBitIsRefused(t *testing.T) {
	messages := numbered(3, 8)
	for _, name := range []string{"mcap-plain", "mcap-lz4", "ros1-lz4"} {
		data := bagtest.Bytes(t, bagtest.Formats[name], messages...)
		data[bytes.Index(data, []byte("/t"))+1] ^= 1
		if _, err := Open(t.Context(), save(t, filepath.Join(t.TempDir(), name), data)); err == nil || !strings.Contains(err.Error(), "checksum") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestWhatIsNoBagIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"":                                    "empty",
		"t,x,y\n":                             "not a bag",
		"#ROSRECORD V1.2\n":                   "older than format 2.0",
		"version https://git-lfs.github.com/": "git lfs pull",
	} {
		if _, err := Open(t.Context(), save(t, filepath.Join(t.TempDir(), "x.bag"), []byte(content))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", content, err)
		}
	}
}
