package parquet_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	arrowparquet "github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"

	"github.com/range2height/range2height/io/table"
)

// detections are one row group of times, sites and measurements.
func detections() arrow.Record {
	const rows = 128 << 10
	rounded := func(span, steps float64) arrow.Array {
		return randomDoubles(rows, func(r *rand.Rand) float64 { return math.Round(r.Float64()*span*steps) / steps })
	}
	r := rand.New(rand.NewPCG(7, 8))
	return recordOf(shaped(r, rows, 0, shapes[1].value).Column(0), addedColumns([]arrow.Field{status}, 0, rows)[0],
		rounded(450e3, 10), rounded(360, 100), rounded(50, 10), randomDoubles(rows, (*rand.Rand).NormFloat64))
}

// beside times ours, and reports how many times longer Arrow takes.
func beside(b *testing.B, ours, arrows func()) {
	var peer time.Duration
	for b.Loop() {
		ours()
		b.StopTimer()
		start := time.Now()
		arrows()
		peer += time.Since(start)
		b.StartTimer()
	}
	b.ReportMetric(peer.Seconds()/b.Elapsed().Seconds(), "x-Arrow")
}

func BenchmarkWriter(b *testing.B) {
	record := detections()
	var ours, arrows []byte
	beside(b, func() { ours = must(adding().write(record.Schema(), record))(b) },
		func() { arrows = arrowWrite(b, record, arrowparquet.WithCompression(compress.Codecs.Snappy)) })
	b.ReportMetric(float64(len(ours))/float64(len(arrows)), "size/Arrow")
}

func BenchmarkReader(b *testing.B) {
	file := arrowWrite(b, detections(), arrowparquet.WithCompression(compress.Codecs.Snappy))
	beside(b, func() {
		reader := must(open(file))(b)
		must(reader.Start(table.Plan{Numbers: []int{0, 2, 3, 4, 5}, Labels: []int{1}}))(b)
		if err := eachBatch(reader, func(*table.Rows) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}, func() { must(arrowRead(file))(b).Release() })
}
