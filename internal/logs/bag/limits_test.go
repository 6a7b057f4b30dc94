package bag

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/msgs"
)

func TestDamageCostsOnlyItsOwnChunks(t *testing.T) {
	const perChunk, hole = 4, 100
	messages := numbered(40, 8)
	for _, name := range []string{"mcap-zstd", "mcap-plain", "mcap-lz4", "ros1", "ros1-lz4"} {
		whole := bagtest.Bytes(t, bagtest.Formats[name], messages...)
		// Of the test's writers only the project's own repeats the first chunk's definitions at the end.
		from := len(whole) / 4
		if name == "mcap-zstd" {
			from = 40
		}
		for at := from; at < len(whole)/2; at += 23 {
			data := slices.Clone(whole)
			if clear(data[at:][:hole]); at%2 == 0 && at > len(whole)/4 {
				data = data[:len(data)-9] // the recorder was killed, too
			}
			b := open(t, save(t, filepath.Join(t.TempDir(), name), data))
			n := 0
			err := b.Read(t.Context(), b.Topics, func(m Message) error {
				// An uncompressed ROS 1 chunk has no checksum, so zeros that spare its lengths cannot be seen.
				unseen := name == "ros1" && bytes.HasSuffix(m.data, []byte{0})
				if n++; !unseen && !bytes.Equal(m.data, messages[m.LogTime].Data) {
					t.Fatalf("%s at %d: message %d is %q", name, at, m.LogTime, m.data)
				}
				return nil
			})
			if err != nil || n != b.Count || n < len(messages)-2*perChunk || len(b.Warnings) != 1 {
				t.Fatalf("%s at %d: read %d of %d, %v, warnings %q", name, at, n, b.Count, err, b.Warnings)
			}
		}
	}
}

func TestARealBagOutlivesTheChunkThatDefinesItsTopics(t *testing.T) {
	const total, firstChunk = 6121, 4117
	data := must.Get(os.ReadFile(shareddata.Path(t, "bags/ros1/jackal_test2.bag")))
	clear(data[firstChunk:][:4096])
	b := open(t, save(t, filepath.Join(t.TempDir(), "damaged"), data))
	if b.Count < total/2 || b.Count == total || len(b.Warnings) != 1 || strings.Contains(b.Warnings[0], "cut short") {
		t.Errorf("%d messages, warnings %q", b.Count, b.Warnings)
	}
}

func TestWhatIsPastALimitIsRefusedAsSuch(t *testing.T) {
	huge := bagtest.Message{Topic: "/t", Type: "a/msg/B", Data: bytes.Repeat([]byte{1}, raw.MaxMessage+1)}
	packed := huge
	packed.Data = must.Get(zstd.NewWriter(nil)).EncodeAll(huge.Data, nil)
	chunk := bagtest.Bytes(t, bagtest.Formats["mcap-lz4"], numbered(8, 8)...)
	copy(chunk[bytes.LastIndex(chunk, []byte("lz4"))-16:], bagtest.U64(60<<30))
	for name, path := range map[string]string{
		"a message":            bagtest.Write(t, bagtest.Formats["mcap-plain"], huge),
		"a message in ROS 1":   bagtest.Write(t, bagtest.ROS1, huge),
		"a compressed message": bagtest.Write(t, bagtest.MCAP, packed),
		"a chunk":              save(t, filepath.Join(t.TempDir(), "chunk"), chunk),
	} {
		b, err := Open(t.Context(), path)
		if err == nil {
			err = b.Read(t.Context(), b.Topics, func(Message) error { return nil })
		}
		if !errors.Is(err, raw.ErrLimit) || strings.Contains(err.Error(), "damaged") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLongNamesAreCutAndStayOnOneLine(t *testing.T) {
	long := "/a\nb" + strings.Repeat("n", 1<<20)
	b := open(t, bagtest.Write(t, bagtest.MCAP, bagtest.Of(long+"1", 1, new(msgs.Imu)), bagtest.Of(long+"2", 2, new(msgs.Imu))))
	if _, err := b.Find(Imu, nil, ""); len(b.Topics) != 2 || err == nil || len(err.Error()) > 1000 || strings.Contains(err.Error(), "\n") {
		t.Errorf("%d topics: %.1000v", len(b.Topics), err)
	}
}

func TestARefusedDefinitionIsParsedOnce(t *testing.T) {
	m := bagtest.Message{Topic: "/t", Type: "sensor_msgs/Imu", Definition: strings.Repeat("int8 a\n", 20_000), Data: []byte{1}}
	b := open(t, bagtest.Write(t, bagtest.ROS1, slices.Repeat([]bagtest.Message{m}, 100)...))
	allocated := allocatedBy(func() {
		must.Do(b.Read(t.Context(), b.Topics, func(m Message) error {
			if m.Decode(new(msgs.Imu)) == nil {
				t.Error("decoded")
			}
			return nil
		}))
	})
	if allocated > 20<<20 {
		t.Errorf("allocated %d bytes", allocated)
	}
}
