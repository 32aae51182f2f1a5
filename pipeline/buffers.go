package pipeline

import (
	"math"
	"math/bits"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// recycler is an allocator that reuses freed blocks without clearing them, so
// that a batch costs the garbage collector nothing.
type recycler struct{}

// freeBlocks holds blocks of 2^i bytes at index i.
var freeBlocks [bits.UintSize]sync.Pool

func (recycler) Allocate(size int) []byte {
	class := bits.Len(uint(max(size, 64) - 1))
	if block, ok := freeBlocks[class].Get().(*[]byte); ok {
		return (*block)[:size]
	}
	return make([]byte, size, 1<<class)
}

func (r recycler) Reallocate(size int, old []byte) []byte {
	block := r.Allocate(size)
	copy(block, old)
	r.Free(old)
	return block
}

func (recycler) Free(block []byte) {
	if cap(block) > 0 {
		freeBlocks[bits.Len(uint(cap(block)-1))].Put(&block)
	}
}

// arena hands out a batch's buffers, which hold anything at first. Arrays made
// from them outlive release.
type arena struct {
	allocator memory.Allocator
	buffers   []*memory.Buffer
}

func (a *arena) buffer(size int) *memory.Buffer {
	buffer := memory.NewResizableBuffer(a.allocator)
	buffer.Resize(size)
	a.buffers = append(a.buffers, buffer)
	return buffer
}

func (a *arena) floats(n int) []float64 { return floatsIn(a.buffer(n * arrow.Float64SizeBytes)) }

func floatsIn(buffer *memory.Buffer) []float64 { return arrow.GetData[float64](buffer.Bytes()) }

func (a *arena) release() {
	for _, buffer := range a.buffers {
		buffer.Release()
	}
}

// floatArray makes an array in which NaN is null. whole promises that there is none.
func (a *arena) floatArray(buffer *memory.Buffer, whole bool) arrow.Array {
	values := floatsIn(buffer)
	var valid *memory.Buffer
	nulls := 0
	for row := 0; !whole && row < len(values); row++ {
		if !math.IsNaN(values[row]) {
			continue
		}
		if valid == nil {
			valid = a.buffer(int(bitutil.BytesForBits(int64(len(values)))))
			clear(valid.Bytes())
			bitutil.SetBitsTo(valid.Bytes(), 0, int64(len(values)), true)
		}
		bitutil.ClearBit(valid.Bytes(), row)
		values[row] = 0
		nulls++
	}
	return makeArray(arrow.PrimitiveTypes.Float64, len(values), nulls, valid, buffer)
}

func makeArray(kind arrow.DataType, length, nulls int, buffers ...*memory.Buffer) arrow.Array {
	data := array.NewData(kind, length, buffers, nil, nulls, 0)
	defer data.Release()
	return array.MakeFromData(data)
}

func releaseAll(arrays []arrow.Array) {
	for _, values := range arrays {
		values.Release()
	}
}
