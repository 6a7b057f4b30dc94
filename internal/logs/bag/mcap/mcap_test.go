package mcap_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/logs/bag/raw"
)

// listed is a record as the conformance suite spells it: every number a string, every field's name in snake case.
type listed struct {
	Type   string
	Fields [][2]json.RawMessage
}

func spell(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, spell(v.Index(i)))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case reflect.Map: // the suite's have at most one entry
		for key, value := range v.Seq2() {
			parts = append(parts, spell(key)+":"+spell(value))
		}
		return "{" + strings.Join(parts, ",") + "}"
	default:
		return fmt.Sprintf("%q", fmt.Sprint(v))
	}
}

func (want listed) compare(t *testing.T, record mcap.Record) {
	t.Helper()
	got := reflect.ValueOf(record).Elem()
	if got.Type().Name() != want.Type {
		t.Fatalf("got a %s, want a %s", got.Type().Name(), want.Type)
	}
	for _, pair := range want.Fields {
		name := strings.NewReplacer("_", "", `"`, "").Replace(string(pair[0]))
		field := got.FieldByNameFunc(func(n string) bool { return strings.EqualFold(n, name) })
		var value bytes.Buffer
		if err := json.Compact(&value, pair[1]); err != nil || spell(field) != value.String() {
			t.Errorf("%s.%s is %s, want %s", want.Type, name, spell(field), &value)
		}
	}
}

func everything(mcap.Record) bool { return true }

func TestConformanceFilesGiveTheirRecordLists(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "bags/mcap_conformance"), "*.mcap"))
	if len(files) == 0 {
		t.Fatal("no files")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			data, dataErr := os.ReadFile(file)
			list, listErr := os.ReadFile(strings.TrimSuffix(file, "mcap") + "json")
			var want struct{ Records []listed }
			if err := errors.Join(dataErr, listErr, json.Unmarshal(list, &want)); err != nil {
				t.Fatal(err)
			}
			err := mcap.Records(bytes.NewReader(data), int64(len(data)), everything, func(r mcap.Record) error {
				want.Records[0].compare(t, r)
				want.Records = want.Records[1:]
				return nil
			})
			if err != nil || len(want.Records) > 0 {
				t.Errorf("%d records short: %v", len(want.Records), err)
			}
		})
	}
}

func TestChecksumsCoverWhatIsOutsideChunks(t *testing.T) {
	var file bytes.Buffer
	w := mcap.NewWriter(&file)
	w.Metadata("note", map[string]string{"key": "value"})
	w.Attach("name", "text/plain", []byte("content"))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	read := func(altered string) error {
		data := bytes.Replace(file.Bytes(), []byte(altered), bytes.ToUpper([]byte(altered)), 1)
		return mcap.Records(bytes.NewReader(data), int64(len(data)), everything, func(mcap.Record) error { return nil })
	}
	if err := read(""); err != nil {
		t.Error(err)
	}
	if err := read("value"); !errors.Is(err, raw.ErrChecksum) {
		t.Error(err)
	}
	if err := read("content"); err == nil || !strings.Contains(err.Error(), `attachment "name" is corrupt`) {
		t.Error(err)
	}
}

func FuzzScan(f *testing.F) {
	bagtest.Seed(f, "mcap-zstd", "mcap-lz4", "mcap-plain", "mcap-unchunked")
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = mcap.Scan(bytes.NewReader(data), int64(len(data)), &bagtest.Strict{TB: t}, func(mcap.Record) error { return nil })
	})
}
