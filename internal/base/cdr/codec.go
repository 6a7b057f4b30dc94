// Package cdr reads and writes the plain CDR in which ROS 2 serializes
// messages.
//
// One Codec serves both directions, so a message lists its fields once: each
// method writes the value that it is pointed at, or overwrites it.
package cdr

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"unique"
)

// HeaderSize is the length of the encapsulation header that starts a message.
const HeaderSize = 4

// The errors are fixed values, so that a flood of bad messages makes no garbage.
var (
	ErrEncapsulation = errors.New("the data do not start with a plain CDR header")
	ErrTruncated     = errors.New("the message ends before its last field")
	ErrLength        = errors.New("a length field exceeds the size of the message")
	ErrString        = errors.New("a string lacks its closing NUL")
	ErrBool          = errors.New("a bool is neither 0 nor 1")
)

// Codec encodes or decodes one message. After a decoding error every further
// call leaves its argument alone.
type Codec struct {
	buf       []byte
	origin    int // index from which alignment is counted
	next      int // index of the first unread byte
	decoding  bool
	bigEndian bool
	err       error
}

// Encoder starts a little-endian message at the end of dst.
func Encoder(dst []byte) Codec {
	return Codec{buf: append(dst, 0, 1, 0, 0), origin: len(dst) + HeaderSize}
}

// Decoder reads a message of either byte order. It ignores the content of
// padding and any trailing bytes, which Fast DDS leaves uninitialised.
func Decoder(data []byte) Codec {
	c := Codec{buf: data, origin: HeaderSize, next: HeaderSize, decoding: true}
	if len(data) < HeaderSize || data[0] != 0 || data[1] > 1 {
		c.err = ErrEncapsulation
		return c
	}
	c.bigEndian = data[1] == 0
	return c
}

// Bytes returns the encoder's dst with the message appended.
func (c *Codec) Bytes() []byte { return c.buf }

// Err returns the first decoding error.
func (c *Codec) Err() error { return c.err }

func (c *Codec) take(n int) ([]byte, bool) {
	if c.err == nil && n > len(c.buf)-c.next {
		c.err = ErrTruncated
	}
	if c.err != nil {
		return nil, false
	}
	c.next += n
	return c.buf[c.next-n : c.next], true
}

// word codes an unsigned integer of size bytes, aligned to that size.
func (c *Codec) word(v uint64, size int) uint64 {
	var raw [8]byte
	if !c.decoding {
		c.buf = append(c.buf, raw[:(c.origin-len(c.buf))&(size-1)]...)
		binary.LittleEndian.PutUint64(raw[:], v)
		c.buf = append(c.buf, raw[:size]...)
		return v
	}
	padding := (c.origin - c.next) & (size - 1)
	b, ok := c.take(padding + size)
	if !ok {
		return v
	}
	copy(raw[:], b[padding:])
	v = binary.LittleEndian.Uint64(raw[:])
	if c.bigEndian {
		v = bits.ReverseBytes64(v) >> (64 - 8*size)
	}
	return v
}

// store writes only while decoding, so that encoding a shared message is no data race.
func store[T any](c *Codec, field *T, v T) {
	if c.decoding && c.err == nil {
		*field = v
	}
}

// Int8 codes an int8.
func (c *Codec) Int8(v *int8) { store(c, v, int8(c.word(uint64(*v), 1))) }

// Uint8 codes a uint8 or a byte.
func (c *Codec) Uint8(v *uint8) { store(c, v, uint8(c.word(uint64(*v), 1))) }

// Int32 codes an int32.
func (c *Codec) Int32(v *int32) { store(c, v, int32(c.word(uint64(*v), 4))) }

// Uint32 codes a uint32.
func (c *Codec) Uint32(v *uint32) { store(c, v, uint32(c.word(uint64(*v), 4))) }

// Int64 codes an int64.
func (c *Codec) Int64(v *int64) { store(c, v, int64(c.word(uint64(*v), 8))) }

// Uint64 codes a uint64.
func (c *Codec) Uint64(v *uint64) { store(c, v, c.word(*v, 8)) }

// Float32 codes a float32.
func (c *Codec) Float32(v *float32) {
	store(c, v, math.Float32frombits(uint32(c.word(uint64(math.Float32bits(*v)), 4))))
}

// Float64 codes a float64.
func (c *Codec) Float64(v *float64) {
	store(c, v, math.Float64frombits(c.word(math.Float64bits(*v), 8)))
}

// Float64Array codes an array of fixed size, which carries no count.
func (c *Codec) Float64Array(v []float64) {
	for i := range v {
		c.Float64(&v[i])
	}
}

// Bool codes a bool.
func (c *Codec) Bool(v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	if c.Uint8(&b); b > 1 {
		c.err = ErrBool
	}
	store(c, v, b == 1)
}

// String codes a string. Decoding allocates only if the text differs from *v.
func (c *Codec) String(v *string) {
	n := c.count(len(*v)+1, 1)
	if !c.decoding {
		c.buf = append(append(c.buf, *v...), 0)
		return
	}
	b, ok := c.take(n)
	switch {
	case !ok:
	case n == 0: // some writers send an empty string without its NUL
		*v = ""
	case b[n-1] != 0:
		c.err = ErrString
	case string(b[:n-1]) != *v:
		*v = text(b[:n-1])
	}
}

// text interns short strings, so that names which take turns on one topic, such
// as the senders of runstops, make no garbage.
func text(b []byte) string {
	const longestName = 64
	if len(b) > longestName {
		return string(b)
	}
	return unique.Make(string(b)).Value()
}

// count codes a length, and refuses one whose elements cannot fit in the rest of the message.
func (c *Codec) count(n, elementSize int) int {
	claimed := c.word(uint64(n), 4)
	if c.decoding && c.err == nil && claimed > uint64((len(c.buf)-c.next)/elementSize) {
		c.err = ErrLength
	}
	if c.err != nil {
		return 0
	}
	return int(claimed)
}

// Length codes the count of a sequence and returns it; the caller then codes
// each element. Decoding resizes *s, reusing its storage. minSize is the
// fewest bytes that an element can take, and bounds what a false count can allocate.
func Length[T any](c *Codec, s *[]T, minSize int) int {
	n := c.count(len(*s), minSize)
	if n > cap(*s) {
		*s = make([]T, n)
	}
	store(c, s, (*s)[:n])
	return n
}
