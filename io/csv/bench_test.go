package csv

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/table"
)

// detections makes a log with so many decimals, or with all of them for -1.
func detections(rows, decimals int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	text := []byte("timestamp,site,track_id,range,azimuth,elevation,doppler,snr\n")
	for range rows {
		text = time.UnixMicro(1772e12+random.Int64N(86400e6)).UTC().AppendFormat(text, "2006-01-02 15:04:05.999999")
		text = fmt.Appendf(text, ",site-%d,%d", random.IntN(30), random.IntN(100_000))
		for _, span := range [][2]float64{{0, 450e3}, {0, 360}, {0, 20}, {-300, 600}, {0, 40}} {
			text = strconv.AppendFloat(append(text, ','), span[0]+span[1]*random.Float64(), 'f', decimals, 64)
		}
		text = append(text, '\n')
	}
	return text
}

// pass reads the text and, without values, writes it with its ranges appended.
func pass(text []byte, values bool) error {
	reader, err := Open(bytes.NewReader(text), Options{})
	if err != nil {
		return err
	}
	schema, err := reader.Start(table.Plan{Values: values, Numbers: []int{3, 5}, Allocator: memory.DefaultAllocator})
	if err != nil {
		return err
	}
	if values {
		return eachBatch(reader, func(*table.Rows) error { return nil })
	}
	writer, err := reader.NewAppender(io.Discard, table.Layout{Input: schema, Added: []arrow.Field{heightField}}, WriteOptions{})
	if err != nil {
		return err
	}
	return eachBatch(reader, func(rows *table.Rows) error {
		buffer := memory.NewBufferBytes(arrow.GetBytes(rows.Numbers[0].Values))
		return write(writer, rows, array.NewFloat64Data(array.NewData(heightField.Type, rows.Len, []*memory.Buffer{nil, buffer}, nil, 0, 0)))
	})
}

// standardPass only reads the records and their floats.
func standardPass(text []byte) error {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.ReuseRecord = true
	for {
		record, err := reader.Read()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		for _, cell := range record[3:] {
			_, _ = strconv.ParseFloat(cell, 64)
		}
	}
}

func BenchmarkDetections(b *testing.B) {
	for _, size := range []struct {
		name           string
		rows, decimals int
	}{{"full", 400_000, -1}, {"short", 400_000, 2}, {"tiny", 100, 2}} {
		text := detections(size.rows, size.decimals)
		for _, job := range []struct {
			name string
			run  func() error
		}{
			{"append", func() error { return pass(text, false) }},
			{"values", func() error { return pass(text, true) }},
			{"standard", func() error { return standardPass(text) }},
		} {
			b.Run(size.name+"/"+job.name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := job.run(); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size.rows), "ns/row")
			})
		}
	}
}
