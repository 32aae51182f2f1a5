package pipeline

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
)

// rejectsFile collects an input's lines that are no records. It is created on first use.
type rejectsFile struct {
	files       *store.Store
	path, input string
	out         *store.Output
}

func (f *rejectsFile) encode(rejects []table.Reject) []byte {
	if len(rejects) == 0 {
		return nil
	}
	var lines bytes.Buffer
	encoder := json.NewEncoder(&lines)
	encoder.SetEscapeHTML(false)
	for _, reject := range rejects {
		// Strings and numbers always encode.
		_ = encoder.Encode(struct {
			File  string `json:"file"`
			Line  int64  `json:"line"`
			Cause string `json:"cause"`
			Text  string `json:"text"`
		}{f.input, reject.Line, reject.Cause, reject.Text})
	}
	return lines.Bytes()
}

func (f *rejectsFile) open(ctx context.Context) (err error) {
	if f.out == nil {
		f.out, err = f.files.Create(ctx, f.path, true)
	}
	return err
}

func (f *rejectsFile) write(ctx context.Context, lines []byte) error {
	if len(lines) == 0 {
		return nil
	}
	if err := f.open(ctx); err != nil {
		return err
	}
	_, err := f.out.Write(lines)
	return err
}

// commit comes before that of the output, so that no output lacks its rejects.
func (f *rejectsFile) commit(ctx context.Context, evenEmpty bool) error {
	if f.path == "" || f.out == nil && !evenEmpty {
		return nil
	}
	if err := f.open(ctx); err != nil {
		return err
	}
	_, err := f.out.Commit()
	return err
}

func (f *rejectsFile) abort() {
	if f.out != nil {
		f.out.Abort()
	}
}

// gatherRejects joins the rejects that a folder keeps for each output, so that
// the file also covers the inputs which this run skipped.
func (r *runner) gatherRejects(ctx context.Context) error {
	all := &rejectsFile{files: r.files, path: r.Rejects}
	defer all.abort()
	if err := all.open(ctx); err != nil {
		return fmt.Errorf("--rejects: %w", err)
	}
	for _, t := range r.tasks {
		if t.Rejected == 0 || t.State != written && t.State != skipped {
			continue
		}
		part, err := r.files.Open(ctx, t.rejects)
		if errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("--rejects: those of %s are gone from %s; remove its output to have it redone", shown(t.Input), shown(t.rejects))
		}
		if err == nil {
			_, err = io.Copy(all.out, part)
			release(part)
		}
		if err != nil {
			return fmt.Errorf("--rejects: %w", err)
		}
	}
	return all.commit(ctx, true)
}
