package pipeline

import (
	"context"
	"encoding/json"

	"github.com/range2height/range2height/io/store"
)

const reportFormat = 1

// Report says what a run did.
type Report struct {
	// Format is the version of this structure, and Version that of range2height.
	Format  int    `json:"format"`
	Version string `json:"version"`
	// Rows and Statuses count the rows of the files that this run wrote.
	Rows     int64            `json:"rows"`
	Statuses map[string]int64 `json:"statuses"`
	Seconds  float64          `json:"seconds"`
	// Model has its defaults filled in.
	Model Model        `json:"model"`
	Files []FileReport `json:"files"`
	// Warnings are those about the whole job.
	Warnings []string `json:"warnings,omitempty"`
	Error    string   `json:"error,omitempty"`
}

// FileReport says what became of one input.
type FileReport struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	// State is written, skipped or failed, or in a dry run planned.
	State    string           `json:"state"`
	Rows     int64            `json:"rows"`
	Statuses map[string]int64 `json:"statuses,omitempty"`
	// Rejected counts the lines that were no records.
	Rejected int64    `json:"rejected,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Error    string   `json:"error,omitempty"`
}

const (
	written = "written"
	skipped = "skipped"
	failed  = "failed"
	planned = "planned"
)

func (f *FileReport) count(seen *tally) {
	f.Rows, f.Rejected, f.Statuses = seen.rows, seen.rejected, map[string]int64{}
	for status, n := range seen.statuses {
		if n > 0 {
			f.Statuses[statusNames[status]] = n
		}
	}
}

func (r *Report) add(file FileReport) {
	r.Files = append(r.Files, file)
	if file.State == written {
		r.Rows += file.Rows
		for status, n := range file.Statuses {
			r.Statuses[status] += n
		}
	}
}

// save works after the run's context has ended.
func (r *Report) save(ctx context.Context, files *store.Store, path string) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	out, err := files.Create(context.WithoutCancel(ctx), path, true)
	if err != nil {
		return err
	}
	defer out.Abort()
	if _, err := out.Write(append(text, '\n')); err != nil {
		return err
	}
	_, err = out.Commit()
	return err
}
