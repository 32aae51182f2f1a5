package parquet_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"io"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	format "github.com/xitongsys/parquet-go/parquet"

	"github.com/range2height/range2height/io/parquet/internal/compact"
)

func chunkStart(meta *format.ColumnMetaData) int64 {
	if offset := meta.GetDictionaryPageOffset(); offset > 0 {
		return offset
	}
	return meta.DataPageOffset
}

func bloomFilter(t testing.TB, file []byte, meta *format.ColumnMetaData) []byte {
	if !meta.IsSetBloomFilterOffset() {
		return nil
	}
	var header format.BloomFilterHeader
	size := decodeThrift(t, file[meta.GetBloomFilterOffset():], &header)
	return file[meta.GetBloomFilterOffset():][:size+int(header.NumBytes)]
}

func pageLocations(t testing.TB, file []byte, chunk *format.ColumnChunk) []*format.PageLocation {
	var index format.OffsetIndex
	if chunk.IsSetOffsetIndexOffset() {
		decodeThrift(t, file[chunk.GetOffsetIndexOffset():][:chunk.GetOffsetIndexLength()], &index)
	}
	return index.PageLocations
}

// pointedAt is all that a chunk's offsets lead to.
func pointedAt(t testing.TB, file []byte, chunk *format.ColumnChunk) [][]byte {
	meta := chunk.MetaData
	parts := [][]byte{
		file[chunkStart(meta):][:meta.TotalCompressedSize], bloomFilter(t, file, meta),
		file[chunk.GetColumnIndexOffset():][:chunk.GetColumnIndexLength()],
	}
	if meta.DataPageOffset > 0 {
		parts = append(parts, file[meta.DataPageOffset:chunkStart(meta)+meta.TotalCompressedSize])
	}
	for _, page := range pageLocations(t, file, chunk) {
		parts = append(parts, file[page.Offset:][:page.CompressedPageSize], binary.AppendVarint(nil, page.FirstRowIndex))
	}
	return parts
}

// checkCopy holds the output's first leaves against the input's, less those dropped.
func checkCopy(t testing.TB, input, output []byte, droppedLeaves ...int) {
	t.Helper()
	before, after := footerOf(t, input), footerOf(t, output)
	if before.GetCreatedBy() != after.GetCreatedBy() || len(before.RowGroups) != len(after.RowGroups) {
		t.Fatalf("got %d row groups by %q", len(after.RowGroups), after.GetCreatedBy())
	}
	for g, group := range before.RowGroups {
		chunks := after.RowGroups[g].Columns
		if before.IsSetColumnOrders() != after.IsSetColumnOrders() || after.IsSetColumnOrders() && len(after.ColumnOrders) != len(chunks) {
			t.Fatalf("got %d column orders for %d columns", len(after.ColumnOrders), len(chunks))
		}
		if got := after.RowGroups[g].GetFileOffset(); got != chunkStart(chunks[0].MetaData) {
			t.Errorf("row group %d is said to start at %d", g, got)
		}
		for leaf, chunk := range group.Columns {
			if slices.Contains(droppedLeaves, leaf) {
				continue
			}
			if !reflect.DeepEqual(pointedAt(t, input, chunk), pointedAt(t, output, chunks[0])) ||
				!reflect.DeepEqual(chunk.MetaData.Statistics, chunks[0].MetaData.Statistics) {
				t.Errorf("row group %d, leaf %d has changed", g, leaf)
			}
			chunks = chunks[1:]
		}
	}
}

func TestCopyKeepsBloomFilters(t *testing.T) {
	input := fixture(t, "numbers-duckdb-v1")
	// The generated structures have no bloom_filter_length, so the second file lacks it, as older ones do.
	for _, input := range [][]byte{input, withFooter(t, input, func(*format.FileMetaData) {})} {
		output := must(adding(height).copy(input))(t)
		checkCopy(t, input, output)
		if bloomFilter(t, output, footerOf(t, output).RowGroups[0].Columns[3].MetaData) == nil {
			t.Error("there is no bloom filter")
		}
	}
}

