package sim

import (
	"encoding/csv"
	"fmt"
	"reflect"
	"strconv"
	"time"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/track"
)

// Trace writes a CSV file with a row for each tick.
type Trace struct {
	file       *atomicfile.File
	csv        *csv.Writer
	names, row []string // names only while the first row is made
	headed     bool
	noTruth    bool
}

// CreateTrace starts a trace, which replaces a file at path only when it is closed.
func CreateTrace(path string) (*Trace, error) {
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	return &Trace{file: file, csv: csv.NewWriter(file)}, nil
}

// Add writes a tick. Close reports any error.
func (t *Trace) Add(k *Tick) {
	t.row = t.row[:0]
	t.add("time", reflect.ValueOf(k.Now-epoch))
	t.add("lap", reflect.ValueOf(k.Progress))
	t.add("clearance", reflect.ValueOf(k.Clearance))
	if !t.noTruth {
		t.add("true", reflect.ValueOf(k.Car))
	}
	t.add("estimate", reflect.ValueOf(k.Status.State))
	t.add("command", reflect.ValueOf(k.Command))
	t.add("publish", reflect.ValueOf(k.Publish))
	t.cell("mode", k.Status.Mode.String())
	t.cell("fault", k.Status.Fault.String())
	t.add("learned", reflect.ValueOf(k.Status.Learned))
	if !t.headed {
		_ = t.csv.Write(t.names)
		t.headed = true
	}
	_ = t.csv.Write(t.row)
}

// WithoutTruth returns what writes a tick of a replay. The lap and the clearance are then those of the estimate, or 0 with no circuit.
func (t *Trace) WithoutTruth(size params.Vehicle, on *track.Track) func(elapsed time.Duration, out *pilot.Snapshot) {
	t.noTruth = true
	var score *Score
	if on.Circuit != nil {
		score = NewScore(on, size)
	}
	return func(elapsed time.Duration, out *pilot.Snapshot) {
		k := Tick{Snapshot: *out, Now: epoch + elapsed}
		if score != nil && out.Status.Pose.Accepted > 0 {
			score.Observe(k.Now, out.Status.Measured, out.Command)
			k.Progress, k.Clearance = score.progress.laps(), score.contacts.clearance
		}
		t.Add(&k)
	}
}

// add gives each number in v a column. Durations are in seconds.
func (t *Trace) add(name string, v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[time.Duration]():
		t.cell(name, strconv.FormatFloat(time.Duration(v.Int()).Seconds(), 'f', -1, 64))
	case v.CanFloat():
		t.cell(name, strconv.FormatFloat(v.Float(), 'g', 7, 64))
	case v.CanInt():
		t.cell(name, strconv.FormatInt(v.Int(), 10))
	case v.CanUint():
		t.cell(name, strconv.FormatUint(v.Uint(), 10))
	case v.Kind() == reflect.Bool && v.Bool():
		t.cell(name, "1")
	case v.Kind() == reflect.Bool:
		t.cell(name, "0")
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			t.add(fmt.Sprint(name, "_", i), v.Index(i))
		}
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			t.add(name+"_"+field.Name, value)
		}
	}
}

func (t *Trace) cell(name, text string) {
	if !t.headed {
		t.names = append(t.names, name)
	}
	t.row = append(t.row, text)
}

// Failed reports whether the file can no longer be written.
func (t *Trace) Failed() bool { return t.csv.Error() != nil }

// Close finishes the file.
func (t *Trace) Close() error {
	t.csv.Flush()
	return t.file.Close()
}
