// Package synthetic makes up radar detections.
package synthetic

import (
	"io"
	"math"
	"math/rand/v2"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/solvers"
)

// Detections reads as a table. Its rows depend on the seed alone.
type Detections struct {
	Rows     int64
	Seed     uint64
	Airborne bool

	plan table.Plan
	next int64
}

func measured(name, unit string) arrow.Field {
	return arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: true, Metadata: arrow.NewMetadata([]string{"unit"}, []string{unit})}
}

// Schema implements [table.Reader].
func (d *Detections) Schema() *arrow.Schema {
	return arrow.NewSchema([]arrow.Field{
		{Name: "timestamp", Type: &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}, Nullable: true},
		{Name: "site", Type: arrow.BinaryTypes.String, Nullable: true},
		{Name: "track_id", Type: arrow.PrimitiveTypes.Int64, Nullable: true},
		measured("range", "m"), measured("azimuth", "deg"), measured("elevation", "deg"), measured("antenna_height", "m"),
		measured("doppler", "m/s"), measured("snr", "dB"),
	}, nil)
}

// Start implements [table.Reader].
func (d *Detections) Start(plan table.Plan) (*arrow.Schema, error) {
	d.plan = plan
	return d.Schema(), nil
}

// Next implements [table.Reader].
func (d *Detections) Next() (table.Batch, error) {
	if d.next >= d.Rows {
		return nil, io.EOF
	}
	first := d.next
	d.next = min(first+int64(d.plan.BatchRows), d.Rows)
	return &batch{source: d, first: first, end: d.next}, nil
}

// Close implements [table.Reader].
func (d *Detections) Close() error { return nil }

type batch struct {
	source     *Detections
	first, end int64
	record     arrow.Record
}

var sites = []struct {
	name          string
	antennaHeight float64
}{{"north", 30}, {"east", 12}, {"south", 45}, {"west", 85}}

func (b *batch) Decode() (*table.Rows, error) {
	const start, interval = 1_767_225_600_000_000, 2000 // 2026 in microseconds, 500 detections a second
	builder := array.NewRecordBuilder(b.source.plan.Allocator, b.source.Schema())
	defer builder.Release()
	builder.Reserve(int(b.end - b.first))

	var generator rand.PCG
	random := rand.New(&generator)
	for row := b.first; row < b.end; row++ {
		generator.Seed(b.source.Seed, uint64(row)*0x9e3779b97f4a7c15)
		site := sites[random.IntN(len(sites))]
		if b.source.Airborne {
			site.name, site.antennaHeight = "aircraft", rounded(between(random, 300, 15_000), 10)
		}
		r, elevation := aim(random, site.antennaHeight)
		builder.Field(0).(*array.TimestampBuilder).Append(arrow.Timestamp(start + row*interval))
		builder.Field(1).(*array.StringBuilder).Append(site.name)
		builder.Field(2).(*array.Int64Builder).Append(1000 + random.Int64N(9000))
		for i, value := range [...]float64{
			rounded(r, 10), rounded(between(random, 0, 359.99), 100), rounded(elevation, 1000), site.antennaHeight,
			rounded(between(random, -300, 300), 10), rounded(between(random, 8, 45), 10),
		} {
			builder.Field(3 + i).(*array.Float64Builder).Append(value)
		}
	}
	b.record = builder.NewRecord()
	return table.Extract(b.record, b.source.plan)
}

func (b *batch) Release() {
	if b.record != nil {
		b.record.Release()
	}
}

// aim draws a target in the air and above the horizon.
func aim(random *rand.Rand, antennaHeight float64) (r, elevation float64) {
	const radius = solvers.DefaultEffectiveEarthRadius
	horizon := -math.Sqrt(2 * antennaHeight / radius)
	for {
		r = between(random, 2000, 450_000)
		sine := (between(random, 200, 16_000)-antennaHeight)/r - r/(2*radius)
		if sine > horizon/2 && sine < 0.7 {
			return r, math.Asin(sine) * 180 / math.Pi
		}
	}
}

func between(random *rand.Rand, least, most float64) float64 {
	return least + (most-least)*random.Float64()
}

func rounded(value, steps float64) float64 { return math.Round(value*steps) / steps }
