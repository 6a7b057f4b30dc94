package ros1

import (
	"bytes"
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
