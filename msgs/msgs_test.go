package msgs_test

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/must"
	"dmdmpc/msgs"
)

func public() []msgs.Message {
	header := msgs.Header{FrameID: "odom"}
	return []msgs.Message{
		&msgs.Odometry{Header: header, ChildFrameID: "base_link"}, &msgs.Imu{Header: header},
		&msgs.ChassisCommand{Sender: "a"}, &msgs.ChassisState{ThrottleCommander: "a"}, &msgs.Runstop{Sender: "a"},
		&msgs.Path{Poses: make([]msgs.PoseStamped, 3)}, &msgs.OccupancyGrid{Data: []int8{-1}},
		&msgs.DiagnosticArray{Status: []msgs.DiagnosticStatus{{Values: []msgs.KeyValue{{Key: "a"}}}}},
		&msgs.Clock{}, &msgs.Float64{},
		&msgs.AckermannDriveStamped{Header: header}, &msgs.PoseStamped{Header: header}, &msgs.PoseWithCovarianceStamped{Header: header},
		&msgs.TFMessage{Transforms: []msgs.TransformStamped{{ChildFrameID: "a"}, {}}}, &msgs.LaserScan{Ranges: []float32{1, 2}},
		&msgs.MarkerArray{Markers: []msgs.Marker{{}, {Ns: "a", Points: make([]msgs.Point, 2), MeshFile: msgs.MeshFile{Data: []uint8{1}}}}},
	}
}

func Example() {
	data := msgs.Append(nil, &msgs.ChassisCommand{Sender: "mppi_controller", Throttle: 0.25})

	var command msgs.ChassisCommand
	if err := msgs.Decode(data, &command); err != nil {
		fmt.Println(err)
	}
	fmt.Println(command.TypeName(), len(data), command.Throttle)
	// Output: autorally_msgs/msg/ChassisCommand 68 0.25
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	for _, m := range public() {
		var buffer []byte
		allocs := testing.AllocsPerRun(10, func() {
			buffer = msgs.Append(buffer[:0], m)
			must.Do(msgs.Decode(buffer, m))
		})
		if allocs != 0 {
			t.Errorf("%s: %v allocations", m.TypeName(), allocs)
		}
	}
}

// A definition must describe the Go type: the same names, order and primitive types, to any depth.
func TestDefinitionsDescribeTheTypes(t *testing.T) {
	field := regexp.MustCompile(`(?m)^([\w/]+)(\[\d*\])? (\w+)`)
	for _, m := range public() {
		sections := map[string]string{}
		for section := range strings.SplitSeq("\n"+msgs.Definition(m), strings.Repeat("=", 80)+"\nMSG: ") {
			name, body, _ := strings.Cut(section, "\n")
			sections[name] = body
		}
		var described func(name string) string
		described = func(name string) string {
			body, nested := sections[name]
			if !nested {
				return strings.Replace(name, "byte", "uint8", 1)
			}
			text := ""
			for _, f := range field.FindAllStringSubmatch(body, -1) {
				text += strings.ReplaceAll(f[3], "_", "") + " " + f[2] + described(f[1]) + ";"
			}
			return "{" + text + "}"
		}
		if got, want := described(""), layout(reflect.TypeOf(m).Elem()); got != want {
			t.Errorf("%s is defined as\n%s, but is\n%s", m.TypeName(), got, want)
		}
	}
}

func layout(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Slice:
		return "[]" + layout(t.Elem())
	case reflect.Struct:
		text := ""
		for f := range t.Fields() {
			text += strings.ToLower(f.Name) + " " + layout(f.Type) + ";"
		}
		return "{" + text + "}"
	default:
		return t.String()
	}
}

func TestTime(t *testing.T) {
	for d, want := range map[time.Duration]msgs.Time{
		0: {}, 1700000001_123456002: {Sec: 1700000001, Nanosec: 123456002}, -1: {Sec: -1, Nanosec: 999999999},
	} {
		if got := msgs.TimeOf(d); got != want || got.Duration() != d {
			t.Errorf("TimeOf(%d) = %v, want %v", d, got, want)
		}
	}
}

func TestQuaternionAgreesWithRotationsAboutFixedAxes(t *testing.T) {
	for _, a := range []r3.Vec{{X: 0.3, Y: -0.2, Z: 3.1}, {X: -2.9, Y: 1.2, Z: -1}, {Z: math.Pi / 2}} {
		q := msgs.QuaternionOf(a.X, a.Y, a.Z)
		v := r3.Vec{X: 1, Y: 2, Z: 3}
		want := r3.Rotate(r3.Rotate(r3.Rotate(v, a.X, r3.Vec{X: 1}), a.Y, r3.Vec{Y: 1}), a.Z, r3.Vec{Z: 1})
		if got := (r3.Rotation{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}).Rotate(v); r3.Norm(r3.Sub(got, want)) > 1e-12 {
			t.Errorf("%v rotates to %v, want %v", a, got, want)
		}
		roll, pitch, yaw := msgs.Quaternion{X: -2 * q.X, Y: -2 * q.Y, Z: -2 * q.Z, W: -2 * q.W}.Euler()
		if got := (r3.Vec{X: roll, Y: pitch, Z: yaw}); r3.Norm(r3.Sub(got, a)) > 1e-12 {
			t.Errorf("Euler = %v, want %v", got, a)
		}
	}
}
