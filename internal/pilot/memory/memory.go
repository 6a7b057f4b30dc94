// Package memory is what a pilot has learned of its car, in the form that is
// kept from one drive to the next. docs/models.md describes the file.
package memory

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/pilot/estimator/ekf"
)

const (
	format = "dmdmpc memory"
	// version changes only if an older reader would misread the file.
	version = 1
	// sizeLimit is in bytes.
	sizeLimit = 1 << 20
)

// Memory is what has been learned of one car.
type Memory struct {
	Car       Car
	Simulated bool    // it was learned from a simulated car
	Driven    float64 // s of driving that it was learned from
	Envelope  Envelope
	Estimates []ekf.Estimate
}

// Envelope is the acceleration that the car has earned, in m/s².
type Envelope struct {
	Lateral float64 `json:"lateral"`
	Braking float64 `json:"braking"`
}

// Car holds the parameters that tell one car from another.
type Car struct {
	Chassis     string  `json:"chassis"`
	Length      float64 `json:"vehicle.length"`
	Width       float64 `json:"vehicle.width"`
	Wheelbase   float64 `json:"vehicle.wheelbase"`
	MaxSteering float64 `json:"vehicle.max_steering"`
	PoseX       float64 `json:"vehicle.pose_x"`
	LidarX      float64 `json:"vehicle.lidar_x"`
}

func carOf(v *params.Values) Car {
	return Car{v.Chassis, v.Length, v.Width, v.Wheelbase, v.MaxSteering, v.PoseX, v.LidarX}
}

// differences lists where c is not the car ours. Where the sensors sit changes nothing of how a car drives.
func (c Car) differences(ours Car) (list []string) {
	if c.Chassis != ours.Chassis {
		list = append(list, fmt.Sprintf("chassis is %.20q, not %q", c.Chassis, ours.Chassis))
	}
	for _, p := range []struct {
		name         string
		theirs, ours float64
	}{
		{"length", c.Length, ours.Length}, {"width", c.Width, ours.Width}, {"wheelbase", c.Wheelbase, ours.Wheelbase},
		{"max_steering", c.MaxSteering, ours.MaxSteering},
	} {
		if p.theirs != p.ours {
			list = append(list, fmt.Sprintf("vehicle.%s is %g, not %g", p.name, p.theirs, p.ours))
		}
	}
	return list
}

// New returns an empty memory of v's car, which can be filled without allocating.
func New(v *params.Values) *Memory {
	return &Memory{Car: carOf(v), Simulated: v.Simulated, Estimates: make([]ekf.Estimate, 0, ekf.MostEstimates)}
}

type heading struct {
	Format    string `json:"format"`
	Version   int    `json:"version"`
	Simulated bool   `json:"simulated,omitempty"`
}

type document struct {
	heading
	Car      Car                 `json:"car"`
	Driven   float64             `json:"driven_s"`
	Envelope Envelope            `json:"envelope"`
	Learned  map[string]estimate `json:"learned"`
}

type estimate struct {
	Value     *float64 `json:"value"`
	Deviation float64  `json:"deviation"`
}

// Write writes JSON that Parse reads back to the bit.
func (m *Memory) Write(w io.Writer) error {
	d := document{heading{format, version, m.Simulated}, m.Car, m.Driven, m.Envelope, map[string]estimate{}}
	for _, e := range m.Estimates {
		d.Learned[e.Name] = estimate{&e.Value, e.Deviation}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d)
}

// Load reads the memory of v's car that the parameter names.
func Load(v *params.Values) (*Memory, error) {
	text, err := textfile.Read(v.Memory, sizeLimit)
	if err != nil {
		return nil, err
	}
	m, err := Parse([]byte(text), v)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", v.Memory, err)
	}
	return m, nil
}

// IsOfRealCar reports whether a file is the memory of some real car, of any release.
func IsOfRealCar(path string) bool {
	text, err := textfile.Read(path, sizeLimit)
	var h heading
	return err == nil && json.Unmarshal([]byte(text), &h) == nil && h.Format == format && !h.Simulated
}

// Parse reads a memory of v's car. It refuses another car's.
func Parse(data []byte, v *params.Values) (*Memory, error) {
	var d document
	switch err := json.Unmarshal(data, &d.heading); {
	case err != nil:
		return nil, fmt.Errorf("is damaged, or is no memory: %w", err)
	case d.Format != format || d.Version < 1:
		return nil, errors.New("is no memory: it lacks the format or the version")
	case d.Version > version:
		return nil, fmt.Errorf("has version %d, from a newer release; this one reads version %d", d.Version, version)
	}
	if err := json.Unmarshal(data, &d); err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	if list := d.Car.differences(carOf(v)); len(list) > 0 {
		return nil, errors.New("is another car's: its " + strings.Join(list, "; its "))
	}
	m := &Memory{Car: d.Car, Simulated: d.Simulated, Driven: d.Driven, Envelope: d.Envelope}
	for _, name := range slices.Sorted(maps.Keys(d.Learned)) {
		e := d.Learned[name]
		if e.Value == nil {
			return nil, fmt.Errorf("is damaged: %.40q has no value", name)
		}
		if name == "pose_arm" && d.Car.PoseX != v.PoseX {
			continue // a correction to another vehicle.pose_x
		}
		m.Estimates = append(m.Estimates, ekf.Estimate{Name: name, Value: *e.Value, Deviation: e.Deviation})
	}
	if err := m.Check(v); err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	return m, nil
}

// Check refuses numbers that no car can have.
func (m *Memory) Check(v *params.Values) error {
	const strongest, longest = 100, 1e9 // m/s², s
	if e := m.Envelope; !(min(e.Lateral, e.Braking) > 0 && max(e.Lateral, e.Braking) <= strongest) {
		return fmt.Errorf("its envelope is %g and %g m/s²", e.Lateral, e.Braking)
	}
	if !(m.Driven >= 0 && m.Driven < longest) {
		return fmt.Errorf("driven_s is %g", m.Driven)
	}
	return ekf.CheckEstimates(v.Vehicle, v.Ackermann(), m.Estimates)
}
