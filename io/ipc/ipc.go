// Package ipc reads and writes Arrow's IPC formats: the file, also known as
// Feather version 2, and the stream.
//
// A reader gathers small records and slices large ones into batches. It checks
// every length, offset and index, so that a damaged input gives an error and no
// array that it hands out can make its user panic. A record is held whole while
// its batches are in flight.
//
// Arrow's own package encodes and decodes the schemas. The records are handled
// here, because in v17 it allocates whatever a message claims, checks no array,
// compresses in one goroutine, takes dictionaries that are nearly equal for equal,
// and cannot write a file whose dictionaries change.
package ipc

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
)

const (
	maxColumns  = 20_000
	maxNesting  = 100
	maxMetadata = 256 << 20
	maxRecord   = 2 << 30
	// maxLength bounds arrays such as those of nulls, which take no bytes.
	maxLength = math.MaxInt32
)

var (
	errCutOff   = errors.New("the Arrow data is cut off")
	errMetadata = errors.New("the metadata of an Arrow message is over the limit of 256 MiB")
	errRecord   = errors.New("an Arrow batch is over the limit of 2 GiB: write the input in smaller batches")
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("the Arrow data is damaged: "+format, args...)
}

// cutOff names the end of the input where more was due.
func cutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutOff
	}
	return err
}

// catchBounds is deferred around the reading of a flatbuffer, whose library
// leaves the checking of offsets to Go's bounds checks.
func catchBounds(err *error) {
	switch cause := recover().(type) {
	case nil:
	case runtime.Error:
		*err = damaged("its metadata points outside itself")
	default:
		panic(cause)
	}
}
