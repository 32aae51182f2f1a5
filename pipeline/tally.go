package pipeline

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/solvers"
)

// tally is what a batch or a file showed: its counts, and the evidence for warnings.
type tally struct {
	rows, withoutHeight int64
	statuses            [statusCount]int64
	// backwards estimates the rays that point past the zenith or the nadir.
	backwards int64
	// withoutPosition counts rows that have a height but cannot be placed.
	withoutPosition int64
	padded          int64
	firstPadded     place
	unreliable      int64
	rejected        int64
	texts           []cell
	outside         *cell
	strangeSites    []string
	lowestAntenna   float64
	// longRange and the wide angles say that a value was seen which is too large
	// for kilometres or radians. fineElevation counts those with many decimals.
	longRange, wideElevation, wideAzimuth bool
	fineElevation                         int64
}

// place is a row's line in a text file, or else its row from 0.
type place struct{ line, row int64 }

type cell struct {
	place
	input int
	text  string
}

const examples = 3

func newTally() *tally { return &tally{lowestAntenna: math.Inf(1)} }

// add takes in the batch that follows those seen so far.
func (t *tally) add(next *tally) {
	for _, text := range next.texts[:min(len(next.texts), examples-len(t.texts))] {
		text.row += t.rows
		t.texts = append(t.texts, text)
	}
	if t.outside == nil && next.outside != nil {
		t.outside = next.outside
		t.outside.row += t.rows
	}
	if t.padded == 0 {
		t.firstPadded = next.firstPadded
	}
	for _, name := range next.strangeSites {
		t.noteSite(name)
	}
	for status, n := range next.statuses {
		t.statuses[status] += n
	}
	t.rows += next.rows
	t.withoutHeight += next.withoutHeight
	t.backwards += next.backwards
	t.withoutPosition += next.withoutPosition
	t.padded += next.padded
	t.unreliable += next.unreliable
	t.rejected += next.rejected
	t.fineElevation += next.fineElevation
	t.lowestAntenna = min(t.lowestAntenna, next.lowestAntenna)
	t.longRange = t.longRange || next.longRange
	t.wideAzimuth = t.wideAzimuth || next.wideAzimuth
	t.wideElevation = t.wideElevation || next.wideElevation
}

func (t *tally) noteSite(name string) {
	if len(t.strangeSites) < examples && !slices.Contains(t.strangeSites, name) {
		t.strangeSites = append(t.strangeSites, strings.Clone(name))
	}
}

// observe looks at a batch once it is traced and placed.
func (s *solving) observe() *tally {
	t := newTally()
	t.rows, t.statuses = int64(s.rows.Len), countStatuses(s.status)
	t.padded, t.unreliable, t.rejected = int64(len(s.rows.Padded)), int64(len(s.rows.Unreliable)), int64(len(s.rows.Rejects))
	if t.padded > 0 {
		t.firstPadded = placeOf(s.rows, int(s.rows.Padded[0]))
	}
	s.observeValues(t)
	s.observeFaults(t)
	return t
}

func placeOf(rows *table.Rows, row int) place {
	if rows.Line != nil {
		return place{line: rows.Line(row)}
	}
	return place{row: int64(row)}
}

// No radar sees farther than this in kilometres, and few see less in metres.
const longestKilometres = 600

func (s *solving) observeValues(t *tally) {
	t.longRange = slices.ContainsFunc(s.in[inRange], func(r float64) bool { return r > longestKilometres })
	t.wideElevation = slices.ContainsFunc(s.in[inElevation], func(el float64) bool { return math.Abs(el) > math.Pi/2+1e-3 && math.Abs(el) <= 360 })
	t.wideAzimuth = slices.ContainsFunc(s.in[inAzimuth], func(az float64) bool { return math.Abs(az) > 2*math.Pi+1e-3 })
	// A share needs only a sample of a large batch. The stride is a prime, so as not to follow a scan.
	stride := 1
	if s.rows.Len > 4096 {
		stride = 17
	}
	for row := 0; row < len(s.in[inElevation]); row += stride {
		if size := math.Abs(s.in[inElevation][row]); size > 90 && size < 270 {
			t.backwards += int64(min(stride, s.rows.Len-row))
		}
	}
	for row := 0; !t.wideElevation && row < len(s.in[inElevation]); row++ {
		if hundredths := s.in[inElevation][row] * 100; math.Abs(hundredths-math.Floor(hundredths+0.5)) > 1e-3 {
			t.fineElevation++
		}
	}
	for row := 0; s.Model.Profile != nil && row < len(s.in[inAntennaHeight]); row++ {
		if height := s.in[inAntennaHeight][row]; height >= 0 {
			t.lowestAntenna = min(t.lowestAntenna, height)
		}
	}
	heights := s.column(outHeight)
	for row, latitude := range s.column(outLatitude) {
		if math.IsNaN(latitude) && !math.IsNaN(heights[row]) {
			t.withoutPosition++
		}
	}
}

func (s *solving) observeFaults(t *tally) {
	for input, column := range s.columns {
		if column == nil {
			continue
		}
		numbers := s.rows.Numbers[column.slot]
		for i, text := range numbers.Texts[:min(len(numbers.Texts), examples)] {
			t.texts = append(t.texts, cell{placeOf(s.rows, int(numbers.TextRows[i])), input, columns.Quote(text)})
		}
	}
	slices.SortStableFunc(t.texts, func(a, b cell) int { return cmp.Compare(a.line+a.row, b.line+b.row) })

	if t.statuses[solvers.OutOfDomain] > 0 {
		row := slices.Index(s.status, solvers.OutOfDomain)
		for _, input := range heightInputs {
			// A refractivity within our bounds may still have no exponent, so it comes last.
			if column := s.columns[input]; column != nil && (input == inRefractivity || !quantities[input].holds(s.in[input][row])) {
				t.outside = &cell{placeOf(s.rows, row), input, spellNumber(s.rows.Numbers[column.slot].Values[row])}
				break
			}
		}
	}
	for row := 0; t.statuses[unknownSite] > 0 && row < len(s.site) && len(t.strangeSites) < examples; row++ {
		if s.folderSite != nil {
			t.noteSite(*s.folderSite)
		} else if s.site[row] == strangeSite {
			t.noteSite(s.rows.Labels[0].Names[s.rows.Labels[0].Index[row]])
		}
	}
}
