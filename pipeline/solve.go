package pipeline

import (
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/units"
	"github.com/range2height/range2height/solvers"
)

// solving is one batch on its way from decoded columns to appended ones.
type solving struct {
	*binding
	arena
	rows *table.Rows
	// in has the inputs that come from columns, in metres and degrees, with NaN for no value.
	in [inputCount][]float64
	// site has each row's site, or noSite or strangeSite.
	site   []int32
	status []solvers.Status
	// out has the columns that are wanted or that a wanted one needs.
	out [outputCount]*memory.Buffer
}

const (
	noSite      = -1
	strangeSite = -2
)

// solve gives the columns to append, which the caller releases, and what the batch showed.
func (b *binding) solve(rows *table.Rows) ([]arrow.Array, *tally, error) {
	s := solving{binding: b, arena: arena{allocator: b.buffers}, rows: rows}
	defer s.release()

	for i, column := range b.columns {
		if column != nil {
			s.in[i] = s.inBaseUnit(column)
		}
	}
	if err := s.checkUnitRows(); err != nil {
		return nil, nil, err
	}
	s.findSites()
	if err := s.trace(); err != nil {
		return nil, nil, err
	}
	s.explain()
	s.place()
	seen := s.observe()
	s.settleBelowGround()

	traced := seen.statuses[solvers.OK]
	if b.BelowGround != "null" {
		traced += seen.statuses[solvers.BelowGround]
	}
	added := make([]arrow.Array, len(b.outputs))
	for i, column := range b.outputs {
		if column.kind == outStatus {
			added[i] = s.statusArray(s.status, &seen.statuses)
			continue
		}
		if values := s.column(column.kind); appendable[column.kind].measure == isLength && b.heightUnit.Factor != 1 {
			for row := range values {
				values[row] /= b.heightUnit.Factor
			}
		}
		added[i] = s.floatArray(s.out[column.kind], traced == int64(rows.Len) && column.kind <= outAltitude)
	}
	seen.withoutHeight = int64(added[0].NullN())
	return added, seen, nil
}

func (s *solving) inBaseUnit(column *boundColumn) []float64 {
	raw := s.rows.Numbers[column.slot].Values
	if column.Unit.Factor == 1 && s.nullNumbers == nil {
		return raw
	}
	values := s.floats(len(raw))
	for row, value := range raw {
		if slices.Contains(s.nullNumbers, value) {
			value = math.NaN()
		}
		values[row] = value * column.Unit.Factor
	}
	return values
}

// checkUnitRows fails where joined logs go on in another unit, since the rows
// after that would all be wrong.
func (s *solving) checkUnitRows() error {
	if s.rows.Line == nil {
		return nil
	}
	for input, column := range s.columns {
		if column == nil {
			continue
		}
		numbers := s.rows.Numbers[column.slot]
		for i, text := range numbers.Texts {
			row := int(numbers.TextRows[i])
			isRecord := slices.ContainsFunc(s.rows.Numbers, func(other table.Numbers) bool { return !math.IsNaN(other.Values[row]) })
			unit, err := quantities[input].Kind.Parse(units.Bare(text))
			// Loggers write M and NM for "missing" and "not measured".
			if err == nil && units.Is(text) && text != "M" && text != "NM" && !isRecord && unit.Factor != column.Unit.Factor {
				return fmt.Errorf("line %d: column %s goes on in %s after %s: split the file there", s.rows.Line(row), columns.Quote(column.name), unit.Name, column.Unit.Name)
			}
		}
	}
	return nil
}

func (s *solving) findSites() {
	if s.sites == nil {
		return
	}
	find := func(name string) int32 {
		if site, ok := s.sites.index[name]; ok {
			return site
		}
		if name == "" || slices.Contains(s.NullValues, name) {
			return noSite
		}
		return strangeSite
	}
	s.site = arrow.GetData[int32](s.buffer(s.rows.Len * arrow.Int32SizeBytes).Bytes())
	if s.folderSite != nil {
		site := find(*s.folderSite)
		for row := range s.site {
			s.site[row] = site
		}
		return
	}
	labels := s.rows.Labels[0]
	sites := []int32{noSite}
	for _, name := range labels.Names {
		sites = append(sites, find(name))
	}
	for row, label := range labels.Index {
		s.site[row] = sites[label+1]
	}
}

// column gives an output's values, or nil if it is not computed.
func (s *solving) column(kind int) []float64 {
	if s.out[kind] == nil {
		return nil
	}
	return floatsIn(s.out[kind])
}

func (s *solving) trace() error {
	for kind, wanted := range s.wants {
		if kind != outStatus && wanted || kind == outGroundRange && s.wants[outLatitude] {
			s.out[kind] = s.buffer(s.rows.Len * arrow.Float64SizeBytes)
		}
	}
	s.status = s.statuses(s.rows.Len)
	if s.rows.Len == 0 {
		return nil
	}
	source := func(input int) solvers.Column {
		if s.columns[input] != nil {
			return solvers.Values(s.in[input])
		}
		return solvers.Constant(orZero(s.inputs[input].Constant))
	}
	rays := solvers.Rays{
		Range: source(inRange), AntennaHeight: source(inAntennaHeight), Elevation: source(inElevation),
		SurfaceRefractivity: s.in[inRefractivity], Site: s.site,
	}
	err := s.solver.Solve(solvers.Targets{
		Height: s.column(outHeight), Status: s.status,
		GroundRange: s.column(outGroundRange), SlantRange: s.column(outSlantRange), TrueElevation: s.column(outTrueElevation),
	}, rays)
	if err == nil && s.wants[outBeamBottom] {
		err = solvers.Beam(s.column(outBeamBottom), s.column(outBeamTop), s.solver, rays, *s.Beamwidth)
	}
	return err
}

// explain gives the rows that the solver saw as missing their more exact cause,
// and takes the height from those that the reader does not vouch for.
func (s *solving) explain() {
	for row, site := range s.site {
		if site == strangeSite {
			s.status[row] = unknownSite
		}
	}
	for _, input := range heightInputs {
		if column := s.columns[input]; column != nil {
			for _, row := range s.rows.Numbers[column.slot].TextRows {
				s.status[row] = notANumber
			}
		}
	}
	for _, row := range s.rows.Unreliable {
		s.status[row] = solvers.Missing
		s.erase(int(row))
	}
}

// heightInputs are the inputs without which a row has no height.
var heightInputs = []int{inRange, inElevation, inAntennaHeight, inRefractivity}

func (s *solving) erase(row int) {
	for kind := range s.out {
		if values := s.column(kind); values != nil {
			values[row] = math.NaN()
		}
	}
}

// value gives an input of a row that has a height.
func (s *solving) value(input, row int) float64 {
	switch {
	case s.columns[input] != nil:
		return s.in[input][row]
	case s.reads(input):
		return *s.inputs[input].Constant
	}
	return s.sites.values[input][s.site[row]]
}
