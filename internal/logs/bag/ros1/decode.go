package ros1

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"dmdmpc/msgs"
)

// Decoder reads ROS 1 messages into their ROS 2 form. It goes by the definition
// that the bag carries and matches fields by name, so frontBrake fills
// FrontBrake, and a field that only ROS 1 has, such as seq, is passed over.
type Decoder struct{ root step }

// A step consumes one value. Its destination is the zero Value if it has none.
type step func(in *cursor, dst reflect.Value)

type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(n int) []byte {
	if c.short || n < 0 || n > len(c.data) {
		c.short = true
		return nil
	}
	p := c.data[:n]
	c.data = c.data[n:]
	return p
}

func (c *cursor) word(size int) uint64 {
	var word [8]byte
	copy(word[:], c.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

// NewDecoder prepares to read messages of the given definition into the type of like.
func NewDecoder(definition string, like msgs.Message) (*Decoder, error) {
	types, err := parseDefinitions(definition)
	if err != nil {
		return nil, err
	}
	c := compiler{types: types}
	root, err := c.message("", reflect.TypeOf(like).Elem())
	return &Decoder{root}, err
}

// Decode overwrites m, which has the type given to NewDecoder.
func (d *Decoder) Decode(data []byte, m msgs.Message) error {
	in := cursor{data: data}
	if d.root(&in, reflect.ValueOf(m).Elem()); in.short {
		return errors.New("the message ends before its last field")
	}
	return nil
}

type compiler struct {
	types  definitions
	fields int // so far; bounds a definition that contains itself
}

// message compiles a named type. dst is nil if the value is only to be passed over.
func (c *compiler) message(name string, dst reflect.Type) (step, error) {
	const maxFields = 1000
	fields := c.types[name]
	if len(fields) == 0 {
		return nil, fmt.Errorf("its definition lacks the fields of %.60q", name)
	}
	if c.fields += len(fields); c.fields > maxFields {
		return nil, fmt.Errorf("its definition has more than %d fields", maxFields)
	}
	targets, err := matchFields(fields, dst)
	if err != nil {
		return nil, err
	}
	steps := make([]step, len(fields))
	for i, f := range fields {
		if steps[i], err = c.field(f, targets[i].Type); err != nil {
			return nil, err
		}
	}
	return func(in *cursor, dst reflect.Value) {
		for i, s := range steps {
			if targets[i].Type == nil {
				s(in, reflect.Value{})
			} else {
				s(in, dst.FieldByIndex(targets[i].Index))
			}
		}
	}, nil
}

// matchFields finds the place in dst of each field that has one. Every field of dst must be filled.
func matchFields(fields []field, dst reflect.Type) ([]reflect.StructField, error) {
	targets := make([]reflect.StructField, len(fields))
	if dst == nil {
		return targets, nil
	}
	for target := range dst.Fields() {
		found := false
		for i, f := range fields {
			if strings.EqualFold(strings.ReplaceAll(f.name, "_", ""), target.Name) {
				targets[i], found = target, true
			}
		}
		if !found {
			return nil, fmt.Errorf("its definition has no field for %s.%s", dst.Name(), target.Name)
		}
	}
	return targets, nil
}

func (c *compiler) field(f field, dst reflect.Type) (step, error) {
	if f.count == single {
		return c.value(f, dst)
	}
	if dst != nil {
		fixed, listed := dst.Kind() == reflect.Array && dst.Len() == f.count, dst.Kind() == reflect.Slice && f.count == counted
		if !fixed && !listed {
			return nil, mismatch(f)
		}
		dst = dst.Elem()
	}
	element, err := c.value(f, dst)
	if err != nil {
		return nil, err
	}
	if f.count == 0 { // it would consume nothing, and so could be repeated without end
		return nil, mismatch(f)
	}
	least := c.leastSize(f.typeName)
	return func(in *cursor, dst reflect.Value) {
		count := f.count
		if count == counted {
			count = int(in.word(4))
		}
		if in.short = in.short || count > len(in.data)/least; in.short {
			return
		}
		if dst.Kind() == reflect.Slice {
			dst.SetLen(0)
			dst.Grow(count)
			dst.SetLen(count)
		}
		for i := 0; i < count && !in.short; i++ {
			if dst.IsValid() {
				element(in, dst.Index(i))
			} else {
				element(in, dst)
			}
		}
	}, nil
}

func (c *compiler) value(f field, dst reflect.Type) (step, error) {
	size, primitive := primitiveSizes[f.typeName]
	is := func(kind reflect.Kind) bool { return dst != nil && dst.Kind() == kind }
	float := is(reflect.Float32) || is(reflect.Float64)
	integer := primitive && !strings.HasPrefix(f.typeName, "float") && dst != nil && int(dst.Size()) == size
	switch {
	case f.typeName == "string" && dst == nil:
		return func(in *cursor, _ reflect.Value) { in.take(int(in.word(4))) }, nil
	case f.typeName == "string" && is(reflect.String):
		return func(in *cursor, dst reflect.Value) { dst.SetString(string(in.take(int(in.word(4))))) }, nil
	case primitive && dst == nil:
		return func(in *cursor, _ reflect.Value) { in.take(size) }, nil
	case f.typeName == "float64" && float:
		return func(in *cursor, dst reflect.Value) { dst.SetFloat(math.Float64frombits(in.word(8))) }, nil
	case f.typeName == "float32" && float:
		return func(in *cursor, dst reflect.Value) { dst.SetFloat(float64(math.Float32frombits(uint32(in.word(4))))) }, nil
	case f.typeName == "bool" && is(reflect.Bool):
		return func(in *cursor, dst reflect.Value) { dst.SetBool(in.word(1) != 0) }, nil
	case integer && reflect.Zero(dst).CanInt():
		return func(in *cursor, dst reflect.Value) { dst.SetInt(int64(in.word(size))) }, nil // which truncates to the sign
	case integer && reflect.Zero(dst).CanUint():
		return func(in *cursor, dst reflect.Value) { dst.SetUint(in.word(size)) }, nil
	case !primitive && f.typeName != "string" && (dst == nil || is(reflect.Struct)):
		return c.message(f.typeName, dst)
	}
	return nil, mismatch(f)
}

// leastSize bounds the bytes of a compiled type from below, so that a false count allocates little.
func (c *compiler) leastSize(typeName string) int {
	const lengthSize = 4
	if size, primitive := primitiveSizes[typeName]; primitive {
		return size
	} else if typeName == "string" {
		return lengthSize
	}
	size := 0
	for _, f := range c.types[typeName] {
		if f.count == counted {
			size += lengthSize
		} else {
			size += c.leastSize(f.typeName)
		}
	}
	return size
}

func mismatch(f field) error {
	return fmt.Errorf("its definition gives the field %.60q an unexpected type, %.60q", f.name, f.typeName)
}
