package store

import (
	"context"
	"io"
	"io/fs"
	"sync"
)

// sink is an output that is being written.
type sink interface {
	io.Writer
	// commit returns the size and the version. If it fails, abort follows.
	commit() (Info, error)
	abort()
}

// Output is a file that is being written. It ends with Commit or Abort. One
// goroutine at a time calls its methods.
type Output struct {
	ctx  context.Context
	dst  sink
	path string
	// err is the first failure. It stays, so that a file with a hole in it cannot
	// be committed.
	err   error
	ended bool
}

// Stream reports whether readers see the bytes as they are written.
func (out *Output) Stream() bool {
	_, ok := out.dst.(*streamSink)
	return ok
}

func (out *Output) usable() error {
	switch {
	case out.err != nil:
		return out.err
	case out.ended:
		return failure("write", out.path, fs.ErrClosed)
	}
	return out.ctx.Err()
}

// Write appends to the output. Small writes are best buffered by the caller.
func (out *Output) Write(p []byte) (int, error) {
	if err := out.usable(); err != nil {
		return 0, err
	}
	n, err := out.dst.Write(p)
	out.err = failure("write", out.path, err)
	return n, out.err
}

var copyBuffers = sync.Pool{New: func() any { return new([256 << 10]byte) }}

// ReadFrom appends all of src. An [io.SectionReader] of an [Input] is copied in
// the cheapest way that the two places allow.
func (out *Output) ReadFrom(src io.Reader) (int64, error) {
	if err := out.usable(); err != nil {
		return 0, err
	}
	buffer := copyBuffers.Get().(*[256 << 10]byte)
	defer copyBuffers.Put(buffer)
	n, err := io.CopyBuffer(struct{ io.Writer }{out}, src, buffer[:])
	out.err = err
	return n, err
}

// Commit makes the output durable and then visible under its name. If it fails,
// it aborts the output.
func (out *Output) Commit() (Info, error) {
	if err := out.usable(); err != nil {
		out.Abort()
		return Info{}, err
	}
	info, err := out.dst.commit()
	if err != nil {
		out.Abort()
		return Info{}, failure("write", out.path, err)
	}
	out.ended, info.Path = true, out.path
	return info, nil
}

// Abort drops what was written and leaves any old file as it was. It works after
// the context has ended, and does nothing after Commit.
func (out *Output) Abort() {
	if !out.ended {
		out.ended = true
		out.dst.abort()
	}
}
