package mcap

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"time"

	"github.com/klauspost/compress/zstd"
)

const chunkSize = 512 << 10

// Writer writes an indexed MCAP file of ROS 2 messages, in zstd chunks with
// every checksum. It never seeks, so whatever has been flushed stays readable.
// After the first failure it writes nothing more, and Flush and Close report it.
type Writer struct {
	out    io.Writer
	offset uint64
	crc    uint32
	err    error

	zstd             *zstd.Encoder
	records, stored  []byte // of the open chunk
	start, end       uint64 // its log times
	indexes          []messageIndex
	schemas          map[string]uint16
	statistics       Statistics
	summary          [opDataEnd][]byte // encoded records by opcode
	chunkHasMessages bool
}

// NewWriter starts a file.
func NewWriter(out io.Writer) *Writer {
	w := &Writer{out: out, schemas: map[string]uint16{}}
	w.statistics.ChannelMessageCounts = map[uint16]uint64{}
	w.zstd, w.err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(chunkSize))
	w.put(appendRecord([]byte(Magic), opHeader, &Header{Profile: "ros2", Library: "dmdmpc"}, 0))
	return w
}

// appendRecord appends a record whose last extra bytes the caller will add.
func appendRecord(dst []byte, op uint8, record Record, extra int) []byte {
	c := codec{buf: append(dst, op, 0, 0, 0, 0, 0, 0, 0, 0)}
	record.code(&c)
	binary.LittleEndian.PutUint64(c.buf[len(dst)+1:], uint64(len(c.buf)-len(dst)-prefixSize+extra))
	return c.buf
}

func (w *Writer) put(p []byte) {
	if w.err == nil {
		_, w.err = w.out.Write(p)
	}
	w.offset += uint64(len(p))
	w.crc = crc32.Update(w.crc, crc32.IEEETable, p)
}

func (w *Writer) summarise(op uint8, record Record) {
	w.summary[op] = appendRecord(w.summary[op], op, record, 0)
}

// Channel adds a topic of CDR messages with a ros2msg definition, and returns its number.
func (w *Writer) Channel(topic, typeName, definition string) uint16 {
	if w.schemas[typeName] == 0 {
		w.statistics.SchemaCount++
		w.schemas[typeName] = w.statistics.SchemaCount
		schema := Schema{ID: w.schemas[typeName], Name: typeName, Encoding: "ros2msg", Data: []byte(definition)}
		w.records = appendRecord(w.records, opSchema, &schema, 0)
		w.summarise(opSchema, &schema)
	}
	w.statistics.ChannelCount++
	channel := Channel{
		ID: uint16(w.statistics.ChannelCount), SchemaID: w.schemas[typeName], Topic: topic, MessageEncoding: "cdr",
		Metadata: map[string]string{"offered_qos_profiles": ""}, // which ros2 bag looks for
	}
	w.records = appendRecord(w.records, opChannel, &channel, 0)
	w.summarise(opChannel, &channel)
	w.indexes = append(w.indexes, messageIndex{channel: channel.ID})
	w.statistics.ChannelMessageCounts[channel.ID] = 0
	return channel.ID
}

// Message adds a message. MCAP has no negative times, so those become 0.
func (w *Writer) Message(channel uint16, logTime time.Duration, data []byte) {
	t, s := uint64(max(logTime, 0)), &w.statistics
	if !w.chunkHasMessages {
		w.start, w.end, w.chunkHasMessages = t, t, true
	}
	if s.MessageCount == 0 {
		s.MessageStartTime = t
	}
	w.start, w.end = min(w.start, t), max(w.end, t)
	s.MessageStartTime, s.MessageEndTime = min(s.MessageStartTime, t), max(s.MessageEndTime, t)
	s.MessageCount++
	s.ChannelMessageCounts[channel]++

	index := &w.indexes[channel-1]
	index.entries = binary.LittleEndian.AppendUint64(index.entries, t)
	index.entries = binary.LittleEndian.AppendUint64(index.entries, uint64(len(w.records)))
	m := Message{ChannelID: channel, Sequence: uint32(s.ChannelMessageCounts[channel]), LogTime: t, PublishTime: t}
	// Not through appendRecord, whose interface would put every message on the heap.
	c := codec{buf: binary.LittleEndian.AppendUint64(append(w.records, opMessage), uint64(messageHeadSize+len(data)))}
	m.code(&c)
	c.buf = append(c.buf, data...)
	w.records = c.buf
	if len(w.records) >= chunkSize {
		w.closeChunk()
	}
}

