package pipeline

import (
	"context"
	"runtime"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/pipeline/internal/synthetic"
)

// Sample describes a file of synthetic detections.
type Sample struct {
	Output
	Rows int64
	Seed uint64
	// Airborne gives every row its own antenna height, instead of one of four sites'.
	Airborne bool
	// Progress counts rows. It may be nil.
	Progress func(done, total int64)
}

// Write writes the detections. The same seed gives the same rows.
func (s Sample) Write(ctx context.Context) error {
	if s.Rows < 0 {
		return usagef("--rows %d: must be 0 or more", s.Rows)
	}
	if strings.HasSuffix(s.Path, "/") {
		return usagef("a sample is one file: give -o a name such as %sdetections.csv", shown(s.Path))
	}
	if err := (Job{Output: s.Output}).checkSchemes(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	files := &store.Store{Stdout: s.Stdout}
	dest, err := s.settle(ctx, files, false)
	if err != nil {
		return err
	}
	reader := &synthetic.Detections{Rows: s.Rows, Seed: s.Seed, Airborne: s.Airborne}
	schema, err := reader.Start(table.Plan{Values: true, BatchRows: defaultBatchRows, Allocator: memory.DefaultAllocator})
	if err != nil {
		return err
	}
	out, err := files.Create(ctx, s.Path, s.Overwrite)
	if err != nil {
		return err
	}
	defer out.Abort()
	writer, err := dest.format.write(out, table.Layout{Input: schema, Version: Version(), Compression: dest.Compression, Warn: func(string) {}}, s.Output)
	if err != nil {
		return err
	}
	defer release(writer)

	workers := newPool(runtime.GOMAXPROCS(0))
	defer workers.close()
	var done int64
	err = workers.stream(ctx, stop, reader, func(rows *table.Rows) (table.Chunk, error) {
		chunk, err := writer.Encode(rows, nil)
		if err != nil {
			return nil, err
		}
		n := int64(rows.Len)
		return accountedChunk{chunk, func() error {
			if done += n; s.Progress != nil {
				s.Progress(done, s.Rows)
			}
			return nil
		}}, nil
	})
	if err == nil {
		err = writer.Finish()
	}
	if err == nil {
		_, err = out.Commit()
	}
	return err
}
