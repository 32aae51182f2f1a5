// Package number reads decimal numbers from text, exactly.
package number

import (
	"bytes"
	"math"
	"strconv"
)

// Kind is what a cell holds.
type Kind uint8

// The kinds of cell.
const (
	Number Kind = iota
	Null        // empty, NaN, NA or N/A, in any case
	Text
)

// Parse reads a cell with a decimal point. The value is NaN unless the kind is Number.
func Parse(cell []byte) (float64, Kind) {
	cell = bytes.ToLower(bytes.TrimSpace(cell))
	switch string(cell) {
	case "", "nan", "na", "n/a":
		return math.NaN(), Null
	}
	cell = bytes.ReplaceAll(bytes.ReplaceAll(cell, []byte("−"), []byte("-")), []byte("d"), []byte("e"))
	value, err := strconv.ParseFloat(string(cell), 64)
	if err != nil || bytes.ContainsAny(cell, "x_") {
		return math.NaN(), Text
	}
	return value, Number
}