func TestDrop(t *testing.T) {
	input := fixture(t, "indexed") // Sorted by leaves 0 and 3.
	for _, test := range []struct {
		drop, leaves []int
		names        []string
		sorting      []int32
	}{
		{nil, nil, []string{"day", "tags", "range", "height"}, []int32{0, 3}},
		{[]int{1}, []int{1, 2}, []string{"day", "range", "height"}, []int32{0, 1}},
		{[]int{0}, []int{0}, []string{"tags", "range", "height"}, nil},
		{[]int{2}, []int{3}, []string{"day", "tags", "height"}, []int32{0}},
		{[]int{0, 1, 2}, []int{0, 1, 2, 3}, []string{"height"}, nil},
	} {
		j := adding(height)
		j.Drop, j.Metadata = test.drop, map[string]string{"model": "crpl"}
		output := must(j.copy(input))(t)
		checkCopy(t, input, output, test.leaves...)
		meta := footerOf(t, output)
		var sorting []int32
		for _, column := range meta.RowGroups[1].SortingColumns {
			sorting = append(sorting, column.ColumnIdx)
		}
		if !slices.Equal(sorting, test.sorting) {
			t.Errorf("drop %v: sorted by %v", test.drop, sorting)
		}
		at := slices.IndexFunc(meta.KeyValueMetadata, func(pair *format.KeyValue) bool { return pair.Key == "ARROW:schema" })
		message := must(base64.StdEncoding.DecodeString(meta.KeyValueMetadata[at].GetValue()))(t)
		stored := must(ipc.NewReader(bytes.NewReader(message)))(t).Schema()
		for _, schema := range []*arrow.Schema{stored, must(arrowRead(output))(t).Schema(), must(open(output))(t).Schema()} {
			var names []string
			for _, field := range schema.Fields() {
				names = append(names, field.Name)
			}
			unit, _ := schema.Field(len(names) - 1).Metadata.GetValue("unit")
			if !slices.Equal(names, test.names) || unit != "m" {
				t.Errorf("drop %v: got %v", test.drop, schema)
			}
		}
		if keys := stored.Metadata().Keys(); !slices.Equal(keys, []string{"origin", "model"}) {
			t.Errorf("the stored schema has the keys %q", keys)
		}
	}
}

func TestAddedColumnHasStatisticsAndPageIndexes(t *testing.T) {
	j := adding(status, height)
	j.batchRows = 50
	output := must(j.copy(fixture(t, "indexed")))(t)
	double := func(plain []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(plain)) }
	chunk := footerOf(t, output).RowGroups[1].Columns[5] // Rows 200 to 299.
	if s := chunk.MetaData.Statistics; double(s.MinValue) != 297 || double(s.MaxValue) != 445.5 || s.GetNullCount() != 14 {
		t.Errorf("got the statistics %v", s)
	}
	var index format.ColumnIndex
	decodeThrift(t, output[chunk.GetColumnIndexOffset():][:chunk.GetColumnIndexLength()], &index)
	pages := pageLocations(t, output, chunk)
	if len(pages) != 2 || pages[1].FirstRowIndex != 50 || double(index.MaxValues[0]) != 370.5 || double(index.MinValues[1]) != 372 {
		t.Fatalf("got the pages %v and the index %v", pages, index)
	}
	for _, page := range pages {
		var header format.PageHeader
		if size := decodeThrift(t, output[page.Offset:], &header); int32(size)+header.CompressedPageSize != page.CompressedPageSize {
			t.Errorf("the page at %d has the header %v", page.Offset, header)
		}
	}
}

