package split

import (
	"bytes"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/internal/number"
)

// This file finds lines that are well formed, but would make later values wrong
// or swallow records if they were taken as they stand.

// Expect tells the dialect the header's names, if there is one, and which columns
// hold numbers.
func (d *Dialect) Expect(names []string, numeric []bool) {
	d.numeric, d.stems = numeric, map[string]bool{}
	for column, name := range names {
		lower := strings.ToLower(name)
		d.names, d.stems[stem(lower)] = append(d.names, lower), true
		// Without such a column, names may be values.
		if column < len(numeric) && numeric[column] && name != "" && !startsWithNumber([]byte(name)) {
			d.probes = append(d.probes, column)
		}
	}
}

// stem is what stays of a name when its unit changes, as in range_km or Range (m).
func stem(name string) string {
	if end := strings.IndexAny(name, "_([/"); end >= 0 {
		return strings.TrimSpace(name[:end])
	}
	return name
}

// startsWithNumber is a quick test for a cell that is no name.
func startsWithNumber(cell []byte) bool {
	for _, c := range cell {
		if c != ' ' && c != '"' {
			return c-'-' <= '9'-'-' || c == '+' // A sign, a point or a digit.
		}
	}
	return false
}

// mayBeHeader is asHeader for a row of a grid, and quick where that has a number or no value.
func (d *Dialect) mayBeHeader(g *Grid, row int) bool {
	words := false
	for _, column := range d.probes {
		cell := g.Cell(row*g.Stride + column)
		if startsWithNumber(cell) {
			return false
		}
		words = words || !number.IsNull(Trim(cell))
	}
	if !words {
		return false
	}
	var record Record
	d.Cut(&record, g.Row(row, g.Stride), true)
	isHeader, _ := d.asHeader(&record)
	return isHeader
}

// asHeader reports whether a line has words in place of numbers and most of its
// cells have the stems of names, and if so whether it has all the names in their places.
func (d *Dialect) asHeader(record *Record) (isHeader, same bool) {
	if len(d.probes) == 0 || slices.ContainsFunc(d.probes, func(column int) bool {
		return column < len(record.Spans) && startsWithNumber(record.Cell(column))
	}) {
		return false, false
	}
	known, words, same := map[string]bool{}, 0, record.Fields >= len(d.names)
	for field := range record.Spans {
		value, _ := Value(record.Cell(field))
		name := strings.ToLower(string(value))
		if first := stem(name); first != "" && !known[first] {
			if words++; d.stems[first] {
				known[first] = true
			}
		}
		same = same && (field < len(d.names) && name == d.names[field] || field >= len(d.names) && name == "")
	}
	return same || len(known) > 1 && 2*len(known) > words, same
}

// swallowsRecords reports whether each line of a record is a record itself, with
// numbers where they belong. Two stray quotes, such as ditto marks, do that.
func (d *Dialect) swallowsRecords(record *Record) bool {
	if record.Lines == 1 {
		return false
	}
	for line := range bytes.FieldsFuncSeq(record.Text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if bytes.Count(line, []byte{d.Delimiter})+1 != d.Fields {
			return false
		}
		numbers := 0
		for column, cell := range bytes.Split(line, []byte{d.Delimiter}) {
			if column < len(d.numeric) && d.numeric[column] && IsNumber(cell) {
				numbers++
			}
		}
		if numbers < 2 {
			return false
		}
	}
	return true
}

// markTotals finds a spreadsheet's rows of totals at the end. A label that repeats
// is a value, such as a radar's sum channel.
func (g *Grid) markTotals() {
	labels := []string{"total", "totals", "grand total", "sum", "average", "mean"}
	for row := g.Rows - 1; row >= 0; row-- {
		at := slices.Index(labels, strings.ToLower(strings.TrimSuffix(Excerpt(g.Value(row*g.Stride)), ":")))
		if at < 0 {
			return
		}
		labels = slices.Delete(labels, at, at+1)
		if place, marked := slices.BinarySearch(g.Unreliable, int32(row)); !marked {
			g.Unreliable = slices.Insert(g.Unreliable, place, int32(row))
		}
	}
}
