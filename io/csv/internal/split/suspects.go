package split

import (
	"bytes"
	"slices"
	"strings"
)

// This file finds lines that are well formed, but would make later values wrong
// or swallow records if they were taken as they stand.

// Expect tells the dialect the header's names, if there is one, and which columns
// hold numbers.
func (d *Dialect) Expect(names []string, numeric []bool) {
	if d.numeric = numeric; !slices.Contains(numeric, true) {
		return // Names may then be values.
	}
	d.isName = map[string]bool{}
	for _, name := range names {
		lower := strings.ToLower(name)
		d.names, d.isName[lower], d.nameLengths[byte(len(name))] = append(d.names, lower), true, true
		if name != "" {
			d.suspect[name[0]], d.suspect[lower[0]], d.suspect[strings.ToUpper(name)[0]] = true, true, true
		}
	}
}

// mayBeName is a quick test for a cell that is one of the header's.
func (d *Dialect) mayBeName(cell []byte) bool {
	value, _ := Value(cell)
	return d.nameLengths[byte(len(value))] && d.isName[strings.ToLower(string(value))]
}

// asHeader reports whether most of a line's cells are the header's names, and if
// so whether it has them all in their places.
func (d *Dialect) asHeader(record *Record) (isHeader, same bool) {
	if record.Fields == 0 || !d.mayBeName(record.Cell(0)) {
		return false, false
	}
	known, same := 0, record.Fields >= len(d.names)
	for field := range record.Spans {
		value, _ := Value(record.Cell(field))
		name := strings.ToLower(string(value))
		if name != "" && d.isName[name] {
			known++
		}
		same = same && (field < len(d.names) && name == d.names[field] || field >= len(d.names) && name == "")
	}
	return same || known > 1 && 2*known > record.Fields, same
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

// isTotal reports whether a first cell is that of a spreadsheet's row of totals.
func isTotal(cell []byte) bool {
	switch strings.ToLower(strings.TrimSuffix(Excerpt(cell), ":")) {
	case "total", "totals", "grand total", "sum", "average", "mean":
		return true
	}
	return false
}
