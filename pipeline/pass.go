package pipeline

import (
	"context"
	"errors"

	"github.com/range2height/range2height/io/table"
)

// pass takes one input's batches through the pool to a writer.
type pass struct {
	runner  *runner
	task    *task
	binding *binding
	input   *input
	rejects *rejectsFile
	seen    *tally
	bytes   int64
}

// run fails if the rows are not fit to be kept. stop cancels ctx.
func (p *pass) run(ctx context.Context, stop func(), writer table.Writer) error {
	r, t := p.runner, p.task
	err := r.pool.stream(ctx, stop, p.input.reader, func(rows *table.Rows) (table.Chunk, error) {
		added, seen, err := p.binding.solve(rows)
		if err != nil {
			return nil, err
		}
		defer releaseAll(added)
		chunk, err := writer.Encode(rows, added)
		if err != nil {
			return nil, err
		}
		rejects, bytes := p.rejects.encode(rows.Rejects), rows.InputBytes
		return accountedChunk{chunk, func() error { return p.account(ctx, seen, rejects, bytes) }}, nil
	})
	r.voice.warnOf(&t.FileReport, p.input.warnings()...)
	if err != nil && !errors.Is(err, ErrTooManyInvalid) {
		return err
	}

	t.count(p.seen)
	t.withoutHeight = p.seen.withoutHeight
	r.voice.warnOf(&t.FileReport, p.binding.rowWarnings(p.seen)...)
	// One partition of a table may well have no height, and its stream is already out.
	if (r.Path == "-" || r.Path == "/dev/stdout") && r.MaxInvalid == "" {
		return nil
	}
	return r.limit.check(p.seen.rows, p.seen.withoutHeight)
}

// account takes in what a batch showed, just before it is written.
func (p *pass) account(ctx context.Context, seen *tally, rejects []byte, bytes int64) error {
	p.seen.add(seen)
	if p.runner.limit.exceededEarly(p.seen.withoutHeight) {
		return ErrTooManyInvalid
	}
	p.bytes += bytes
	p.runner.voice.advance(p.task, p.bytes)
	return p.rejects.write(ctx, rejects)
}

type accountedChunk struct {
	table.Chunk
	account func() error
}

func (c accountedChunk) Write() error {
	if err := c.account(); err != nil {
		return err
	}
	return c.Chunk.Write()
}
