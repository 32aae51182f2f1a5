package ipc

import (
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The fields of the tables in Arrow's Message.fbs, Schema.fbs and File.fbs. Arrow
// keeps the code that it generates from them private.
const (
	messageVersion, messageKind, messageHeader, messageBodyLength = 0, 1, 2, 3

	recordLength, recordNodes, recordBuffers, recordCompression, recordVariadic = 0, 1, 2, 3, 4

	compressionCodec = 0

	dictionaryID, dictionaryData, dictionaryIsDelta = 0, 1, 2

	footerVersion, footerSchema, footerDictionaries, footerRecords = 0, 1, 2, 3

	schemaEndianness, schemaFields, schemaMetadata = 0, 1, 2

	fieldName, fieldTypeKind, fieldType, fieldDictionary, fieldChildren, fieldMetadata = 0, 2, 3, 4, 5, 6

	pairKey, pairValue = 0, 1

	intBitWidth, decimalBitWidth, timestampZone, unionTypeIDs = 0, 2, 1, 1
)

// The values of their enumerations.
const (
	version4, version5 = 3, 4

	kindSchema, kindDictionary, kindRecord = 1, 2, 3

	typeInt, typeDecimal, typeTimestamp, typeUnion, typeLastKnown = 2, 7, 10, 14, 26
)

// object is a table in a flatbuffer. Its methods panic on damage: see [catchBounds].
type object struct{ flatbuffers.Table }

func rootOf(buffer []byte) object {
	return object{flatbuffers.Table{Bytes: slices.Clip(buffer), Pos: flatbuffers.GetUOffsetT(buffer)}}
}

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (o object) byte(field int) byte   { return o.GetByteSlot(slot(field), 0) }
func (o object) int16(field int) int16 { return o.GetInt16Slot(slot(field), 0) }
func (o object) int64(field int) int64 { return o.GetInt64Slot(slot(field), 0) }

func (o object) child(field int) (object, bool) {
	offset := flatbuffers.UOffsetT(o.Offset(slot(field)))
	if offset == 0 {
		return object{}, false
	}
	return object{flatbuffers.Table{Bytes: o.Bytes, Pos: o.Indirect(o.Pos + offset)}}, true
}

// vector returns the bytes of a string, or of a vector of elements of some width.
func (o object) vector(field, width int) []byte {
	offset := flatbuffers.UOffsetT(o.Offset(slot(field)))
	if offset == 0 {
		return nil
	}
	return o.Bytes[o.Vector(offset):][:o.VectorLen(offset)*width]
}

// count is the length of a vector of tables.
func (o object) count(field int) int { return len(o.vector(field, 4)) / 4 }

// element is a member of a vector of tables.
func (o object) element(field, i int) object {
	start := o.Vector(flatbuffers.UOffsetT(o.Offset(slot(field))))
	return object{flatbuffers.Table{Bytes: o.Bytes, Pos: o.Indirect(start + flatbuffers.UOffsetT(4*i))}}
}

// addVector adds a vector of elements of some width, aligned to 8 bytes.
func addVector(builder *flatbuffers.Builder, elements []byte, width int) flatbuffers.UOffsetT {
	builder.StartVector(width, len(elements)/width, 8)
	for _, b := range slices.Backward(elements) {
		builder.PlaceByte(b)
	}
	return builder.EndVector(len(elements) / width)
}

// addObject adds a table of another flatbuffer. Offsets are relative, so that a
// copy of the whole buffer keeps them true.
func addObject(builder *flatbuffers.Builder, o object) flatbuffers.UOffsetT {
	return addVector(builder, o.Bytes, 1) - flatbuffers.SizeUOffsetT - o.Pos
}
