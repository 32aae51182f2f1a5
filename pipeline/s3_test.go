package pipeline_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/range2height/range2height/pipeline"
)

// fakeS3 serves the bucket "lake" on loopback, and counts the reads of objects under raw/.
func fakeS3(t *testing.T) (put func(key, text string), reads *atomic.Int64) {
	t.Helper()
	backend, reads := s3mem.New(), new(atomic.Int64)
	if err := backend.CreateBucket("lake"); err != nil {
		t.Fatal(err)
	}
	handler := gofakes3.New(backend).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && strings.HasPrefix(r.URL.Path, "/lake/raw/") && strings.HasSuffix(r.URL.Path, ".csv") {
			reads.Add(1)
		}
		handler.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	for name, value := range map[string]string{
		"AWS_ENDPOINT_URL": server.URL, "AWS_ENDPOINT_URL_S3": server.URL, "AWS_EC2_METADATA_DISABLED": "true", "AWS_REGION": "us-east-1",
		"AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy", "AWS_PROFILE": "",
		"AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
	} {
		t.Setenv(name, value)
	}
	return func(key, text string) {
		if _, err := backend.PutObject("lake", key, map[string]string{}, strings.NewReader(text), int64(len(text)), nil); err != nil {
			t.Fatal(err)
		}
	}, reads
}

const oneRow = "range,el,anht\n1000,1,0\n"

func TestJobOnS3(t *testing.T) {
	put, reads := fakeS3(t)
	put("raw/day=1/with space.csv", oneRow)
	put("raw/day=2/b.csv", oneRow)
	run := func() string {
		t.Helper()
		report, err := pipeline.Run(t.Context(), pipeline.Job{Inputs: []string{"s3://lake/raw"}, Output: pipeline.Output{Path: "s3://lake/out"}, Report: "s3://lake/run.json"})
		if err != nil {
			t.Fatal(err)
		}
		var states []string
		for _, file := range report.Files {
			states = append(states, fmt.Sprint(file.State, " ", file.Output))
		}
		return strings.Join(states, ", ")
	}

	if got := run(); got != "written s3://lake/out/day=1/with space.parquet, written s3://lake/out/day=2/b.parquet" {
		t.Errorf("the first run: %s", got)
	}
	reads.Store(0)
	if got := run(); strings.Count(got, "skipped") != 2 || reads.Load() != 0 {
		t.Errorf("the rerun read inputs %d times: %s", reads.Load(), got)
	}
	put("raw/day=2/b.csv", strings.Replace(oneRow, "1000", "2000", 1))
	if got := run(); !strings.HasPrefix(got, "skipped") || !strings.Contains(got, ", written") {
		t.Errorf("after a change: %s", got)
	}
}

func TestKeyCannotLeaveTheOutputFolder(t *testing.T) {
	put, _ := fakeS3(t)
	put("raw/../../escaped.csv", oneRow)
	folder := t.TempDir()
	_, err := pipeline.Run(t.Context(), pipeline.Job{Inputs: []string{"s3://lake/raw/"}, Output: pipeline.Output{Path: filepath.Join(folder, "a", "b", "out")}})
	if err == nil || !strings.Contains(err.Error(), "escaped") {
		t.Errorf("got %v", err)
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("it wrote %v, %v", left, err)
	}
}
