package ros1

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/msgs"
)

const runstopDefinition = "Header header\nstring sender\nbool motionEnabled\nuint8[] more\n" +
	"===\nMSG: std_msgs/Header\nuint32 seq\ntime stamp\nstring frame_id\n"

func TestDefinitionsThatCannotBeFollowedAreRefused(t *testing.T) {
	for name, definition := range map[string]string{
		"contains itself": "Loop loop\n" + runstopDefinition + "MSG: a/Loop\nLoop[] again\n",
		"unknown type":    "Missing missing\n" + runstopDefinition,
		"wrong type":      "int8 sender\n" + runstopDefinition,
		"empty array":     "int8[0] nothing\n" + runstopDefinition,
		"no definition":   "",
	} {
		if _, err := NewDecoder(definition, new(msgs.Runstop)); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func FuzzScan(f *testing.F) {
	bagtest.Seed(f, "ros1", "ros1-lz4")
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = Scan(bytes.NewReader(data), int64(len(data)), &bagtest.Strict{TB: t})
	})
}

func FuzzDecode(f *testing.F) {
	f.Add(runstopDefinition, make([]byte, 25))
	f.Fuzz(func(t *testing.T, definition string, data []byte) {
		var m msgs.Runstop
		decoder, err := NewDecoder(definition, &m)
		if err == nil && decoder.Decode(data, &m) == nil && !bytes.Contains(data, []byte(m.Sender)) {
			t.Errorf("the sender %q is not in the message", m.Sender)
		}
	})
}

func TestFloat32AndLists(t *testing.T) {
	const definition = "Header header\nfloat32 angle_min\nfloat32 angle_max\nfloat32 angle_increment\nfloat32 time_increment\nfloat32 scan_time\n" +
		"float32 range_min\nfloat32 range_max\nfloat32[] ranges\nfloat32[] intensities\n===\nMSG: std_msgs/Header\nuint32 seq\ntime stamp\nstring frame_id\n"
	scan := msgs.LaserScan{Intensities: []float32{7}}
	decoder, err := NewDecoder(definition, &scan)
	if err != nil {
		t.Fatal(err)
	}
	head, _ := binary.Append(make([]byte, 16), binary.LittleEndian, []float32{-1.5, 1.5, 1.5, 0, 0.025, 0.1, 10})
	data, _ := binary.Append(slices.Concat(head, bagtest.U32(3)), binary.LittleEndian, []float32{1, 8.95, 1, 0})
	if err := decoder.Decode(data, &scan); err != nil || scan.AngleMin != -1.5 || !slices.Equal(scan.Ranges, []float32{1, 8.95, 1}) || len(scan.Intensities) > 0 {
		t.Errorf("%+v, %v", scan, err)
	}
	if err := decoder.Decode(slices.Concat(head, bagtest.U32(1<<31)), &scan); err == nil || cap(scan.Ranges) > 100 {
		t.Errorf("a false count: %v, with room for %d", err, cap(scan.Ranges))
	}
}
