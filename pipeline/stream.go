package pipeline

import (
	"context"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/range2height/range2height/io/table"
)

// pool is the workers of a job. Every file in progress shares them, and the
// bound on batches in flight, which is what bounds the memory.
type pool struct {
	workers  errgroup.Group
	inFlight chan struct{}
}

func newPool(workers int) *pool {
	// One batch is being read and one written while every worker has its own.
	p := &pool{inFlight: make(chan struct{}, workers+2)}
	p.workers.SetLimit(workers)
	return p
}

// turn is a batch's place in the order of writing.
type turn struct {
	ready chan struct{}
	chunk table.Chunk
	err   error
}

// stream is the whole pipeline for one file: a reader cuts batches, the workers
// decode and process them, and the caller's goroutine writes the chunks in order.
//
// The first error in that order calls stop, which must cancel ctx and so unblock
// the reader. stream returns once every batch and chunk is released.
func (p *pool) stream(ctx context.Context, stop func(), reader table.Reader, process func(*table.Rows) (table.Chunk, error)) error {
	turns := make(chan *turn, cap(p.inFlight))
	var readErr error
	go func() {
		defer close(turns)
		readErr = p.read(ctx, reader, process, turns)
	}()

	var err error
	for t := range turns {
		<-t.ready
		if err == nil {
			err = t.err
		}
		if err == nil {
			err = guard(t.chunk.Write)
		}
		if err != nil {
			stop()
		}
		if t.chunk != nil {
			t.chunk.Release()
		}
		<-p.inFlight
	}
	// Only a bare EOF is the end: one that is wrapped tells of a cut-off file.
	if err == nil && readErr != io.EOF { //nolint:errorlint // see above
		err = readErr
	}
	return err
}

// read hands batches to the workers until it fails, at the latest with io.EOF.
func (p *pool) read(ctx context.Context, reader table.Reader, process func(*table.Rows) (table.Chunk, error), turns chan<- *turn) error {
	for ctx.Err() == nil {
		select {
		case p.inFlight <- struct{}{}:
		case <-ctx.Done():
			return ctx.Err()
		}
		var batch table.Batch
		if err := guard(func() (err error) { batch, err = reader.Next(); return err }); err != nil {
			<-p.inFlight
			return err
		}
		t := &turn{ready: make(chan struct{})}
		turns <- t
		p.workers.Go(func() error {
			defer close(t.ready)
			t.err = guard(func() error {
				defer batch.Release()
				if err := ctx.Err(); err != nil {
					return err
				}
				rows, err := batch.Decode()
				if err == nil {
					t.chunk, err = process(rows)
				}
				return err
			})
			return nil // An error belongs to its file, and travels with the turn.
		})
	}
	return ctx.Err()
}

// close waits until the last worker's goroutine has ended.
func (p *pool) close() { _ = p.workers.Wait() }
