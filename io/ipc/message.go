package ipc

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"
)

const (
	// continuation comes before the length of a message's metadata, since Arrow 0.15.
	continuation = 0xFFFFFFFF
	endOfStream  = "\xff\xff\xff\xff\x00\x00\x00\x00"
	// pairSize is the size of a node (length, nulls) and of a buffer (offset, length).
	pairSize = 16
)

var littleEndian = binary.LittleEndian

// errEndMarker is the message that ends a stream.
var errEndMarker = errors.New("end marker")

// message is a schema, a dictionary or a record, as it is stored.
type message struct {
	kind     byte
	version  int16
	metadata []byte
	bodySize int64
	body     *memory.Buffer
	// stored counts all its bytes in the input.
	stored int64

	schema object

	// For a dictionary and a record.
	rows                     int64
	nodes, buffers, variadic []byte
	codec                    codec

	// For a dictionary.
	id    int64
	delta bool
}

func pairAt(pairs []byte, i int) (first, second int64) {
	pair := pairs[i*pairSize:]
	return int64(littleEndian.Uint64(pair)), int64(littleEndian.Uint64(pair[8:]))
}

func appendPair(pairs []byte, first, second int) []byte {
	return littleEndian.AppendUint64(littleEndian.AppendUint64(pairs, uint64(first)), uint64(second))
}

// readMessage reads a message, whose body the caller releases. It returns io.EOF
// if src ends before the message starts.
func readMessage(src io.Reader, mem memory.Allocator) (*message, error) {
	var word [4]byte
	if _, err := io.ReadFull(src, word[:]); err == io.EOF {
		return nil, io.EOF
	} else if err != nil {
		return nil, cutOff(err)
	}
	prefix := int64(len(word))
	if littleEndian.Uint32(word[:]) == continuation {
		if _, err := io.ReadFull(src, word[:]); err != nil {
			return nil, cutOff(err)
		}
		prefix *= 2
	}
	size := int64(littleEndian.Uint32(word[:]))
	if size == 0 {
		return nil, errEndMarker
	}
	if size > maxMetadata {
		return nil, errMetadata
	}
	metadata, err := readClaimed(src, size, memory.NewGoAllocator())
	if err != nil {
		return nil, err
	}
	m, err := parseMessage(metadata.Bytes())
	if err != nil {
		return nil, err
	}
	m.stored = prefix + size + m.bodySize
	if m.body, err = readClaimed(src, m.bodySize, mem); err != nil {
		return nil, err
	}
	return m, nil
}

// readClaimed reads size bytes, and believes that size only as the bytes arrive.
func readClaimed(src io.Reader, size int64, mem memory.Allocator) (*memory.Buffer, error) {
	const trusted, growthBits = 16 << 20, 3
	shift := 0
	for size>>shift > trusted {
		shift += growthBits
	}
	buffer := memory.NewResizableBuffer(mem)
	for ; shift >= 0; shift -= growthBits {
		have := buffer.Len()
		buffer.ResizeNoShrink(int(size >> shift))
		if _, err := io.ReadFull(src, buffer.Bytes()[have:]); err != nil {
			buffer.Release()
			return nil, cutOff(err)
		}
	}
	return buffer, nil
}

func parseMessage(metadata []byte) (m *message, err error) {
	defer catchBounds(&err)
	root := rootOf(metadata)
	m = &message{
		kind:     root.byte(messageKind),
		version:  root.int16(messageVersion),
		bodySize: root.int64(messageBodyLength),
		metadata: metadata,
	}
	header, ok := root.child(messageHeader)
	switch {
	case !ok || m.kind < kindSchema || m.kind > kindRecord:
		return nil, damaged("a message is no schema, dictionary or batch")
	case m.version != version4 && m.version != version5:
		return nil, errors.New("the Arrow data is damaged, or in a format version other than 4 and 5")
	case m.bodySize < 0:
		return nil, damaged("a message has a negative size")
	case m.bodySize > maxRecord:
		return nil, errRecord
	case m.kind == kindSchema:
		m.schema = header
		return m, nil
	case m.kind == kindDictionary:
		m.id, m.delta = header.int64(dictionaryID), header.byte(dictionaryIsDelta) != 0
		if header, ok = header.child(dictionaryData); !ok {
			return nil, damaged("a dictionary has no values")
		}
	}
	m.rows = header.int64(recordLength)
	if m.rows < 0 || m.rows > maxLength {
		return nil, damaged("a batch claims %d rows", m.rows)
	}
	m.nodes, m.buffers = header.vector(recordNodes, pairSize), header.vector(recordBuffers, pairSize)
	m.variadic = header.vector(recordVariadic, 8)
	if compression, ok := header.child(recordCompression); ok {
		id := compression.byte(compressionCodec)
		if int(id) >= len(codecs) {
			return nil, damaged("it names the unknown compression %d", id)
		}
		m.codec = codecs[id]
	}
	return m, nil
}

// frame returns what is stored before the body: the prefix and the metadata.
func (m *message) frame() []byte {
	builder := flatbuffers.NewBuilder(256 + len(m.nodes) + len(m.buffers))
	var header flatbuffers.UOffsetT
	if m.kind == kindSchema {
		header = addObject(builder, m.schema)
	} else {
		header = m.addRecord(builder)
	}
	if m.kind == kindDictionary {
		builder.StartObject(dictionaryData + 1)
		builder.PrependInt64Slot(dictionaryID, m.id, 0)
		builder.PrependUOffsetTSlot(dictionaryData, header, 0)
		header = builder.EndObject()
	}
	builder.StartObject(messageBodyLength + 1)
	builder.PrependInt64Slot(messageBodyLength, m.bodySize, 0)
	builder.PrependUOffsetTSlot(messageHeader, header, 0)
	builder.PrependInt16Slot(messageVersion, version5, 0)
	builder.PrependByteSlot(messageKind, m.kind, 0)
	builder.Finish(builder.EndObject())
	// The builder pads to its widest alignment, which is the 8 bytes that are due.
	metadata := builder.FinishedBytes()
	frame := littleEndian.AppendUint32(make([]byte, 0, 8+len(metadata)), continuation)
	return append(littleEndian.AppendUint32(frame, uint32(len(metadata))), metadata...)
}

func (m *message) addRecord(builder *flatbuffers.Builder) flatbuffers.UOffsetT {
	nodes, buffers := addVector(builder, m.nodes, pairSize), addVector(builder, m.buffers, pairSize)
	var variadic, compression flatbuffers.UOffsetT
	if len(m.variadic) > 0 {
		variadic = addVector(builder, m.variadic, 8)
	}
	if m.codec != nil {
		builder.StartObject(compressionCodec + 1)
		builder.PrependByteSlot(compressionCodec, m.codec.id(), 0)
		compression = builder.EndObject()
	}
	builder.StartObject(recordVariadic + 1)
	builder.PrependInt64Slot(recordLength, m.rows, 0)
	builder.PrependUOffsetTSlot(recordNodes, nodes, 0)
	builder.PrependUOffsetTSlot(recordBuffers, buffers, 0)
	builder.PrependUOffsetTSlot(recordCompression, compression, 0)
	builder.PrependUOffsetTSlot(recordVariadic, variadic, 0)
	return builder.EndObject()
}
