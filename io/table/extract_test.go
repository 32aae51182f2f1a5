package table_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/table"
)

func column(t *testing.T, kind arrow.DataType, json string) arrow.Array {
	t.Helper()
	allocator := memory.NewCheckedAllocator(memory.DefaultAllocator)
	values, _, err := array.FromJSON(allocator, kind, strings.NewReader(json))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		values.Release()
		allocator.AssertSize(t, 0)
	})
	return values
}

var dictionary = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}

func TestNumbersOf(t *testing.T) {
	for _, c := range []struct {
		kind       arrow.DataType
		json, want string
	}{
		{arrow.PrimitiveTypes.Float64, `[1.5, null]`, `{[1.5 NaN] [] []}`},
		{arrow.PrimitiveTypes.Float32, `[0.1]`, `{[0.10000000149011612] [] []}`},
		{arrow.PrimitiveTypes.Int16, `[-3, null]`, `{[-3 NaN] [] []}`},
		{arrow.PrimitiveTypes.Uint32, `[4000000000]`, `{[4e+09] [] []}`},
		{arrow.FixedWidthTypes.Float16, `[-1.5, 0]`, `{[-1.5 0] [] []}`},
		{&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["-9999.90", "0.07", null]`, `{[-9999.9 0.07 NaN] [] []}`},
		{&arrow.Decimal128Type{Precision: 38, Scale: 25}, `["1234.5"]`, `{[1234.5] [] []}`},
		{&arrow.Decimal256Type{Precision: 50, Scale: 3}, `["-0.125"]`, `{[-0.125] [] []}`},
		{arrow.BinaryTypes.String, `[" 2.5", "ERR", "NA", "none", null]`, `{[2.5 NaN NaN NaN NaN] [1] [ERR]}`},
		{dictionary, `["7", "ERR", null, "ERR"]`, `{[7 NaN NaN NaN] [1 3] [ERR ERR]}`},
		{arrow.Null, `[null]`, `{[NaN] [] []}`},
	} {
		got, err := table.NumbersOf(column(t, c.kind, c.json), []string{"none"})
		if err != nil || fmt.Sprint(got) != c.want {
			t.Errorf("%s %s: got %v, %v; want %s", c.kind, c.json, got, err, c.want)
		}
	}
	if _, err := table.NumbersOf(column(t, arrow.FixedWidthTypes.Boolean, `[true]`), nil); err == nil {
		t.Error("booleans were read as numbers")
	}
}

func TestSubnormalHalf(t *testing.T) {
	data := array.NewData(arrow.FixedWidthTypes.Float16, 2, []*memory.Buffer{nil, memory.NewBufferBytes([]byte{1, 0, 0, 0xfc})}, nil, 0, 0)
	got, err := table.NumbersOf(array.NewFloat16Data(data), nil)
	if err != nil || got.Values[0] != 0x1p-24 || !math.IsInf(got.Values[1], -1) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestLabelsOf(t *testing.T) {
	for _, c := range []struct {
		kind       arrow.DataType
		json, want string
	}{
		{arrow.BinaryTypes.String, `["a ", "007", null, "007"]`, `{[a 007] [0 1 -1 1]}`},
		{dictionary, `["b", null, "a", "b"]`, `{[b a] [0 -1 1 0]}`},
		{&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}, `["b", "a", "b"]`, `{[b a] [0 1 0]}`},
		{arrow.PrimitiveTypes.Int64, `[7, 12]`, `{[7 12] [0 1]}`},
		{arrow.PrimitiveTypes.Float64, `[7, 12000000]`, `{[7 12000000] [0 1]}`},
	} {
		got, err := table.LabelsOf(column(t, c.kind, c.json))
		if err != nil || fmt.Sprint(got) != c.want {
			t.Errorf("%s %s: got %v, %v; want %s", c.kind, c.json, got, err, c.want)
		}
	}
}
