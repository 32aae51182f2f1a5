package pipeline_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/pipeline"
)

func TestEnricher(t *testing.T) {
	allocator := memory.NewCheckedAllocator(memory.DefaultAllocator)
	defer allocator.AssertSize(t, 0)
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "range", Type: arrow.PrimitiveTypes.Float32, Nullable: true, Metadata: arrow.NewMetadata([]string{"units"}, []string{"km"})},
		{Name: "el", Type: arrow.BinaryTypes.String, Nullable: true},
	}, nil)
	record, _, err := array.RecordFromJSON(allocator, schema, strings.NewReader(
		`[{"range": 400.1, "el": "90"}, {"range": -999.9, "el": "1"}, {"range": 1, "el": "up"}, {"range": null, "el": "1"}]`))
	if err != nil {
		t.Fatal(err)
	}
	defer record.Release()

	settings := pipeline.Settings{
		Model: pipeline.Model{Method: "flat"}, AntennaHeight: pipeline.Source{Constant: new(0.001)},
		NullValues: []string{"-999.9"}, Add: []string{"status"},
	}
	enricher, err := pipeline.NewEnricher(t.Context(), schema, settings, allocator)
	if err != nil {
		t.Fatal(err)
	}
	enriched, err := enricher.Enrich(record)
	if err != nil {
		t.Fatal(err)
	}
	defer enriched.Release()

	// In float32 the antenna's millimetre would be lost.
	heights := enriched.Column(2).(*array.Float64)
	if want := float64(float32(400.1))*1000 + 0.001; math.Abs(heights.Value(0)-want) > 1e-9 || heights.NullN() != 3 {
		t.Errorf("the heights are %v, want %v and nulls", heights, want)
	}
	if got, want := enriched.Column(3).String(), `["ok" "missing" "not_a_number" "missing"]`; got != want {
		t.Errorf("the statuses are %s, want %s", got, want)
	}
	var stored struct {
		Version    string
		HeightUnit string `json:"height_unit"`
		Model      struct{ Method string }
	}
	text, _ := enriched.Schema().Metadata().GetValue("range2height")
	if err := json.Unmarshal([]byte(text), &stored); err != nil || stored.Version == "" || stored.HeightUnit != "m" || stored.Model.Method != "flat" {
		t.Errorf("the metadata is %s", text)
	}

	if _, err := enricher.Enrich(enriched); err == nil {
		t.Error("a record of another schema was taken")
	}
	empty := record.NewSlice(0, 0)
	defer empty.Release()
	none, err := enricher.Enrich(empty)
	if err != nil || none.NumRows() != 0 {
		t.Fatalf("an empty record gives %v, %v", none, err)
	}
	none.Release()
}
