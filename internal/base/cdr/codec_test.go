package cdr

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"
)

type record struct {
	flag   bool
	number float64
	text   string
	list   []int32
}

func (r *record) code(c *Codec) {
	c.Bool(&r.flag)
	c.Float64(&r.number)
	c.String(&r.text)
	for i := range Length(c, &r.list, 4) {
		c.Int32(&r.list[i])
	}
}

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

const (
	start        = "00010000 01 00000000000000 000000000000f83f "
	littleEndian = start + "03000000 686900 00 01000000 feffffff"
)

var example = record{true, 1.5, "hi", []int32{-2}}

func TestAlignmentCountsFromTheHeaderOfThisMessage(t *testing.T) {
	c := Encoder([]byte{0xaa})
	example.code(&c)
	if want := unhex(t, "aa"+littleEndian); !bytes.Equal(c.Bytes(), want) {
		t.Errorf("got %x, want %x", c.Bytes(), want)
	}
}

func TestDecode(t *testing.T) {
	for name, tt := range map[string]struct {
		data string
		err  error
	}{
		"little endian":       {littleEndian, nil},
		"big endian":          {"00000000 01 00000000000000 3ff8000000000000 00000003 686900 00 00000001 fffffffe", nil},
		"dirty padding":       {"00010003 01 aaaaaaaaaaaaaa 000000000000f83f 03000000 686900 aa 01000000 feffffff aaaaaa", nil},
		"nothing":             {"", ErrEncapsulation},
		"parameter list":      {"00030000 01", ErrEncapsulation},
		"cut short":           {"00010000 01 00000000000000 0000", ErrTruncated},
		"bool of 2":           {"00010000 02", ErrBool},
		"string without NUL":  {start + "02000000 6869", ErrString},
		"lying string":        {start + "ffffffff 686900", ErrLength},
		"lying sequence":      {start + "03000000 686900 00 ffffff7f feffffff", ErrLength},
		"one element too few": {start + "03000000 686900 00 02000000 feffffff", ErrLength},
	} {
		t.Run(name, func(t *testing.T) {
			var got record
			c := Decoder(unhex(t, tt.data))
			got.code(&c)
			if !errors.Is(c.Err(), tt.err) || tt.err == nil && !reflect.DeepEqual(got, example) || cap(got.list) > 1 {
				t.Errorf("got %+v and error %v, want error %v", got, c.Err(), tt.err)
			}
		})
	}
}
