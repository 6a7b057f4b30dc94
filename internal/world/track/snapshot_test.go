package track

import (
	"bytes"
	"reflect"
	"testing"

	"dmdmpc/internal/base/params"
)

func TestSnapshotRestoresEveryField(t *testing.T) {
	want, err := Open("builtin:oval", params.Track{})
	if err != nil {
		t.Fatal(err)
	}
	var snapshot bytes.Buffer
	if err := want.WriteSnapshot(&snapshot); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadSnapshot(bytes.NewReader(snapshot.Bytes()[:snapshot.Len()-1])); err == nil {
		t.Error("a snapshot that lacks its last byte was read")
	}
	got, err := ReadSnapshot(&snapshot)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got.Map, want.Map) || !reflect.DeepEqual(got.Circuit, want.Circuit) {
		t.Error("the track has changed; a new field needs a place in the snapshot")
	}
}
