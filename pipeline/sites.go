package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/lookup"
	"github.com/range2height/range2height/pipeline/internal/units"
	"github.com/range2height/range2height/solvers"
)

// A site has two quantities that a row cannot have.
const (
	siteGround = inputCount + iota
	siteExponent
	siteQuantityCount
)

var siteQuantities = map[int]quantity{
	inAntennaHeight: quantities[inAntennaHeight],
	inLatitude:      quantities[inLatitude],
	inLongitude:     quantities[inLongitude],
	inRefractivity:  quantities[inRefractivity],
	siteGround:      {named("ground altitude", units.Length, []string{"ground altitude", "ground elevation"}), "--ground-altitude", -1e5, 1e5},
	siteExponent:    {named("refraction exponent", units.PerKilometre, []string{"exponent", "refraction exponent"}), "--refraction-exponent", 0, 1e6},
}

// siteTable is a radar network.
type siteTable struct {
	index   map[string]int32
	network solvers.Model
	// values holds each quantity by site, with the flag's value in empty cells.
	// It is nil for a quantity that the table lacks, except the ground altitude.
	values [siteQuantityCount][]float64
	// hasGround says that every site states its ground altitude.
	hasGround bool
	// digest stands for the table's content in a job's state.
	digest   string
	warnings []string
}

func (t *siteTable) gives(quantity int) bool { return t != nil && t.values[quantity] != nil }

type siteColumn struct {
	quantity, index int
	unit            units.Unit
}

func readSites(ctx context.Context, files *store.Store, path string, given Settings) (*siteTable, error) {
	t := &siteTable{index: map[string]int32{}}
	err := guard(func() error {
		in, err := openInput(ctx, files, path, csv.Options{})
		if err != nil {
			return err
		}
		defer in.close()
		return t.read(in.reader, given)
	})
	if err != nil {
		// A bad cell is bad input, even where a flag with its value would be a wrong call.
		return nil, fmt.Errorf("--sites: %s", inFile(path, lookup.Explain(err)).Error())
	}
	return t, nil
}

func (t *siteTable) read(reader table.Reader, given Settings) error {
	found, err := t.findColumns(reader.Schema().Fields(), given)
	if err != nil {
		return err
	}
	var numbers []int
	for _, column := range found {
		numbers = append(numbers, column.index)
	}
	rows, err := lookup.Read(reader, []int{0}, numbers)
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		return errors.New("the table has no sites")
	}

	digest := sha256.New()
	sites := make([]solvers.Site, len(rows))
	// Sites with the same air share a solver, and so its set-up.
	solverOf := map[[3]float64]solvers.Model{}
	lowest, usualAir := math.Inf(1), true
	t.hasGround = true
	for i, row := range rows {
		name := row.Labels[0]
		if name == "" {
			return fmt.Errorf("%s: the site has no name in the first column", row.Place)
		}
		if first, twice := t.index[name]; twice {
			return fmt.Errorf("%s: site %s is also on %s", row.Place, columns.Quote(name), rows[first].Place)
		}
		t.index[name] = int32(i)
		model, err := t.add(row, found, given)
		air := [...]float64{*cmp.Or(model.SurfaceRefractivity, new(-1.0)), *cmp.Or(model.RefractionExponent, new(-1.0)), orZero(model.GroundAltitude)}
		if err == nil && solverOf[air] == nil {
			solverOf[air], err = model.Solver()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", row.Place, err)
		}
		sites[i].Model = solverOf[air]
		sites[i].AntennaHeight = t.values[inAntennaHeight][i]
		lowest = min(lowest, sites[i].AntennaHeight+t.values[siteGround][i])
		usualAir = usualAir && (model.SurfaceRefractivity == given.Model.SurfaceRefractivity || model.RefractionExponent != nil)
		fmt.Fprintf(digest, "%q\n", name)
	}
	for q, values := range t.values {
		if values != nil {
			fmt.Fprintln(digest, q, values)
		}
	}
	t.digest = fmt.Sprintf("%x", digest.Sum(nil))
	t.warnings = append(t.warnings, given.Model.lowAntennaWarning(lowest)...)
	if !usualAir {
		t.warnings = append(t.warnings, given.Model.exponentHint()...)
	}
	t.network, err = solvers.NewNetwork(sites)
	return err
}

// findColumns looks at every column but the first, which names the sites.
func (t *siteTable) findColumns(fields []arrow.Field, given Settings) ([]siteColumn, error) {
	chosen, err := given.Model.method()
	if err != nil {
		return nil, err
	}
	var found []siteColumn
	used := []int{0}
	for i := range siteQuantityCount {
		q, ofSites := siteQuantities[i]
		if !ofSites {
			continue
		}
		index, err := q.Find(fields, func(index int) bool { return index == 0 })
		if errors.Is(err, columns.ErrNotFound) && i != inAntennaHeight {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("%w; the table's first column names the sites, and one named like antenna_height_m follows, but %s", err, columns.Among(fields))
		}
		if (i == inRefractivity || i == siteExponent) && chosen.name != "crpl" {
			continue
		}
		reading, err := q.Read(fields[index], nil)
		if err != nil {
			return nil, err
		}
		if reading.Doubt != "" {
			t.warnings = append(t.warnings, "--sites: "+reading.Doubt)
		}
		found, used = append(found, siteColumn{i, index, reading.Unit}), append(used, index)
	}
	var unused []string
	for i, field := range fields {
		if !slices.Contains(used, i) {
			unused = append(unused, field.Name)
		}
	}
	if unused != nil {
		t.warnings = append(t.warnings, "--sites: these columns are not used: "+columns.List(unused))
	}
	return found, nil
}

// add takes in one site's values, and gives its model.
func (t *siteTable) add(row lookup.Row, found []siteColumn, given Settings) (Model, error) {
	model := given.Model
	statesGround := false
	for c, column := range found {
		q, value := siteQuantities[column.quantity], column.unit.Base(row.Numbers[c])
		empty := math.IsNaN(value)
		switch {
		case !empty && !q.holds(value):
			return model, fmt.Errorf("the %s %v must be from %v to %v", q.Name, value, q.least, q.most)
		case empty && column.quantity == inAntennaHeight:
			return model, errors.New("the antenna height is missing")
		case empty && column.quantity == inLatitude && given.Latitude.Constant != nil:
			value = *given.Latitude.Constant
		case empty && column.quantity == inLongitude && given.Longitude.Constant != nil:
			value = *given.Longitude.Constant
		case empty:
		case column.quantity == inRefractivity:
			model.SurfaceRefractivity = &value
		case column.quantity == siteExponent:
			model.RefractionExponent, model.AutoExponent = &value, false
		case column.quantity == siteGround:
			model.GroundAltitude, statesGround = &value, true
		}
		if column.quantity != siteGround {
			t.values[column.quantity] = append(t.values[column.quantity], value)
		}
	}
	t.values[siteGround] = append(t.values[siteGround], orZero(model.GroundAltitude))
	t.hasGround = t.hasGround && statesGround
	return model, nil
}