func TestUnknownFooterFieldsSurvive(t *testing.T) {
	const future = 200
	// visit rebuilds FileMetaData, its row groups, their chunks and those chunks' metadata.
	var visit func(raw []byte, lists []int16, each func(*compact.Struct)) []byte
	visit = func(raw []byte, lists []int16, each func(*compact.Struct)) []byte {
		fields, _, _ := compact.Parse(raw)
		if each(&fields); len(lists) == 0 {
			meta := fields.Struct(3)
			each(&meta)
			fields.SetStruct(3, meta)
			return fields.Bytes()
		}
		var elements [][]byte
		for _, element := range fields.Each(lists[0]) {
			elements = append(elements, visit(element, lists[1:], each))
		}
		fields.SetList(lists[0], elements)
		return fields.Bytes()
	}
	data, footer := splitFile(fixture(t, "indexed"))
	input := joinFile(data, visit(footer, []int16{4, 1}, func(s *compact.Struct) { s.SetString(future, "from the future") }))
	_, footer = splitFile(must(adding(height).copy(input))(t))
	if got := bytes.Count(footer, []byte("from the future")); got != 1+2*(1+4*2) {
		t.Errorf("%d fields are left", got)
	}
}

func TestDamagedIndexIsLeftOut(t *testing.T) {
	j := adding(height)
	output := must(j.copy(withFooter(t, fixture(t, "indexed"), func(meta *format.FileMetaData) {
		chunks := meta.RowGroups[0].Columns
		chunks[0].OffsetIndexOffset, chunks[1].OffsetIndexOffset = new(int64(1<<40)), chunks[2].OffsetIndexOffset
	})))(t)
	for i, chunk := range footerOf(t, output).RowGroups[0].Columns {
		if chunk.IsSetOffsetIndexOffset() != (i > 1) || chunk.IsSetColumnIndexOffset() != (i > 1) || len(j.warnings) != 1 {
			t.Errorf("leaf %d is %v, with the warnings %q", i, chunk, j.warnings)
		}
	}
}

// rangeCounter counts the copies that a destination is offered.
type rangeCounter struct {
	bytes.Buffer
	ranges int
}

func (c *rangeCounter) ReadFrom(from io.Reader) (int64, error) {
	if _, ok := from.(*io.SectionReader); ok {
		c.ranges++
	}
	return c.Buffer.ReadFrom(from)
}

func TestAdjacentChunksAreCopiedAtOnce(t *testing.T) {
	var dst rangeCounter
	if err := adding(height).copyTo(&dst, must(open(fixture(t, "numbers-duckdb-v1")))(t)); err != nil || dst.ranges != 2 {
		t.Errorf("the chunks and the bloom filters took %d copies: %v", dst.ranges, err)
	}
}

func TestLargeRowGroupSetsAddedColumnsAside(t *testing.T) {
	const rows = 300_000
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	record := recordOf(addedColumns([]arrow.Field{height}, 0, rows)...)
	input := must(adding().write(record.Schema(), record))(t)
	j := adding(status)
	j.Compression, j.batchRows = "none", 50_000
	for _, name := range "abcdefghij" { // 20 MB
		j.Added = append(j.Added, arrow.Field{Name: string(name), Type: height.Type, Nullable: true})
	}
	got := must(arrowRead(must(j.copy(input))(t)))(t)
	want := arrow.NewChunked(height.Type, record.Columns())
	for _, i := range []int{2, 7, 11} {
		if !array.ChunkedEqual(got.Column(i).Data(), want) {
			t.Errorf("column %d differs", i)
		}
	}
	if left := must(os.ReadDir(folder))(t); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
	if runtime.GOOS != "windows" {
		t.Setenv("TMPDIR", folder+"/absent")
		_, err := j.copy(input)
		wantError(t, err, "TMPDIR")
	}
}

func TestNoRows(t *testing.T) {
	record := recordOf(addedColumns([]arrow.Field{status}, 0, 0)...)
	for _, input := range [][]byte{must(adding().write(record.Schema(), record))(t), arrowWrite(t, record)} {
		output := must(adding(height).copy(input))(t)
		must(read(t, output, 0))(t)
		if meta := footerOf(t, output); meta.NumRows != 0 || len(meta.Schema) != 3 {
			t.Errorf("got %v", meta)
		}
	}
}
