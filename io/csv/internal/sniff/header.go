package sniff

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/range2height/range2height/io/csv/internal/split"
	"github.com/range2height/range2height/io/internal/number"
)

// heading is a cell of the header.
type heading struct {
	name string
	text []byte
	span split.Span
}

// census counts a line's cells.
type census struct {
	// Of the cells in numeric columns.
	numbers, wholeNumbers, texts int
	// Of all cells.
	filled, words int
}

func (r *reading) count(l *line) (c census) {
	record := r.cells(l)
	for column := range record.Spans {
		cell := value(record, column)
		kind := kindOf(cell)
		if len(cell) > 0 {
			c.filled++
		}
		if kind == number.Text {
			c.words++
		}
		if column >= len(r.numeric) || !r.numeric[column] {
			continue
		}
		switch kind {
		case number.Text:
			c.texts++
		case number.Number:
			c.numbers++
			if len(bytes.Trim(cell, "0123456789")) == 0 {
				c.wholeNumbers++
			}
		}
	}
	return c
}

// isClear reports whether a line is clearly a record.
func (r *reading) isClear(l line) bool {
	if !l.isRow() || l.fields != r.width {
		return false
	}
	c := r.count(&l)
	detail := c.filled == 2 && c.words == 1 && r.used > 2 // Gain,30,,,
	return c.texts == 0 && c.numbers > 0 && !detail
}

// findHeader takes the line with the most names from those above the first that
// is clearly a record. Of equals it takes the first, so that no record is lost.
func (r *reading) findHeader() {
	r.firstClear = slices.IndexFunc(r.lines, r.isClear)
	if r.firstClear < 0 {
		r.firstClear = len(r.lines)
	}
	if r.opts.NoHeader {
		return
	}
	firstWins := r.opts.Skipped || !slices.Contains(r.numeric, true)
	best := 0
	for i := range r.firstClear {
		if !r.lines[i].isRow() || i == r.units {
			continue
		}
		names, rank := r.headings(i)
		if rank > best || rank > 0 && rank == best && r.displacesHeader(i) {
			r.take(i, names)
			if best = rank; firstWins {
				return
			}
		}
	}
	if r.header < 0 {
		r.findCommentedHeader()
	}
	if len(r.names) < r.used && !r.opts.Skipped {
		r.findHeaderBelowNumbers()
	}
}

// findHeaderBelowNumbers looks past a few lines that only happen to be like the
// records, such as a station's position or a Fortran array's size.
func (r *reading) findHeaderBelowNumbers() {
	const mostAbove = 3
	for i, above := r.firstClear, 0; i < len(r.lines) && above <= mostAbove; i++ {
		l := &r.lines[i]
		if r.isClear(*l) {
			above++
		} else if l.isRow() && l.fields == r.width && r.width > 1 {
			names, rank := r.headings(i)
			if below := slices.IndexFunc(r.lines[i:], r.isClear); rank > r.width && below > 0 {
				r.passedNumbers, r.firstClear = r.lines[r.firstClear].number, i+below
				r.take(i, names)
				return
			}
		}
	}
}

// displacesHeader reports whether a line with as many names as the header so far is
// the real one, rather than a record with a bad cell.
func (r *reading) displacesHeader(i int) bool {
	// Any title may have as many words as an aligned table has columns.
	if r.count(&r.lines[i]).texts > 1 && (r.syntax.Delimiter == split.Aligned || r.lines[i-1].blank) {
		return true
	}
	doubleSpaced := i+1 < len(r.lines) && r.lines[i+1].blank
	return r.lines[i-1].blank && !doubleSpaced && !slices.ContainsFunc(r.lines[r.header+1:i], func(l line) bool { return l.isRow() })
}

// findCommentedHeader looks just above the records, where NumPy and gnuplot's users write it.
func (r *reading) findCommentedHeader() {
	for i, tried := r.firstRecord()-1, 0; i >= 0 && tried < 2; i-- {
		l := &r.lines[i]
		if l.blank || isRule(l.text) || r.count(l).filled == 0 {
			continue
		}
		if !l.comment {
			return
		}
		tried++
		if names, rank := r.headings(i); rank > 0 && (r.rows == 0 || len(names) == r.width && r.width > 1) {
			// The line below may be its units, and not a header itself.
			header, units, old := r.header, r.units, r.names
			if r.take(i, names); header >= 0 && r.units != header {
				r.header, r.units, r.names = header, units, old
			}
		}
	}
}

func (r *reading) take(header int, names []heading) {
	r.header, r.names = header, names
	r.units = r.findUnits()
}

