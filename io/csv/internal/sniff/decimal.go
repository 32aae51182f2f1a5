package sniff

import (
	"bytes"

	"github.com/range2height/range2height/io/csv/internal/split"
	"github.com/range2height/range2height/io/internal/number"
)

// Marks is what a sample shows of the way that its numbers are written.
type Marks struct {
	// Decimal is the file's mark.
	Decimal byte
	// Columns has the mark of each column, or 0 where the sample leaves it open.
	Columns []byte
	// Grouped says that some number has both thousands and decimals.
	Grouped bool
}

// FindMarks looks for numbers that can be read in one way only: 1,5 and 0.250,
// but not 1,250.
func FindMarks(sample *split.Grid, dialect *split.Dialect) Marks {
	marks := Marks{Decimal: '.', Columns: make([]byte, dialect.Columns)}
	points, commas := 0, 0
	for column := range marks.Columns {
		point, comma := false, false
		for row := range sample.Rows {
			cell := sample.Value(row*sample.Stride + column)
			if bytes.IndexByte(cell, ',') < 0 && (point || bytes.IndexByte(cell, '.') < 0) {
				continue
			}
			mark, grouped := onlyMark(cell)
			point, comma, marks.Grouped = point || mark == '.', comma || mark == ',', marks.Grouped || grouped
		}
		if point {
			marks.Columns[column] = '.'
			points++
		}
		if comma {
			marks.Columns[column] = ','
			commas++
		}
		if point && comma {
			marks.Columns[column] = 0
		}
	}
	if commas > points {
		marks.Decimal = ','
	}
	// Between commas, "1,5" may be a list, which says nothing of other columns.
	if commas == 0 && points > 0 || points == 0 && commas > 0 && dialect.Delimiter != ',' {
		marks.Columns = bytes.Repeat([]byte{marks.Decimal}, dialect.Columns)
	}
	return marks
}

// onlyMark returns the decimal mark that a cell has for certain, or 0.
func onlyMark(cell []byte) (mark byte, grouped bool) {
	var point, comma number.Spelling
	_, asPoint := number.Format{Decimal: '.', Grouped: true}.Read(cell, &point)
	_, asComma := number.Format{Decimal: ',', Grouped: true}.Read(cell, &comma)
	switch {
	case asPoint == asComma:
	case asPoint == number.Number && point.Fraction:
		return '.', point.Groups
	case asComma == number.Number && comma.Fraction:
		return ',', comma.Groups
	}
	return 0, false
}
