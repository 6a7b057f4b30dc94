// Package mcap reads and writes MCAP files, as specified at https://mcap.dev/spec.
// Records and their fields have the specification's names.
package mcap

// Magic opens and closes every file.
const Magic = "\x89MCAP0\r\n"

const (
	opHeader uint8 = iota + 1
	opFooter
	opSchema
	opChannel
	opMessage
	opChunk
	opMessageIndex
	opChunkIndex
	opAttachment
	opAttachmentIndex
	opStatistics
	opMetadata
	opMetadataIndex
	opSummaryOffset
	opDataEnd
)

// prefixSize covers a record's opcode and length.
const prefixSize = 9

// Record is a pointer to one of the record types. Each lists its fields once, for both directions.
type Record interface{ code(*codec) }

// Header starts a file.
type Header struct{ Profile, Library string }

func (r *Header) code(c *codec) {
	text(c, &r.Profile)
	text(c, &r.Library)
}

// Footer ends a file.
type Footer struct {
	SummaryStart, SummaryOffsetStart uint64
	SummaryCRC                       uint32
}

func (r *Footer) code(c *codec) {
	numbers(c, &r.SummaryStart, &r.SummaryOffsetStart)
	number(c, &r.SummaryCRC)
}

// Schema defines a message type.
type Schema struct {
	ID             uint16
	Name, Encoding string
	Data           []byte
}

func (r *Schema) code(c *codec) {
	number(c, &r.ID)
	text(c, &r.Name)
	text(c, &r.Encoding)
	blob(c, &r.Data)
}

// Channel defines a stream of messages on a topic.
type Channel struct {
	ID, SchemaID           uint16
	Topic, MessageEncoding string
	Metadata               map[string]string
}

func (r *Channel) code(c *codec) {
	numbers(c, &r.ID, &r.SchemaID)
	text(c, &r.Topic)
	text(c, &r.MessageEncoding)
	table(c, &r.Metadata, text, text)
}

// Message is one message on a channel.
type Message struct {
	ChannelID            uint16
	Sequence             uint32
	LogTime, PublishTime uint64
	Data                 []byte
}

const messageHeadSize = 22

// code covers the head. The data are the rest of the record.
func (r *Message) code(c *codec) {
	number(c, &r.ChannelID)
	number(c, &r.Sequence)
	numbers(c, &r.LogTime, &r.PublishTime)
}

// chunk is the head of a batch of records.
type chunk struct {
	start, end, size uint64
	crc              uint32
	compression      string
	storedSize       uint64
}

func (r *chunk) code(c *codec) {
	numbers(c, &r.start, &r.end, &r.size)
	number(c, &r.crc)
	text(c, &r.compression)
	number(c, &r.storedSize)
}

// messageIndex lists the log time and offset of each of a channel's messages in a chunk.
type messageIndex struct {
	channel uint16
	entries []byte
}

func (r *messageIndex) code(c *codec) {
	number(c, &r.channel)
	blob(c, &r.entries)
}

// ChunkIndex locates a chunk.
type ChunkIndex struct {
	MessageStartTime, MessageEndTime uint64
	ChunkStartOffset, ChunkLength    uint64
	MessageIndexOffsets              map[uint16]uint64
	MessageIndexLength               uint64
	Compression                      string
	CompressedSize, UncompressedSize uint64
}

func (r *ChunkIndex) code(c *codec) {
	numbers(c, &r.MessageStartTime, &r.MessageEndTime, &r.ChunkStartOffset, &r.ChunkLength)
	table(c, &r.MessageIndexOffsets, number, number)
	number(c, &r.MessageIndexLength)
	text(c, &r.Compression)
	numbers(c, &r.CompressedSize, &r.UncompressedSize)
}

// Attachment is a file within the file.
type Attachment struct {
	LogTime, CreateTime uint64
	Name, MediaType     string
	Data                []byte

	size uint64 // of the data
}

// code covers the head. The data and a CRC follow.
func (r *Attachment) code(c *codec) {
	numbers(c, &r.LogTime, &r.CreateTime)
	text(c, &r.Name)
	text(c, &r.MediaType)
	number(c, &r.size)
}

// AttachmentIndex locates an attachment.
type AttachmentIndex struct {
	Offset, Length, LogTime, CreateTime, DataSize uint64
	Name, MediaType                               string
}

func (r *AttachmentIndex) code(c *codec) {
	numbers(c, &r.Offset, &r.Length, &r.LogTime, &r.CreateTime, &r.DataSize)
	text(c, &r.Name)
	text(c, &r.MediaType)
}

// Statistics counts what a file holds.
type Statistics struct {
	MessageCount                                             uint64
	SchemaCount                                              uint16
	ChannelCount, AttachmentCount, MetadataCount, ChunkCount uint32
	MessageStartTime, MessageEndTime                         uint64
	ChannelMessageCounts                                     map[uint16]uint64
}

func (r *Statistics) code(c *codec) {
	number(c, &r.MessageCount)
	number(c, &r.SchemaCount)
	numbers(c, &r.ChannelCount, &r.AttachmentCount, &r.MetadataCount, &r.ChunkCount)
	numbers(c, &r.MessageStartTime, &r.MessageEndTime)
	table(c, &r.ChannelMessageCounts, number, number)
}

// Metadata is a named set of keys and values.
type Metadata struct {
	Name     string
	Metadata map[string]string
}

func (r *Metadata) code(c *codec) {
	text(c, &r.Name)
	table(c, &r.Metadata, text, text)
}

// MetadataIndex locates a Metadata record.
type MetadataIndex struct {
	Offset, Length uint64
	Name           string
}

func (r *MetadataIndex) code(c *codec) {
	numbers(c, &r.Offset, &r.Length)
	text(c, &r.Name)
}

// SummaryOffset locates the summary's records of one kind.
type SummaryOffset struct {
	GroupOpcode             uint8
	GroupStart, GroupLength uint64
}

func (r *SummaryOffset) code(c *codec) {
	number(c, &r.GroupOpcode)
	numbers(c, &r.GroupStart, &r.GroupLength)
}

// DataEnd parts the data from the summary.
type DataEnd struct{ DataSectionCRC uint32 }

func (r *DataEnd) code(c *codec) { number(c, &r.DataSectionCRC) }

// smallRecord returns an empty record of a kind that is read whole, or nil.
func smallRecord(op uint8) Record {
	switch op {
	case opHeader:
		return new(Header)
	case opFooter:
		return new(Footer)
	case opSchema:
		return new(Schema)
	case opChannel:
		return new(Channel)
	case opChunkIndex:
		return new(ChunkIndex)
	case opAttachmentIndex:
		return new(AttachmentIndex)
	case opStatistics:
		return new(Statistics)
	case opMetadata:
		return new(Metadata)
	case opMetadataIndex:
		return new(MetadataIndex)
	case opSummaryOffset:
		return new(SummaryOffset)
	case opDataEnd:
		return new(DataEnd)
	}
	return nil
}
