// Package store reads and writes bytes where they live: in local files, on pipes
// and in S3.
//
// A path is a local path, "s3://bucket/key", or "-" for the standard streams. An
// [Output] is whole or absent: nobody sees it before [Output.Commit], unless it
// is a stream. Errors name the path as the caller gave it.
package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
)

// Store opens paths. The zero value is ready, and it is safe for concurrent use.
type Store struct {
	// Stdin and Stdout are what "-" means. Nil means the process's own.
	Stdin  io.Reader
	Stdout io.Writer

	objects objects
}

// Info describes a file or a folder.
type Info struct {
	Path string
	Size int64
	// Version changes when the content does. It is the time of the last change in
	// nanoseconds, or in S3 the ETag. Folders and streams have none.
	Version string
	Dir     bool
	// Stream is set for "-", a pipe or a device.
	Stream bool
}

// ErrLocked means that somebody else holds the lock.
var ErrLocked = errors.New("another run holds it")

// backend is one kind of place. Its errors leave naming the path to the caller.
type backend interface {
	stat(ctx context.Context, path string) (Info, error)
	list(ctx context.Context, dir string, skip func(rel string, isDir bool) bool) ([]Info, error)
	open(ctx context.Context, path string) (source, Info, error)
	create(ctx context.Context, path string, replace bool) (sink, error)
	remove(ctx context.Context, path string) error
	sweep(ctx context.Context, dir string, mine func(rel string) bool) error
	sweepFile(ctx context.Context, path string) error
}

func (s *Store) backend(path string) backend {
	if isS3(path) {
		return &s.objects
	}
	return local{s.Stdin, s.Stdout}
}

// Stat describes a path. An S3 prefix with keys under it is a folder. Where
// there is nothing, the error is [fs.ErrNotExist].
func (s *Store) Stat(ctx context.Context, path string) (Info, error) {
	info, err := s.backend(path).stat(ctx, path)
	return info, failure("open", path, err)
}

// List returns every file below dir, sorted by path. It follows symbolic links,
// but not back into a folder that it is in. A broken link is listed, so that
// opening it fails where the caller can say so.
//
// skip, which may be nil, sees each folder and file once, by its slash-separated
// path below dir, and leaves it out by returning true.
func (s *Store) List(ctx context.Context, dir string, skip func(rel string, isDir bool) bool) ([]Info, error) {
	if skip == nil {
		skip = func(string, bool) bool { return false }
	}
	files, err := s.backend(dir).list(ctx, dir, skip)
	if err != nil {
		return nil, failure("list", dir, err)
	}
	slices.SortFunc(files, func(a, b Info) int { return strings.Compare(a.Path, b.Path) })
	return files, nil
}

// Open opens a file for reading. Once ctx is done, reads fail, blocked ones too.
func (s *Store) Open(ctx context.Context, path string) (*Input, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	src, info, err := s.backend(path).open(ctx, path)
	if err != nil {
		return nil, failure("open", path, err)
	}
	return &Input{ctx: ctx, src: src, info: info}, nil
}

// Create starts an output, and makes the folders that it needs. Without replace,
// an existing file is [fs.ErrExist], now and again at [Output.Commit].
//
// Streams are written to and never replaced. A symbolic link is written through,
// and a replaced file keeps its permissions. Once ctx is done, writes fail,
// blocked ones too.
func (s *Store) Create(ctx context.Context, path string, replace bool) (*Output, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	dst, err := s.backend(path).create(ctx, path, replace)
	if err != nil {
		return nil, failure("write", path, err)
	}
	return &Output{ctx: ctx, dst: dst, path: path}, nil
}

// Remove removes a file durably. It is no error if there is none.
func (s *Store) Remove(ctx context.Context, path string) error {
	return failure("remove", path, s.backend(path).remove(ctx, path))
}

// Sweep clears what killed runs left below dir, of the outputs whose
// slash-separated path below dir satisfies mine: temporary files that no live
// process holds, and unfinished uploads. S3 cannot tell whether an upload is
// live, so a run that is writing such an output fails.
func (s *Store) Sweep(ctx context.Context, dir string, mine func(rel string) bool) error {
	return failure("clear leftovers in", dir, s.backend(dir).sweep(ctx, dir, mine))
}

// SweepFile is [Store.Sweep] for one output.
func (s *Store) SweepFile(ctx context.Context, path string) error {
	return failure("clear leftovers of", path, s.backend(path).sweepFile(ctx, path))
}

// Lock takes the lock of a file, which it makes if need be, or fails at once with
// [ErrLocked]. The lock ends with unlock or with the process. S3 has no locks,
// and there it does nothing.
func (s *Store) Lock(path string) (unlock func(), err error) {
	if isS3(path) {
		return func() {}, nil
	}
	unlock, err = lockFile(path)
	return unlock, failure("lock", path, err)
}

// absent reports that there is no such file, also because a file stands where
// its folder should be.
func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, errNotFolder)
}
