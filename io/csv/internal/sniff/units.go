package sniff

import (
	"bytes"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/csv/internal/split"
	"github.com/range2height/range2height/io/internal/number"
)

// commonUnits are in lower case.
var commonUnits = strings.Fields(`m km cm mm ft deg rad ° s ms sec min h utc m/s km/h kt kts db dbz dbm dbsm
	hz khz mhz ghz hpa mb pa kpa k °c degc % kg g/kg m2 m²`)

// findUnits looks under the header, past comments and a few rows of words such as
// the columns' types. It returns -1 if there is no row of units.
func (r *reading) findUnits() int {
	const mostRows, mostLines = 3, 20
	rows, lines := 0, 0
	for i := r.header + 1; i < len(r.lines) && rows < mostRows && lines < mostLines; i++ {
		l := &r.lines[i]
		if l.blank || isRule(l.text) {
			continue
		}
		if r.isUnits(i, lines == 0) {
			return i
		}
		if r.count(l).numbers > 0 && (l.isRow() || l.fields == r.width) {
			break
		}
		if lines++; l.isRow() {
			rows++
		}
	}
	return -1
}

// isUnits reports whether a line has units where the records have numbers. One that
// is not the first under the header must be plainer.
func (r *reading) isUnits(i int, first bool) bool {
	record := r.cells(&r.lines[i])
	if bytes.Contains(record.Text, []byte("-")) && len(bytes.Trim(record.Text, "-[]()\" "+string(rune(r.syntax.Delimiter)))) == 0 {
		return first // No column has a unit.
	}
	noRecords := !slices.ContainsFunc(r.lines[i+1:], func(l line) bool { return l.isRow() })
	known, units, others := 0, 0, 0
	for column := range record.Spans {
		cell := value(record, column)
		if kindOf(cell) == number.Number && string(cell) != "1" { // 1 is the unit of a pure number.
			return false
		}
		placed := record.Fields == r.width || r.syntax.Delimiter != split.Aligned
		if placed && !noRecords && (column >= len(r.numeric) || !r.numeric[column]) {
			continue
		}
		switch unit := r.opts.unitIn(cell); {
		case unit == "", string(cell) == "M": // Weather logs write M for "missing".
		case r.opts.isUnit(unit):
			known++
		case len(unit) < len(cell), slices.Contains(commonUnits, strings.ToLower(unit)):
			units++
		default:
			others++
		}
	}
	switch {
	case r.lines[i].comment:
		// A lone unit counts only if its column is plain to see.
		inPlace := record.Fields == r.width || r.syntax.Delimiter == split.Aligned && bytes.ContainsAny(record.Text, "[(")
		return known > 0 && others == 0 && inPlace || known+units > 1 && known+units > others
	case noRecords:
		return known+units > 1 && known+units > others
	case !first:
		return known > 0 && known+units > others && !r.recurs(i)
	}
	return (known > 0 || units > 0 && units >= others) && !r.recurs(i)
}

// recurs reports whether a line has a word in a column of numbers that a record with
// numbers also has there. Such a word stands for "no value", and is no unit.
func (r *reading) recurs(i int) bool {
	record := r.cells(&r.lines[i])
	for _, l := range r.lines[i+1 : min(i+1+profileRows, len(r.lines))] {
		if !l.isRow() || l.fields != record.Fields || bytes.Equal(l.text, r.lines[i].text) {
			continue
		}
		if c := r.count(&l); c.texts == 0 || c.numbers == 0 {
			continue
		}
		below := r.cells(&l)
		for column := range min(len(record.Spans), len(below.Spans), len(r.numeric)) {
			cell := value(record, column)
			if unit := r.opts.unitIn(cell); r.numeric[column] && unit != "" && !r.opts.isUnit(unit) && bytes.Equal(cell, value(below, column)) {
				return true
			}
		}
	}
	return false
}

func (o Options) isUnit(text string) bool { return o.IsUnit != nil && o.IsUnit(text) }

// changes returns a test for a line that gives some column another unit.
func (o Options) changes(units []string) func(*split.Record) bool {
	return func(record *split.Record) bool {
		known, changed := 0, false
		for field := range record.Spans {
			unit := o.unitIn(value(record, field))
			if o.isUnit(unit) {
				known++
				changed = changed || !slices.Contains(units, unit) || record.Fields == len(units) && unit != units[field]
			}
		}
		return changed && (record.Fields == len(units) && known > 1 || known == record.Fields)
	}
}

// unitLabels may stand before a unit.
var unitLabels = []string{"units:", "unit:", "in "}

// unitIn takes the brackets or a label off a cell, and returns "" for a placeholder.
func (o Options) unitIn(cell []byte) string {
	unit := string(cell)
	for _, label := range unitLabels {
		if len(unit) >= len(label) && strings.EqualFold(unit[:len(label)], label) {
			if rest := strings.TrimSpace(unit[len(label):]); rest == "" || o.isUnit(rest) {
				return rest
			}
		}
	}
	if n := len(unit); n >= 2 && slices.Contains([]string{"()", "[]", "{}", "<>"}, unit[:1]+unit[n-1:]) {
		unit = strings.TrimSpace(unit[1 : n-1])
	}
	if strings.Trim(unit, "-–") == "" || number.IsNull([]byte(unit)) || slices.Contains([]string{"1", "null", "none", "missing", "blank"}, strings.ToLower(unit)) {
		return ""
	}
	return unit
}

// unitsOf gives each column its unit. Where an aligned table leaves some out,
// each belongs to the name that stands nearest above it.
func (r *reading) unitsOf(columns int) []string {
	record, units := r.cells(&r.lines[r.units]), make([]string, columns)
	if r.syntax.Delimiter == split.Aligned && record.Fields == columns+1 && bytes.HasSuffix(record.Cell(0), []byte(":")) {
		record.Spans, record.Fields = record.Spans[1:], columns // units: km deg
	}
	byPlace := r.syntax.Delimiter == split.Aligned && record.Fields != columns
	column := 0
	for field, span := range record.Spans {
		distance := func(column int) int {
			name := r.names[column].span
			return max(name.Start-span.End, span.Start-name.End)
		}
		for byPlace && column+1 < columns && distance(column+1) < distance(column) {
			column++
		}
		if column < columns {
			units[column] = r.opts.unitIn(value(record, field))
		}
		if column++; column >= columns {
			break
		}
	}
	return units
}
