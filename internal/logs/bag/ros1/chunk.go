package ros1

import (
	"encoding/binary"
	"io"

	"dmdmpc/internal/logs/bag/raw"
)

func (s *scanner) readChunk(h header, stored int64) error {
	claimed, err := h.number("size", 4)
	if err != nil {
		return err
	}
	left := s.size - s.file.Pos
	size, whole := int64(claimed), stored <= left
	if stored == 0 && s.index == 0 { // the recorder fills in both sizes when it closes the chunk
		stored, size, whole = left, maxData, false
	}
	records := func(checking bool) (err error) {
		for s.checking = checking; err == nil && s.chunk.Pos < size; {
			err = s.next(&s.chunk.Input, size)
		}
		s.checking = false
		return err
	}
	c := raw.Chunk{Stored: io.NewSectionReader(s.at, s.file.Pos, min(stored, left)), Compression: h.text("compression"), Size: size}
	if whole {
		err = s.chunk.OpenSound(c, func() error { return records(true) })
	} else { // the file ends within it, and what is there cannot be checked
		size = min(size, raw.MaxChunk)
		err = s.chunk.Open(c)
	}
	if err != nil {
		return err
	}
	if err := records(false); err != nil {
		return err
	}
	return s.file.Skip(stored)
}

// startsChunk knows a chunk by its header, which has three short fields.
func startsChunk(p []byte) bool {
	const shortest, longest = 40, 41 // with the compression lz4 or bz2, and with none
	n := binary.LittleEndian.Uint32(p)
	if n < shortest || n > longest {
		return false
	}
	op, err := header(p[4:4+n]).number("op", 1)
	return err == nil && op == opChunk
}

// recover passes over a fault in the record at offset, and reports whether reading can go on.
func (s *scanner) recover(fault error, offset int64, finished bool) bool {
	if offset == int64(len(Magic)) {
		return false
	}
	next := raw.FindChunk(s.at, offset+1, s.size, startsChunk)
	if finished {
		next = min(next, s.index)
	} else if next == s.size {
		return false
	}
	s.damage.Add(fault, offset, next)
	if s.channels.Lose(); finished && s.damage.Places == 1 {
		// The index repeats the connections, which the skipped chunk may have defined.
		unindexed := s.unindexed
		s.file.Move(s.at, s.index, s.size)
		for s.file.Pos < s.size && s.next(&s.file, s.size) == nil {
			s.unindexed = unindexed
		}
	}
	s.file.Move(s.at, next, s.size)
	return true
}
