package pipeline_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/range2height/range2height/pipeline"
)

// stored copies what format 1 wrote, by these commands in its folder:
//
//	range2height enrich raw -o out --sites sites.csv --site-column site --profile profile.csv --add status,slant-range --rejects rejects.jsonl --report report.json
//	range2height enrich out/a.parquet -o heights.FORMAT --antenna-height 0 --method flat --prefix flat_
func stored(t *testing.T) pipeline.Job {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../testdata/stored/1")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	return pipeline.Job{
		Inputs: []string{"raw"}, Output: pipeline.Output{Path: "out"}, Rejects: "again.jsonl", Report: "again.json",
		Settings: pipeline.Settings{Sites: "sites.csv", SiteColumn: "site", ProfileFile: "profile.csv", Add: []string{"status", "slant-range"}},
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func readJSON(t *testing.T, path string, value any) {
	t.Helper()
	if err := json.Unmarshal(readFile(t, path), value); err != nil {
		t.Fatal(err)
	}
}

func TestStoredStateSkipsItsFiles(t *testing.T) {
	job := stored(t)
	var state struct {
		Outputs map[string]map[string]any
	}
	readJSON(t, "out/_range2height/state.json", &state)
	// Git does not keep the files' times.
	for path, key := range map[string]string{"raw/a.csv": "input_version", "out/a.parquet": "output_version"} {
		nanoseconds, err := strconv.ParseInt(state.Outputs["a.parquet"][key].(string), 10, 64)
		if err == nil {
			err = os.Chtimes(path, time.Time{}, time.Unix(0, nanoseconds))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	report, err := pipeline.Run(t.Context(), job)
	if err != nil || report.Files[0].State != "skipped" {
		t.Fatalf("got %+v, %v", report.Files, err)
	}
	if got, want := readFile(t, "again.jsonl"), readFile(t, "rejects.jsonl"); string(got) != string(want) {
		t.Errorf("the rejects are %s, want %s", got, want)
	}
}

func TestCopiedFolderKeepsItsOutputsAndSchema(t *testing.T) {
	job := stored(t)
	if err := os.WriteFile("raw/a.csv", []byte("site,r,el,snr\nnorth,1000,30,12\nnorth,ERR,30,12\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := pipeline.Run(t.Context(), job); err != nil {
		t.Fatal(err)
	}
	seen, err := pipeline.Inspect(t.Context(), pipeline.Job{Inputs: []string{"out/a.parquet"}, Settings: again})
	if err != nil || seen.Columns[3].Type != "float64" {
		t.Errorf("got %+v, %v", seen.Columns, err)
	}

	var before, after map[string]any
	readJSON(t, "report.json", &before)
	readJSON(t, "again.json", &after)
	for key := range before {
		if _, ok := after[key]; !ok {
			t.Errorf("the report has lost %q", key)
		}
	}
}

var again = pipeline.Settings{Model: pipeline.Model{Method: "flat"}, AntennaHeight: pipeline.Source{Constant: new(0.0)}, Prefix: "again_"}

func TestStoredOutputsOpen(t *testing.T) {
	stored(t)
	for _, format := range []string{"parquet", "arrow", "arrows"} {
		var output strings.Builder
		_, err := pipeline.Run(t.Context(), pipeline.Job{Inputs: []string{"heights." + format}, Output: pipeline.Output{Path: "-", Stdout: &output}, Settings: again})
		lines := strings.Split(output.String(), "\n")
		// Finding r beside slant_range takes the metadata of the run before the last.
		if err != nil || len(lines) != 6 || lines[0] != "site,r,el,snr,height,height_status,slant_range,flat_height,again_height" || !strings.HasSuffix(lines[1], ",499.99999999999994,500.0") {
			t.Errorf("%s: %v\n%s", format, err, &output)
		}
	}
}

func TestLaterOrDamagedStateIsRefused(t *testing.T) {
	job := stored(t)
	for text, want := range map[string]string{`{"format": 2}`: "upgrade", `{"format": 1, "outp`: "damaged"} {
		if err := os.WriteFile(filepath.FromSlash("out/_range2height/state.json"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := pipeline.Run(t.Context(), job); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}
