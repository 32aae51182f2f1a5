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

// isUnits reports whether a line has units where the records have numbers.
func (r *reading) isUnits(i int) bool {
	record := r.cells(&r.lines[i])
	if bytes.Contains(record.Text, []byte("-")) && len(bytes.Trim(record.Text, "-[]()\" "+string(rune(r.syntax.Delimiter)))) == 0 {
		return true // No column has a unit.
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
		switch unit := unitIn(cell); {
		case unit == "":
		case r.opts.IsUnit != nil && r.opts.IsUnit(unit):
			known++
		case len(unit) < len(cell), slices.Contains(commonUnits, strings.ToLower(unit)):
			units++
		default:
			others++
		}
	}
	if noRecords || r.lines[i].comment {
		return known+units > 1 && known+units > others
	}
	return known > 0 || units > 0 && units >= others
}

// unitIn takes the brackets off a cell, and returns "" for a placeholder.
func unitIn(cell []byte) string {
	unit := string(cell)
	if n := len(unit); n >= 2 && slices.Contains([]string{"()", "[]", "{}", "<>"}, unit[:1]+unit[n-1:]) {
		unit = strings.TrimSpace(unit[1 : n-1])
	}
	if strings.Trim(unit, "-–") == "" || number.IsNull([]byte(unit)) || slices.Contains([]string{"1", "null", "none"}, strings.ToLower(unit)) {
		return ""
	}
	return unit
}

// unitsOf gives each column its unit. Where an aligned table leaves some out,
// each belongs to the name that stands nearest above it.
func (r *reading) unitsOf(columns int) []string {
	record, units := r.cells(&r.lines[r.units]), make([]string, columns)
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
			units[column] = unitIn(value(record, field))
		}
		if column++; column >= columns {
			break
		}
	}
	return units
}
