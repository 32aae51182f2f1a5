package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/pipeline"
)

func ExampleRun() {
	report, err := pipeline.Run(context.Background(), pipeline.Job{
		Inputs:   []string{"../testdata/detections.csv"},
		Output:   pipeline.Output{Path: os.DevNull, Format: "parquet"},
		Settings: pipeline.Settings{Add: []string{"ground-range"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Rows, report.Statuses)
	// Output: 1000 map[ok:1000]
}

func ExampleEnricher() {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "range_km", Type: arrow.PrimitiveTypes.Int32},
		{Name: "elevation", Type: arrow.PrimitiveTypes.Float64},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[{"range_km": 300, "elevation": 0.5}]`))
	if err != nil {
		log.Fatal(err)
	}
	defer record.Release()

	enricher, err := pipeline.NewEnricher(context.Background(), schema, pipeline.Settings{
		Model:         pipeline.Model{Method: "curved"},
		AntennaHeight: pipeline.Source{Constant: new(10.0)},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	enriched, err := enricher.Enrich(record)
	if err != nil {
		log.Fatal(err)
	}
	defer enriched.Release()
	fmt.Printf("%s %.1f\n", enriched.ColumnName(2), enriched.Column(2).(*array.Float64).Value(0))
	// Output: height 7932.5
}
