package ipc

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	arrowipc "github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// schema is a schema as it is stored, as Arrow sees it, and as arrays are laid out.
type schema struct {
	stored  object
	arrow   *arrow.Schema
	columns []*column
	// dictionaries are the dictionary columns at any depth, inner ones first.
	dictionaries []*column
}

func decodeSchema(stored object) (*schema, error) {
	ids, err := checkSchema(stored)
	if err != nil {
		return nil, err
	}
	reader, err := arrowipc.NewReader(bytes.NewReader((&message{kind: kindSchema, schema: stored}).frame()))
	if err != nil {
		return nil, damaged("its schema is not valid")
	}
	defer reader.Release()
	return newSchema(stored, reader.Schema(), ids)
}

func encodeSchema(from *arrow.Schema) (*schema, error) {
	var stream bytes.Buffer
	if err := arrowipc.NewWriter(&stream, arrowipc.WithSchema(from)).Close(); err != nil {
		return nil, err
	}
	m, err := readMessage(&stream, memory.NewGoAllocator())
	if err != nil {
		return nil, err
	}
	walk := schemaWalk{budget: maxMetadata}
	if err := walk.fields(m.schema, schemaFields, 0); err != nil {
		return nil, err
	}
	return newSchema(m.schema, from, walk.ids)
}

// newSchema takes the ids of the dictionaries in the order of their fields.
func newSchema(stored object, fields *arrow.Schema, ids []int64) (*schema, error) {
	s := &schema{stored: stored, arrow: fields}
	var build func(name string, dataType arrow.DataType) (*column, error)
	build = func(name string, dataType arrow.DataType) (*column, error) {
		c, children, err := newColumn(name, dataType)
		if err != nil {
			return nil, err
		}
		if c.layout == layoutDictionary {
			c.id, ids = ids[0], ids[1:]
			defer func() { s.dictionaries = append(s.dictionaries, c) }()
		}
		for _, childType := range children {
			child, err := build(name, childType)
			if err != nil {
				return nil, err
			}
			c.children = append(c.children, child)
		}
		return c, nil
	}
	for _, field := range fields.Fields() {
		c, err := build(field.Name, field.Type)
		if err != nil {
			return nil, err
		}
		s.columns = append(s.columns, c)
	}
	if len(ids) > 0 {
		return nil, damaged("its schema has a dictionary that is in no column")
	}
	return s, nil
}

// checkSchema holds a schema to the limits before Arrow allocates for it, and
// returns the ids of its dictionaries.
func checkSchema(stored object) (ids []int64, err error) {
	defer catchBounds(&err)
	if stored.int16(schemaEndianness) != 0 {
		return nil, errors.New("the Arrow data is big-endian: read and write it once with pyarrow to convert it")
	}
	if n := stored.count(schemaFields); n > maxColumns {
		return nil, fmt.Errorf("it has %d columns, over the limit of 20,000", n)
	}
	walk := schemaWalk{budget: maxMetadata}
	if err := walk.metadata(stored, schemaMetadata); err != nil {
		return nil, err
	}
	err = walk.fields(stored, schemaFields, 0)
	return walk.ids, err
}

// schemaWalk visits all that Arrow will decode. Tables and strings may be shared,
// so that a small flatbuffer can stand for a vast schema.
type schemaWalk struct {
	// budget is the memory that the decoded schema may still take.
	budget int
	column []byte
	ids    []int64
}

func (w *schemaWalk) spend(bytes int) error {
	if w.budget -= bytes; w.budget < 0 {
		return errMetadata
	}
	return nil
}

func (w *schemaWalk) metadata(parent object, field int) error {
	const pairCost = 32
	for i := range parent.count(field) {
		pair := parent.element(field, i)
		if err := w.spend(pairCost + len(pair.vector(pairKey, 1)) + len(pair.vector(pairValue, 1))); err != nil {
			return err
		}
	}
	return nil
}

func (w *schemaWalk) fields(parent object, vector, depth int) error {
	const fieldCost = 256
	for i := range parent.count(vector) {
		field := parent.element(vector, i)
		name := field.vector(fieldName, 1)
		if depth == 0 {
			w.column = name
		}
		if depth > maxNesting {
			return fmt.Errorf("column %.80q is nested deeper than the limit of %d", w.column, maxNesting)
		}
		if encoding, ok := field.child(fieldDictionary); ok {
			w.ids = append(w.ids, encoding.int64(dictionaryID))
		}
		size, err := w.dataType(field)
		if err == nil {
			err = w.spend(fieldCost + len(name) + size)
		}
		if err == nil {
			err = w.metadata(field, fieldMetadata)
		}
		if err == nil {
			err = w.fields(field, fieldChildren, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// dataType returns the size of a type's parameters. It refuses the types that are
// newer than Arrow v17 here, where the column's name is known.
func (w *schemaWalk) dataType(field object) (size int, err error) {
	unknown := func(what string) error {
		return fmt.Errorf("column %.80q has %s, which cannot be read: cast it to another type", w.column, what)
	}
	parameters, ok := field.child(fieldType)
	switch kind := field.byte(fieldTypeKind); {
	case !ok || kind > typeLastKnown:
		return 0, unknown("an unknown Arrow type")
	case kind == typeInt:
		if bits := parameters.GetInt32Slot(slot(intBitWidth), 0); bits > 64 {
			return 0, unknown(fmt.Sprintf("the Arrow type int%d", bits))
		}
	case kind == typeDecimal:
		if bits := parameters.GetInt32Slot(slot(decimalBitWidth), 128); bits != 128 && bits != 256 {
			return 0, unknown(fmt.Sprintf("the Arrow type decimal%d", bits))
		}
	case kind == typeTimestamp:
		size = len(parameters.vector(timestampZone, 1))
	case kind == typeUnion:
		size = len(parameters.vector(unionTypeIDs, 4))
	}
	return size, nil
}

func (s *schema) sameColumns(other *schema) bool {
	return s.arrow.Equal(other.arrow) &&
		slices.EqualFunc(s.dictionaries, other.dictionaries, func(a, b *column) bool { return a.id == b.id })
}
