package mcap

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"dmdmpc/internal/logs/bag/raw"
)

// A codec appends a record's fields to buf or, when decoding, consumes them from it.
type codec struct {
	buf      []byte
	decoding bool
	err      error
}

var errShort = fmt.Errorf("%w: a field runs past the end of its record", raw.ErrLength)

func (c *codec) take(n uint64) []byte {
	if c.err != nil || n > uint64(len(c.buf)) {
		c.err = errShort
		return nil
	}
	p := c.buf[:n]
	c.buf = c.buf[n:]
	return p
}

func number[T uint8 | uint16 | uint32 | uint64](c *codec, v *T) {
	var word [8]byte
	size := bits.Len64(uint64(^T(0))) / 8
	if c.decoding {
		copy(word[:], c.take(uint64(size)))
		*v = T(binary.LittleEndian.Uint64(word[:]))
		return
	}
	binary.LittleEndian.PutUint64(word[:], uint64(*v))
	c.buf = append(c.buf, word[:size]...)
}

func numbers[T uint8 | uint16 | uint32 | uint64](c *codec, fields ...*T) {
	for _, v := range fields {
		number(c, v)
	}
}

func blob(c *codec, v *[]byte) {
	n := uint32(len(*v))
	if number(c, &n); c.decoding {
		*v = c.take(uint64(n))
	} else {
		c.buf = append(c.buf, *v...)
	}
}

func text(c *codec, v *string) {
	p := []byte(*v)
	blob(c, &p)
	*v = string(p)
}

// table codes a map, in the order of its keys.
func table[K uint16 | string, V uint64 | string](c *codec, m *map[K]V, key func(*codec, *K), value func(*codec, *V)) {
	entries := codec{decoding: c.decoding}
	if !c.decoding {
		for _, k := range slices.Sorted(maps.Keys(*m)) {
			v := (*m)[k]
			key(&entries, &k)
			value(&entries, &v)
		}
	}
	if blob(c, &entries.buf); !c.decoding || c.err != nil {
		return
	}
	*m = map[K]V{}
	for len(entries.buf) > 0 && entries.err == nil && len(*m) < raw.MaxChannels {
		var k K
		var v V
		key(&entries, &k)
		value(&entries, &v)
		(*m)[k] = v
	}
	c.err = entries.err
}
