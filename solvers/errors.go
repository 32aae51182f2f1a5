package solvers

import (
	"errors"
	"fmt"
	"math"
)

// ErrNoSolution is wrapped by the error of an inverse problem that has no answer.
var ErrNoSolution = errors.New("no solution")

// ParameterError reports a parameter or an argument beyond its bounds.
type ParameterError struct {
	Parameter string // the name of the field or argument, as in "SurfaceRefractivity"
	Value     float64
	Reason    string // begins with "must be"
}

// Error implements the error interface.
func (e *ParameterError) Error() string {
	return fmt.Sprintf("%s %s, not %g", e.Parameter, e.Reason, e.Value)
}

// checkWithin refuses a value outside [low, high], and NaN. A unit begins with a space.
func checkWithin(parameter string, value, low, high float64, unit string) error {
	if low <= value && value <= high {
		return nil
	}
	return &ParameterError{parameter, value, fmt.Sprintf("must be from %g to %g%s", low, high, unit)}
}

func checkPositive(parameter string, value float64) error {
	if value > 0 && !math.IsInf(value, 1) {
		return nil
	}
	return &ParameterError{parameter, value, "must be positive and finite"}
}
