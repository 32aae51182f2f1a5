package decode

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/parquet/internal/footer"
)

// A tiny read-ahead makes every page a large one, in every encoding and codec.
func TestStreamedPagesEqualWholeOnes(t *testing.T) {
	ours, _ := filepath.Glob("../../testdata/*.parquet")
	theirs, _ := filepath.Glob("../../../../../shared/conformance/parquet/*.parquet")
	if len(ours) == 0 {
		t.Fatal("there are no fixtures")
	}
	if len(theirs) == 0 {
		t.Log("../shared/conformance/parquet is absent, so only our fixtures are read")
	}
	allocator := memory.NewCheckedAllocator(memory.DefaultAllocator)
	defer allocator.AssertSize(t, 0)
	for _, path := range append(ours, theirs...) {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		source := bytes.NewReader(data)
		file, err := footer.Read(source, source.Size())
		if err != nil {
			t.Fatal(err)
		}
		group := &file.Groups[0]
		for _, column := range file.Schema.Columns {
			whole, err := NewColumn(column, group, Options{Source: source, Allocator: allocator, ReadAhead: len(data) << 10}).Read(int(group.Rows))
			if err != nil {
				t.Fatal(err)
			}
			streamed, err := NewColumn(column, group, Options{Source: source, Allocator: allocator, ReadAhead: 19}).Read(int(group.Rows))
			if err != nil {
				t.Fatalf("%s, %s: %v", path, column.Field.Name, err)
			}
			if !array.ApproxEqual(streamed, whole, array.WithNaNsEqual(true), array.WithAbsTolerance(0)) {
				t.Errorf("%s, %s: the values differ", path, column.Field.Name)
			}
			whole.Release()
			streamed.Release()
		}
	}
}
