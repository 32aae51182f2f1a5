package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"syscall"
)

var (
	errChanged   = errors.New("it changed while it was being read")
	errFolder    = errors.New("it is a folder")
	errNotFolder = syscall.ENOTDIR
)

// pathError is a failure on a path that the user knows.
type pathError struct {
	verb, path string
	cause      error
}

func (e *pathError) Error() string {
	name := strconv.Quote(withoutPassword(e.path))
	if e.path == standardStream {
		name = "standard input"
		if e.verb == "write" {
			name = "standard output"
		}
	}
	if e.cause == fs.ErrExist { //nolint:errorlint // the system's EEXIST is about a folder in the way
		return fmt.Sprintf("the output %s already exists: give --overwrite to replace it", name)
	}
	return fmt.Sprintf("cannot %s %s: %v", e.verb, name, e.cause)
}

func (e *pathError) Unwrap() error { return e.cause }

// failure puts the user's path in place of the one that the system names, which
// may be a temporary one. It passes on what needs no path or has one already.
func failure(verb, path string, err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	if errors.Is(err, context.Canceled) {
		return context.Canceled
	}
	if named, ok := errors.AsType[*pathError](err); ok {
		return named
	}
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = system.Err
	}
	if system, ok := errors.AsType[*os.LinkError](err); ok {
		err = system.Err
	}
	if system, ok := errors.AsType[*os.SyscallError](err); ok {
		err = system.Err
	}
	return &pathError{verb, path, err}
}
