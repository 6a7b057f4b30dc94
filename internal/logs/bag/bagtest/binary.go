package bagtest

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
	"iter"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// U16 is a little-endian uint16, as both MCAP and ROS 1 spell numbers.
func U16(v int) []byte { return binary.LittleEndian.AppendUint16(nil, uint16(v)) }

// U32 is a little-endian uint32.
func U32(v int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(v)) }

// U64 is a little-endian uint64.
func U64(v int) []byte { return binary.LittleEndian.AppendUint64(nil, uint64(v)) }

// Text is a string after its length.
func Text(s string) []byte { return append(U32(len(s)), s...) }

func mcapRecord(op byte, fields ...[]byte) []byte {
	content := slices.Concat(fields...)
	return slices.Concat([]byte{op}, U64(len(content)), content)
}

// plainMCAP writes no index. With the compression "none" it writes no chunks either.
func plainMCAP(compression string) Format {
	const magic = "\x89MCAP0\r\n"
	return func(tb testing.TB, path string, messages iter.Seq[Message]) {
		tb.Helper()
		create(tb, path, func(w *bufio.Writer) {
			_, _ = w.Write(append([]byte(magic), mcapRecord(1, Text("ros2"), Text(""))...))
			ids := numbering{}
			batches(messages, func(batch []Message) {
				var records []byte
				for _, m := range batch {
					id, isNew := ids.of(m)
					if isNew {
						records = append(records, mcapRecord(3, U16(id), Text(m.Type), Text("ros2msg"), Text(m.Definition))...)
						records = append(records, mcapRecord(4, U16(id), U16(id), Text(m.Topic), Text("cdr"), U32(0))...)
					}
					records = append(records, mcapRecord(5, U16(id), U32(0), U64(int(m.LogTime)), U64(0), m.Data)...)
				}
				if compression != "none" {
					stored := compress(tb, compression, records)
					records = mcapRecord(6, U64(0), U64(0), U64(len(records)), U32(int(crc32.ChecksumIEEE(records))),
						Text(compression), U64(len(stored)), stored)
				}
				_, _ = w.Write(records)
			})
			_, _ = w.Write(slices.Concat(mcapRecord(15, U32(0)), mcapRecord(2, U64(0), U64(0), U32(0)), []byte(magic)))
		})
	}
}

func ros1Fields(fields ...string) string {
	var all strings.Builder
	for _, field := range fields {
		all.Write(Text(field))
	}
	return all.String()
}

func ros1Record(op byte, data string, fields ...string) []byte {
	return append(Text(ros1Fields("op="+string(op))+ros1Fields(fields...)), Text(data)...)
}

func ros1Start(index, chunks int) []byte {
	return append([]byte("#ROSBAG V2.0\n"), ros1Record(3, "  ", "index_pos="+string(U64(index)), "chunk_count="+string(U32(chunks)))...)
}

// ROS1 writes uncompressed chunks.
var ROS1 = ros1Bag("none")

func ros1Bag(compression string) Format {
	return func(tb testing.TB, path string, messages iter.Seq[Message]) {
		tb.Helper()
		index, chunks := 0, 0
		create(tb, path, func(w *bufio.Writer) {
			index, _ = w.Write(ros1Start(0, 0))
			ids := numbering{}
			batches(messages, func(batch []Message) {
				var records []byte
				for _, m := range batch {
					id, isNew := ids.of(m)
					conn := "conn=" + string(U32(id))
					if isNew {
						records = append(records, ros1Record(7, ros1Fields("type="+m.Type, "message_definition="+m.Definition), conn, "topic="+m.Topic)...)
					}
					at := string(U32(int(m.LogTime/time.Second))) + string(U32(int(m.LogTime%time.Second)))
					records = append(records, ros1Record(2, string(m.Data), conn, "time="+at)...)
				}
				n, _ := w.Write(ros1Record(5, string(compress(tb, compression, records)), "compression="+compression, "size="+string(U32(len(records)))))
				index, chunks = index+n, chunks+1
			})
			_, _ = w.Write(slices.Repeat(ros1Record(6, "?"), chunks))
		})
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		must(tb, err)
		_, err = file.Write(ros1Start(index, chunks))
		must(tb, err)
		must(tb, file.Close())
	}
}
