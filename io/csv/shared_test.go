package csv

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/range2height/range2height/io/table"
)

// shared returns the path of other people's data, which is not in the repository.
func shared(t *testing.T, name string) string {
	path := filepath.Join("..", "..", "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("../shared/%s is absent", name)
	}
	return path
}

func contents(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestConformance(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(shared(t, "conformance/csv"), "*.csv"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, path := range paths {
		var got, want []map[string]string
		if err := json.Unmarshal([]byte(contents(t, strings.TrimSuffix(path, "csv")+"json")), &want); err != nil {
			t.Fatal(err)
		}
		r := mustRead(t, contents(t, path), Options{})
		for _, cells := range r.cells {
			record := map[string]string{}
			for i, cell := range cells {
				record[r.schema.Field(i).Name] = strings.TrimPrefix(cell, "(null)") // "" among numbers
			}
			got = append(got, record)
		}
		expect(t, path, got, want)
	}
}

func TestRecordings(t *testing.T) {
	for _, test := range []struct {
		name                    string
		rows, columns, setAside int
		header                  bool
		column                  string
		want                    Type
	}{
		{"drone-tracks.csv", 4653, 42, 0, true, "utc", String},
		{"wind-lidar.csv", 5000, 29, 0, true, "Distance(m)", Float64},
		{"weather-gates.csv.gz", 2_076_960, 4, 0, true, "radial_wind", Float64},
		{"rocket-track.dat", 15_022, 21, 4, false, "column3", Float64},
		{"rocket-track-raw.dat", 17_020, 10, 15, false, "column10", Float64},
	} {
		text := contents(t, shared(t, "real/"+test.name))
		for _, noHeader := range slices.Compact([]bool{false, !test.header}) {
			reader, err := Open(strings.NewReader(text), Options{NoHeader: noHeader})
			if err != nil {
				t.Fatal(err)
			}
			schema, err := reader.Start(table.Plan{Allocator: checked(t)})
			expect(t, "start", err, nil)
			count := 0
			err = eachBatch(reader, func(rows *table.Rows) error {
				count += rows.Len - len(rows.Padded)
				return nil
			})
			d := reader.Describe()
			expect(t, test.name, []any{err, count, schema.NumFields(), len(d.SetAside), d.Header, reader.Types()[test.column]},
				[]any{nil, test.rows, test.columns, test.setAside, test.header, test.want})
		}
	}
}
