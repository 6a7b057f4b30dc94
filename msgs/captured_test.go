package msgs_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/cdr"
	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/msgs"
)

type stamped[T any] struct {
	Header msgs.Header
	Body   T
}

// captured returns an empty value for each type of which rclpy's bytes were captured.
func captured() map[string]any {
	return map[string]any{
		"diagnostic_msgs_DiagnosticArray":                 &msgs.DiagnosticArray{},
		"geometry_msgs_PoseStamped":                       &msgs.PoseStamped{},
		"geometry_msgs_PoseWithCovarianceStamped":         &stamped[msgs.PoseWithCovariance]{},
		"geometry_msgs_Twist":                             &msgs.Twist{},
		"geometry_msgs_TwistStamped":                      &stamped[msgs.Twist]{},
		"nav_msgs_OccupancyGrid":                          &msgs.OccupancyGrid{},
		"nav_msgs_Odometry":                               &msgs.Odometry{},
		"nav_msgs_Path":                                   &msgs.Path{},
		"rcl_interfaces_DescribeParameters_Request":       &plumbing.Names{},
		"rcl_interfaces_DescribeParameters_Response":      &plumbing.Descriptors{},
		"rcl_interfaces_GetParameterTypes_Request":        &plumbing.Names{},
		"rcl_interfaces_GetParameterTypes_Response":       &plumbing.Types{},
		"rcl_interfaces_GetParameters_Request":            &plumbing.Names{},
		"rcl_interfaces_GetParameters_Response":           &plumbing.Values{},
		"rcl_interfaces_ListParameters_Request":           &plumbing.ListRequest{},
		"rcl_interfaces_ListParameters_Response":          &plumbing.List{},
		"rcl_interfaces_Log":                              &plumbing.Log{},
		"rcl_interfaces_ParameterEvent":                   &plumbing.ParameterEvent{},
		"rcl_interfaces_SetParametersAtomically_Request":  &plumbing.Parameters{},
		"rcl_interfaces_SetParametersAtomically_Response": &plumbing.Result{},
		"rcl_interfaces_SetParameters_Request":            &plumbing.Parameters{},
		"rcl_interfaces_SetParameters_Response":           &plumbing.Results{},
		"rmw_dds_common_ParticipantEntitiesInfo":          &plumbing.Participant{GidSize: 24},
		"rosgraph_msgs_Clock":                             &msgs.Clock{},
		"sensor_msgs_Imu":                                 &msgs.Imu{},
		"std_srvs_Trigger_Request":                        &plumbing.Empty{},
	}
}

func code(c *cdr.Codec, m any) {
	switch m := m.(type) {
	case plumbing.Message:
		m.Code(c)
	case msgs.Part:
		msgs.Code(c, m)
	default:
		for _, field := range reflect.ValueOf(m).Elem().Fields() {
			code(c, field.Addr().Interface())
		}
	}
}

func decode(data []byte, m any) error {
	c := cdr.Decoder(data)
	code(&c, m)
	return c.Err()
}

func encode(m any) []byte {
	c := cdr.Encoder(nil)
	code(&c, m)
	return c.Bytes()
}

var jsonKey = regexp.MustCompile(`"\w+":`)

// leaves lists the scalars of a JSON document in order.
func leaves(document []byte) (all []string) {
	d := json.NewDecoder(bytes.NewReader(jsonKey.ReplaceAll(bytes.Map(func(r rune) rune {
		return []rune{r, '[', ']'}[1+strings.IndexRune("{}", r)]
	}, document), nil)))
	for token, err := d.Token(); err == nil; token, err = d.Token() {
		if _, bracket := token.(json.Delim); !bracket {
			all = append(all, fmt.Sprint(token))
		}
	}
	return all
}

// fields lists the scalars of a Go value in order, with numbers spelled as leaves spells them.
func fields(v reflect.Value) (all []string) {
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Name != "GidSize" {
				all = append(all, fields(value)...)
			}
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			all = append(all, fields(v.Index(i))...)
		}
	case reflect.String, reflect.Bool:
		all = append(all, fmt.Sprint(v))
	default:
		all = append(all, fmt.Sprint(v.Convert(reflect.TypeFor[float64]())))
	}
	return all
}

func TestEveryCapturedMessageMatchesByteForByte(t *testing.T) {
	files := must.Get(filepath.Glob(filepath.Join(shareddata.Path(t, "ros2/cdr"), "*.cdr")))
	if len(files) < len(captured()) {
		t.Fatalf("only %d files", len(files))
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			name, _, _ := strings.Cut(filepath.Base(file), ".")
			m := captured()[name]
			data, values := must.Get(os.ReadFile(file)), must.Get(os.ReadFile(strings.TrimSuffix(file, "cdr")+"json"))
			if err := decode(data, m); err != nil {
				t.Fatal(err)
			}
			if got, want := fields(reflect.ValueOf(m).Elem()), leaves(values); !slices.Equal(got, want) {
				t.Errorf("decoded %v, want %v", got, want)
			}
			if got := encode(m); !bytes.Equal(got, data) {
				t.Errorf("encoded %x, want %x", got, data)
			}
			for size := range data {
				if decode(data[:size], captured()[name]) == nil {
					t.Fatalf("accepted the first %d of %d bytes", size, len(data))
				}
			}
			if public, ok := captured()[name].(msgs.Message); ok {
				checkByName(t, public, name, values, data)
			}
		})
	}
}

// checkByName fills m by the names of its fields, not by their order.
func checkByName(t *testing.T, m msgs.Message, name string, values, data []byte) {
	t.Helper()
	d := json.NewDecoder(bytes.NewReader(jsonKey.ReplaceAllFunc(values, func(key []byte) []byte {
		return bytes.ReplaceAll(key, []byte("_"), nil)
	})))
	d.DisallowUnknownFields()
	if err := d.Decode(m); err != nil {
		t.Fatal(err)
	}
	if got := msgs.Append(nil, m); !bytes.Equal(got, data) || strings.Replace(m.TypeName(), "/msg/", "_", 1) != name {
		t.Errorf("%s encoded as %x, want %x", m.TypeName(), got, data)
	}
}

// FuzzDecode checks that whatever decodes, as any type, then survives a round trip.
func FuzzDecode(f *testing.F) {
	f.Add([]byte{0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff})
	f.Add(encode(&plumbing.Parameters{{Name: "a", Value: plumbing.Value{Strings: []string{"b"}}}}))
	for _, m := range public() {
		f.Add(msgs.Append(nil, m))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		all := captured()
		for _, m := range public() {
			all[m.TypeName()] = m
		}
		for name, m := range all {
			if decode(data, m) != nil {
				continue
			}
			first := encode(m)
			if err := decode(first, m); err != nil || !bytes.Equal(encode(m), first) {
				t.Errorf("%s: %x does not survive a round trip: %v", name, first, err)
			}
		}
	})
}
