package memory

import (
	"bytes"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/estimator/ekf"
)

func TestAMemoryReadsBackOnlyForItsOwnCar(t *testing.T) {
	v := params.Defaults()
	m := New(&v)
	m.Driven, m.Envelope = 100.0/3, Envelope{Lateral: 5.1, Braking: 3.3}
	m.Estimates = ekf.New(v.Vehicle, false, 0, nil).Estimates(nil)
	var file bytes.Buffer
	must.Do(m.Write(&file))

	v.LidarX += 0.1 // which changes nothing of how it drives
	if got, err := Parse(file.Bytes(), &v); err != nil || got.Driven != m.Driven || got.Envelope != m.Envelope || len(got.Estimates) != len(m.Estimates) {
		t.Errorf("read %+v, %v", got, err)
	}
	v.Wheelbase /= 2
	if _, err := Parse(file.Bytes(), &v); err == nil || !strings.Contains(err.Error(), "vehicle.wheelbase") {
		t.Errorf("for another car: %v", err)
	}
}
