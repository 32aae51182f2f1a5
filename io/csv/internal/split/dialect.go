package split

import (
	"bytes"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/internal/number"
)

const byteOrderMark = "\ufeff"

// blanks are what an empty line may hold besides delimiters. Ctrl-Z ends DOS
// files, and NULs end the log of a machine that lost power.
const blanks = " \t\f\x00\x1a"

var commentMarkers = []string{"#", "//", "%", ";", "```"}

// Dialect tells a table's records from its other lines.
type Dialect struct {
	Syntax
	// Columns is the table's width. Fields is more if records end with delimiters.
	Columns, Fields int
	// LastIsFilled says that the last column always has a value. Then an empty field
	// too many is a trailing delimiter, and no sign of shifted fields.
	LastIsFilled bool

	repeats       map[string]bool
	repeatLengths [256]bool
	suspect       [256]bool // first bytes of lines that may be no records

	names       []string // in lower case
	isName      map[string]bool
	nameLengths [256]bool
	numeric     []bool
}

// NewDialect makes a dialect in which any repeat of the given lines is no record.
func NewDialect(syntax Syntax, columns, fields int, above [][]byte) *Dialect {
	d := &Dialect{Syntax: syntax, Columns: columns, Fields: fields, repeats: map[string]bool{}}
	for _, c := range []byte(blanks + "\"\r\n" + byteOrderMark[:1] + strings.Join(commentMarkers, "")) {
		d.suspect[c] = true
	}
	d.suspect[d.Delimiter] = true
	for _, line := range above {
		if len(line) > 0 {
			d.repeats[string(line)], d.repeatLengths[byte(len(line))], d.suspect[line[0]] = true, true, true
		}
	}
	return d
}

// GridDelimiter is the delimiter in a [Grid], where an aligned table is plain CSV.
func (s Syntax) GridDelimiter() byte {
	if s.Delimiter == Aligned {
		return ','
	}
	return s.Delimiter
}

// AppendCell appends a field as it is in a [Grid].
func (s Syntax) AppendCell(dst, cell []byte) []byte {
	if s.Delimiter == Aligned && slices.ContainsFunc(cell, func(c byte) bool { return c == ',' || c == '"' }) {
		value, _ := Value(cell)
		return AppendQuoted(dst, value)
	}
	return append(dst, cell...)
}

// IsBlank reports whether text has nothing but empty fields.
func (s Syntax) IsBlank(text []byte) bool {
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '"':
			if at++; at == len(text) || text[at] != '"' || at+1 < len(text) && text[at+1] == '"' {
				return false
			}
		case c != s.Delimiter && (c > ' ' || strings.IndexByte(blanks, c) < 0):
			return false
		}
	}
	return true
}

// Uncomment returns the text after the marker if the line starts like a comment.
func (s Syntax) Uncomment(line []byte) ([]byte, bool) {
	if s.Delimiter == Aligned {
		line = Trim(line)
	}
	for _, marker := range commentMarkers {
		if len(line) >= len(marker) && line[0] == marker[0] && line[0] != s.Delimiter && string(line[:len(marker)]) == marker {
			return bytes.TrimLeft(line, marker), true
		}
	}
	return nil, false
}

// IsComment tells a comment from a record that starts like one, as with #12 or
// #N/A. A line of the table's full width needs two signs of being a comment, a
// space after the marker and no number in its other fields, and any other line one.
func (s Syntax) IsComment(record *Record, fullWidth bool) bool {
	rest, ok := s.Uncomment(record.Text)
	if !ok {
		return false
	}
	spaced, wordsOnly := len(rest) == 0 || rest[0] == ' ', true
	for field := 1; field < len(record.Spans) && wordsOnly; field++ {
		value, _ := Value(record.Cell(field))
		wordsOnly = !IsNumber(value)
	}
	if fullWidth {
		return spaced && (wordsOnly || s.Delimiter == Aligned)
	}
	return spaced || wordsOnly
}

// IsNumber reports whether a value is a number with either decimal mark.
func IsNumber(value []byte) bool {
	_, point := number.Format{Decimal: '.', Grouped: true}.Parse(value)
	if point != number.Text {
		return point == number.Number
	}
	_, comma := number.Format{Decimal: ',', Grouped: true}.Parse(value)
	return comma == number.Number
}

// mayBeNoRecord is a quick test that holds wherever isNoRecord or asHeader does.
func (d *Dialect) mayBeNoRecord(line, firstCell []byte) bool {
	if _, comment := d.Uncomment(line); comment || d.IsBlank(line) || d.isRepeat(line) {
		return true
	}
	if !d.mayBeName(firstCell) {
		return false
	}
	var record Record
	d.Cut(&record, line, true)
	isHeader, _ := d.asHeader(&record)
	return isHeader
}

func (d *Dialect) isNoRecord(record *Record) bool {
	if d.Columns == 1 && string(record.Text) == `""` {
		return false // This is how a table of one column shows an empty cell.
	}
	return d.IsBlank(record.Text) || d.isRepeat(record.Text) || d.IsComment(record, record.Fields == d.Fields)
}

func (d *Dialect) isRepeat(line []byte) bool {
	line = bytes.TrimPrefix(line, []byte(byteOrderMark))
	return d.repeatLengths[byte(len(line))] && d.repeats[string(line)]
}
