package pipeline

import (
	"errors"
	"fmt"
)

// The kinds of failure that a caller may want to tell apart, with [errors.Is].
var (
	// ErrUsage is a setting that is wrong whatever the input holds.
	ErrUsage = errors.New("wrong call")
	// ErrTooManyInvalid is a file with too many rows that have no height.
	ErrTooManyInvalid = errors.New("too many rows without a height")
	// ErrFilesFailed is a job with KeepGoing in which some files failed.
	ErrFilesFailed = errors.New("some files failed")
)

type usageError struct{ error }

func (usageError) Is(target error) bool { return target == ErrUsage }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// guard turns a panic into an error. Decoders that meet damaged input are known to panic.
func guard(step func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the data is damaged, or shows a fault in range2height: %v", cause)
		}
	}()
	return step()
}