// Attach adds a file, after every message so far.
func (w *Writer) Attach(name, mediaType string, data []byte) {
	w.closeChunk()
	offset := w.offset
	head := appendRecord(nil, opAttachment, &Attachment{Name: name, MediaType: mediaType, size: uint64(len(data))}, len(data)+4)
	w.put(head)
	w.put(data)
	w.put(binary.LittleEndian.AppendUint32(nil, attachmentCRC(head[prefixSize:], data)))
	w.statistics.AttachmentCount++
	w.summarise(opAttachmentIndex, &AttachmentIndex{
		Offset: offset, Length: w.offset - offset, DataSize: uint64(len(data)), Name: name, MediaType: mediaType,
	})
}

// Metadata adds named values, after every message so far.
func (w *Writer) Metadata(name string, values map[string]string) {
	w.closeChunk()
	offset := w.offset
	w.put(appendRecord(nil, opMetadata, &Metadata{Name: name, Metadata: values}, 0))
	w.statistics.MetadataCount++
	w.summarise(opMetadataIndex, &MetadataIndex{Offset: offset, Length: w.offset - offset, Name: name})
}

// Flush writes out every message so far.
func (w *Writer) Flush() error {
	w.closeChunk()
	return w.err
}

func (w *Writer) closeChunk() {
	defer func() { w.records, w.start, w.end, w.chunkHasMessages = w.records[:0], 0, 0, false }()
	if len(w.records) == 0 || w.err != nil {
		return
	}
	w.stored = w.zstd.EncodeAll(w.records, w.stored[:0])
	c := chunk{
		start: w.start, end: w.end, size: uint64(len(w.records)), crc: crc32.ChecksumIEEE(w.records),
		compression: "zstd", storedSize: uint64(len(w.stored)),
	}
	// The records are compressed, so their buffer can assemble the chunk for a single write.
	out := append(appendRecord(w.records[:0], opChunk, &c, len(w.stored)), w.stored...)
	located := ChunkIndex{
		MessageStartTime: c.start, MessageEndTime: c.end, ChunkStartOffset: w.offset, ChunkLength: uint64(len(out)),
		MessageIndexOffsets: map[uint16]uint64{}, Compression: c.compression, CompressedSize: c.storedSize, UncompressedSize: c.size,
	}
	for i := range w.indexes {
		if index := &w.indexes[i]; len(index.entries) > 0 {
			located.MessageIndexOffsets[index.channel] = w.offset + uint64(len(out))
			out = appendRecord(out, opMessageIndex, index, 0)
			index.entries = index.entries[:0]
		}
	}
	located.MessageIndexLength = uint64(len(out)) - located.ChunkLength
	w.put(out)
	w.statistics.ChunkCount++
	w.summarise(opChunkIndex, &located)
}

// Close writes the summary. It does not close the underlying writer.
func (w *Writer) Close() error {
	w.closeChunk()
	w.put(appendRecord(nil, opDataEnd, &DataEnd{DataSectionCRC: w.crc}, 0))
	w.summarise(opStatistics, &w.statistics)

	footer := Footer{SummaryStart: w.offset}
	w.crc = 0
	var offsets []byte
	for op, group := range w.summary {
		if len(group) > 0 {
			located := SummaryOffset{GroupOpcode: uint8(op), GroupStart: w.offset, GroupLength: uint64(len(group))}
			offsets = appendRecord(offsets, opSummaryOffset, &located, 0)
			w.put(group)
		}
	}
	footer.SummaryOffsetStart = w.offset
	last := appendRecord(offsets, opFooter, &footer, 0)
	w.put(last[:len(last)-4]) // the summary's CRC covers all up to itself
	w.put(append(binary.LittleEndian.AppendUint32(nil, w.crc), Magic...))
	return w.err
}