// headings reads a line as the header. The rank is 0 if it cannot be.
func (r *reading) headings(i int) (names []heading, rank int) {
	l := &r.lines[i]
	record, c := r.cells(l), r.count(l)
	spans := record.Spans
	if r.syntax.Delimiter == split.Aligned && len(spans) > r.width {
		spans = joinWords(record, r.width)
	}
	if len(spans) == r.width-1 && r.hasRowNames(i) {
		spans = slices.Insert(spans, 0, split.Span{})
	}
	distinct := map[string]bool{}
	for _, span := range spans {
		text := record.Text[span.Start:span.End]
		name, _ := split.Value(text)
		if name = bytes.TrimSpace(name); kindOf(name) == number.Text && !isOverflow(name) {
			distinct[string(name)] = true
		}
		names = append(names, heading{string(name), text, span})
	}
	hasRows := slices.ContainsFunc(r.lines[i+1:min(i+4, len(r.lines))], func(below line) bool {
		return below.isRow() && below.fields == len(spans) && len(spans) > 1 && r.count(&below).numbers > 1
	})
	switch {
	case c.words == 0, c.texts == 0 && c.numbers > 0:
		return nil, 0
	case c.numbers >= c.words && c.numbers > c.wholeNumbers && (c.texts < 2 || len(distinct) < c.words):
		return nil, 0 // a record with a bad cell
	case len(spans) == r.width:
		if 2*c.filled < r.used || c.filled == 1 && r.used > 2 {
			return nil, 0 // a title that a spreadsheet has padded
		}
		rank = 1
	case hasRows, r.rows == 0:
	case r.syntax.Delimiter == split.Aligned, c.words < 2, 2*c.words < r.used:
		return nil, 0
	}
	return names, rank + min(len(distinct), max(r.width, 1))
}

// isOverflow reports whether a cell is what Fortran writes for a number that is too wide.
func isOverflow(cell []byte) bool { return len(cell) > 1 && len(bytes.Trim(cell, "*")) == 0 }

// hasRowNames reports whether a header is that of R's write.table, which quotes the
// names and the row numbers but no other number, and gives the row numbers no name.
func (r *reading) hasRowNames(header int) bool {
	if !bytes.HasPrefix(r.lines[header].text, []byte(`"`)) || header+1 == len(r.lines) || r.lines[header+1].fields != r.width {
		return false
	}
	record := r.cells(&r.lines[header+1])
	if len(record.Spans) == 0 {
		return false
	}
	first, quoted := split.Value(record.Cell(0))
	return quoted && split.IsNumber(first) && slices.ContainsFunc(record.Spans, func(span split.Span) bool {
		return split.IsNumber(record.Text[span.Start:span.End])
	})
}

// joinWords makes width names of more words, as in "Slant range" or "Range (km)".
// Failing that, it returns the words.
func joinWords(record *split.Record, width int) []split.Span {
	bracketed := func(_, word split.Span) bool { return bytes.IndexByte([]byte("(["), record.Text[word.Start]) >= 0 }
	near := func(before, word split.Span) bool { return string(record.Text[before.End:word.Start]) == " " }
	for _, belongs := range []func(before, word split.Span) bool{bracketed, near} {
		var names []split.Span
		for _, word := range record.Spans {
			if last := len(names) - 1; last >= 0 && belongs(names[last], word) {
				names[last].End = word.End
			} else {
				names = append(names, word)
			}
		}
		if len(names) == width {
			return names
		}
	}
	return record.Spans
}

// firstRecord is the index of the line on which the records begin.
func (r *reading) firstRecord() int {
	if r.header >= 0 {
		first := max(r.header, r.units) + 1
		for first < len(r.lines) && r.lines[first].comment && isRule(r.lines[first].text) {
			first++
		}
		return first
	}
	for i := range r.lines {
		if l := &r.lines[i]; l.isRow() && (i >= r.firstClear || r.opts.Skipped || r.mayBeRecord(l)) || r.isMarkedRecord(l) {
			return i
		}
	}
	return len(r.lines)
}

// isMarkedRecord reports whether a comment is a record whose first field is text such as "# 1".
func (r *reading) isMarkedRecord(l *line) bool {
	if !l.comment || l.fields != r.width || r.width < 2 || r.numeric[0] || r.syntax.Delimiter == split.Aligned {
		return false
	}
	c := r.count(l)
	return c.numbers > 0 && c.texts == 0
}

// mayBeRecord tells a record from a title where there is no header between them.
func (r *reading) mayBeRecord(l *line) bool {
	c := r.count(l)
	if c.numbers > 0 && c.numbers >= c.texts && (c.numbers > c.texts || 2*c.filled > r.used) {
		return true
	}
	if l.fields != r.width {
		return false
	}
	return c.texts == 0 || r.firstClear == len(r.lines) || r.syntax.Delimiter != split.Aligned && 2*c.filled > r.used
}

// unique fills in empty names, and numbers those that repeat in any letter case.
func unique(names []string) []string {
	first, suffixes := map[string]int{}, map[string]int{}
	for i, name := range slices.Backward(names) {
		first[strings.ToLower(name)] = i
	}
	for i, name := range names {
		if name == "" {
			name = "column" + strconv.Itoa(i+1)
		}
		names[i] = name
		for key := strings.ToLower(name); ; {
			if owner, taken := first[strings.ToLower(names[i])]; !taken || owner == i {
				break
			}
			suffixes[key]++
			names[i] = name + "_" + strconv.Itoa(suffixes[key]+1)
		}
		first[strings.ToLower(names[i])] = i
	}
	return names
}
