package pipeline

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

// Scan solves the rows of a job's one input file and, instead of writing them,
// gives visit the appended columns of each batch in order. A record is valid
// during the call. The job's output, report and folder settings are not used.
func Scan(ctx context.Context, job Job, visit func(appended arrow.Record) error) (*Report, error) {
	job.Output, job.Replace = Output{}, true
	r := newRunner(job)
	return r.finish(ctx, guard(func() error {
		t, err := r.prepareOne(ctx)
		if err != nil {
			return err
		}
		if err := r.scan(ctx, t, visit); err != nil {
			t.fail(err)
			return t.err
		}
		t.State = written
		return nil
	}))
}

// prepareOne is prepare for a job that reads one file and writes nothing.
func (r *runner) prepareOne(ctx context.Context) (*task, error) {
	if err := r.prepare(ctx); err != nil {
		return nil, err
	}
	inputs, err := plan.Resolve(ctx, r.files, r.Inputs)
	if err != nil {
		return nil, err
	}
	if len(inputs) > 1 || inputs[0].Dir {
		return nil, usagef("give one file as the input, not a folder or several")
	}
	t := &task{File: plan.File{Source: inputs[0].Info}, FileReport: FileReport{Input: r.Inputs[0], State: planned}, rejects: r.Rejects}
	r.tasks, r.voice.total = []*task{t}, t.Source.Size
	return t, nil
}

func (r *runner) scan(ctx context.Context, t *task, visit func(arrow.Record) error) error {
	if err := r.checkSideFiles(t.Input); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	in, err := openInput(ctx, r.files, t.Input, r.text)
	if err != nil {
		return err
	}
	defer in.close()
	pass, layout, err := r.begin(t, in, false)
	if err != nil {
		return err
	}
	defer pass.rejects.abort()
	if err := pass.run(ctx, stop, visitor{arrow.NewSchema(layout.Added, nil), visit}); err != nil {
		return err
	}
	return pass.rejects.commit(ctx, true)
}

// visitor is a writer that shows the appended columns to a function.
type visitor struct {
	schema *arrow.Schema
	visit  func(arrow.Record) error
}

func (v visitor) Encode(rows *table.Rows, added []arrow.Array) (table.Chunk, error) {
	return visit{array.NewRecord(v.schema, added, int64(rows.Len)), v.visit}, nil
}
func (visitor) Finish() error { return nil }
func (visitor) Close() error  { return nil }

type visit struct {
	arrow.Record
	visit func(arrow.Record) error
}

func (v visit) Write() error { return v.visit(v.Record) }
