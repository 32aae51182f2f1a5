package encode

import (
	"slices"

	format "github.com/xitongsys/parquet-go/parquet"

	"github.com/range2height/range2height/io/parquet/internal/compact"
	"github.com/range2height/range2height/io/parquet/internal/footer"
)

// Chunk describes a column chunk as its pages are written.
type Chunk struct {
	leaf           *Leaf
	dictionarySize int
	size           int64
	encodings      []format.Encoding
	pages          []page
}

// Add counts the chunk's next pages.
func (c *Chunk) Add(p *Pages) {
	c.leaf, c.pages, c.encodings = p.leaf, append(c.pages, p.pages...), append(c.encodings, p.encoding)
	c.size, c.dictionarySize = c.size+p.size, c.dictionarySize+p.dictionarySize
}

// Meta describes the chunk, with offsets from its start.
func (c *Chunk) Meta() *format.ColumnMetaData {
	encodings := append([]format.Encoding{format.Encoding_PLAIN, format.Encoding_RLE}, c.encodings...)
	slices.Sort(encodings)
	meta := &format.ColumnMetaData{
		Type: c.leaf.element.GetType(), Encodings: slices.Compact(encodings), PathInSchema: c.leaf.path, Codec: c.leaf.codec,
		TotalUncompressedSize: c.size, TotalCompressedSize: int64(c.dictionarySize), DataPageOffset: int64(c.dictionarySize),
	}
	if c.dictionarySize > 0 {
		meta.DictionaryPageOffset = new(int64(0))
	}
	var all bounds
	var nulls int64
	for _, p := range c.pages {
		meta.NumValues, meta.TotalCompressedSize = meta.NumValues+int64(p.levels), meta.TotalCompressedSize+int64(p.stored)
		all, nulls = c.leaf.order.merge(all, p.bounds), nulls+int64(p.nulls)
	}
	meta.Statistics = &format.Statistics{NullCount: &nulls, MinValue: all.min, MaxValue: all.max}
	if slices.Contains([]order{orderInt32, orderInt64, orderFloat32, orderFloat64}, c.leaf.order) {
		// In a file without column orders, readers take only these older fields, which compare as signed.
		meta.Statistics.Min, meta.Statistics.Max = all.min, all.max
	}
	return meta
}

// Indexes returns the chunk's page indexes, with offsets from its start.
func (c *Chunk) Indexes() footer.Indexes {
	var offsets format.OffsetIndex
	var column format.ColumnIndex
	offset, row, bounded := int64(c.dictionarySize), int64(0), true
	for _, p := range c.pages {
		offsets.PageLocations = append(offsets.PageLocations, &format.PageLocation{Offset: offset, CompressedPageSize: int32(p.stored), FirstRowIndex: row})
		offset, row, bounded = offset+int64(p.stored), row+int64(p.rows), bounded && !p.unknown
		column.NullPages, column.NullCounts = append(column.NullPages, p.nulls == p.levels), append(column.NullCounts, int64(p.nulls))
		column.MinValues, column.MaxValues = append(column.MinValues, p.min), append(column.MaxValues, p.max)
	}
	indexes := footer.Indexes{Offset: compact.Marshal(&offsets)}
	if bounded {
		indexes.Column = compact.Marshal(&column)
	}
	return indexes
}
