// Package sounding reads measured air: tables of refractivity, and soundings as
// a table or in the Wyoming and SPC layouts.
package sounding

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/lookup"
	"github.com/range2height/range2height/pipeline/internal/units"
	"github.com/range2height/range2height/solvers"
)

const (
	height = iota
	refractivity
	modified
	pressure
	temperature
	vapour
	dewPoint
	humidity
	quantityCount
)

// The bounds are wide enough for any real air, and catch a wrong unit.
var quantities = [quantityCount]struct {
	columns.Quantity
	least, most float64
}{
	height:       {quantity("height", units.Length, "height", "altitude", "geopotential height", "geometric height", "hght", "alt", "z", "h"), -12_000, 1e7},
	refractivity: {quantity("refractivity", units.Refractivity, "refractivity", "n"), 0, 10_000},
	modified:     {quantity("modified refractivity", units.Modified, "modified refractivity", "m"), -2000, 1e7},
	pressure:     {quantity("pressure", units.Pressure, "pressure", "air pressure", "pres", "p"), 0, 1200},
	temperature:  {quantity("temperature", units.Temperature, "temperature", "air temperature", "temp", "t"), 100, 400},
	vapour:       {quantity("vapour pressure", units.Pressure, "vapour pressure", "vapor pressure", "water vapour pressure", "water vapor pressure", "e"), 0, 300},
	dewPoint:     {quantity("dew point", units.Temperature, "dew point", "dew point temperature", "dwpt", "td"), 100, 400},
	humidity:     {quantity("relative humidity", units.Percentage, "relative humidity", "relh", "rh"), 0, 150},
}

func quantity(name string, kind units.Kind, aliases ...string) columns.Quantity {
	return columns.Quantity{Name: name, Kind: kind, Aliases: [][]string{aliases[:1], aliases[1:]}}
}

// level holds a line's values in base units, and NaN for those that it lacks.
type level [quantityCount]float64

// Read gives the levels of a file, and counts those that it passed over.
func Read(file io.Reader) (levels []solvers.Level, passedOver int, err error) {
	const maxBytes = 64 << 20
	text, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, 0, err
	}
	if len(text) > maxBytes {
		return nil, 0, fmt.Errorf("the file is past the limits of 64 MiB and %d levels", lookup.MaxRows)
	}
	text, options, err := asTable(text)
	if err != nil {
		return nil, 0, err
	}
	all, direct, err := readLevels(text, options)
	if err != nil {
		return nil, 0, err
	}

	var kept []level
	for _, l := range all {
		whole := !math.IsNaN(l[pressure] + l[temperature])
		if direct {
			whole = !math.IsNaN(l[refractivity])
		}
		rises := len(kept) == 0 || l[height] > kept[len(kept)-1][height]
		if whole && rises && !math.IsNaN(l[height]) {
			kept = append(kept, l)
		}
	}
	if len(kept) < 2 {
		return nil, 0, fmt.Errorf("%d of its %d levels can be used, and a profile needs two: levels must have their values, and rise from the lowest", len(kept), len(all))
	}
	if !direct {
		computeRefractivity(kept)
	}
	for _, l := range kept {
		levels = append(levels, solvers.Level{Altitude: l[height], Refractivity: l[refractivity]})
	}
	return levels, len(all) - len(kept), nil
}

// readLevels also says whether the table gives the refractivity directly.
func readLevels(text []byte, options csv.Options) (levels []level, direct bool, err error) {
	options.IsUnit = units.Is
	reader, err := csv.Open(bytes.NewReader(text), options)
	if err != nil {
		return nil, false, err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()

	found, err := findColumns(reader)
	if err != nil {
		return nil, false, err
	}
	var indices []int
	for _, column := range found {
		indices = append(indices, column.index)
	}
	rows, err := lookup.Read(reader, nil, indices)
	if err != nil {
		return nil, false, err
	}
	levels = make([]level, len(rows))
	for i := range levels {
		for q := range levels[i] {
			levels[i][q] = math.NaN()
		}
	}
	for c, column := range found {
		if err := fill(levels, rows, c, column); err != nil {
			return nil, false, err
		}
		direct = direct || column.quantity == refractivity || column.quantity == modified
	}
	return levels, direct, nil
}

// fill converts the c-th of the rows' numbers.
func fill(levels []level, rows []lookup.Row, c int, column column) error {
	q, unit := quantities[column.quantity], column.Unit
	guess := column.Origin == columns.Assumed && (column.quantity == temperature || column.quantity == dewPoint)
	for i, row := range rows {
		raw := row.Numbers[c]
		// Archives write these for "no value".
		if math.IsNaN(raw) || raw == -9999 || raw == -99999 || raw == -8888 || raw == -999 && column.quantity != height {
			continue
		}
		if guess && raw < q.least {
			unit, _ = units.Temperature.Named("C")
		}
		guess = false
		value := unit.Base(raw)
		if !(value >= q.least && value <= q.most) {
			return fmt.Errorf("%s: a %s of %v %s is not possible; if the unit is another, put it in the column's name", row.Place, q.Name, raw, unit.Name)
		}
		if column.quantity != modified {
			levels[i][column.quantity] = value
			continue
		}
		levels[i][refractivity] = value - 0.157*levels[i][height]
		if levels[i][refractivity] < 0 {
			return fmt.Errorf("%s: a modified refractivity of %v at this height means a negative refractivity", row.Place, raw)
		}
	}
	return nil
}

// computeRefractivity takes the air as dry above the last humidity. A gap below
// that is bridged, since one dry level between moist ones would invent a duct.
func computeRefractivity(levels []level) {
	below := -1
	for i := range levels {
		v := &levels[i]
		if math.IsNaN(v[vapour]) {
			v[vapour] = solvers.SaturationVapourPressure(v[pressure], v[dewPoint])
		}
		if math.IsNaN(v[vapour]) {
			v[vapour] = v[humidity] / 100 * solvers.SaturationVapourPressure(v[pressure], v[temperature])
		}
		if math.IsNaN(v[vapour]) {
			v[vapour] = 0
			continue
		}
		for gap := below + 1; gap < i; gap++ {
			g := &levels[gap]
			g[vapour] = v[vapour]
			if below >= 0 {
				b := &levels[below]
				g[vapour] += (b[vapour] - v[vapour]) * (v[height] - g[height]) / (v[height] - b[height])
			}
		}
		below = i
	}
	for i := range levels {
		v := &levels[i]
		v[refractivity] = solvers.Refractivity(v[pressure], v[temperature], v[vapour])
	}
}
