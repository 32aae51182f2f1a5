package pipeline

import (
	"fmt"
	"strings"

	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/solvers"
)

func (p place) String() string {
	if p.line > 0 {
		return fmt.Sprintf("line %d", p.line)
	}
	return fmt.Sprintf("row %d", p.row+1)
}

func counted(n int64, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// rowWarnings says what a whole file's rows give reason to doubt.
func (b *binding) rowWarnings(t *tally) []string {
	var warnings []string
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	name := func(input int) string { return columns.Quote(b.columns[input].name) }

	if len(t.texts) > 0 {
		var quoted []string
		for _, text := range t.texts {
			quoted = append(quoted, fmt.Sprintf("%s in %s on %s", text.text, name(text.input), text.place))
		}
		warn("text where a number should be, first %s; --null-value TEXT counts it as missing, and in a text file --types NAME=string keeps it in the output", strings.Join(quoted, ", "))
	}
	if c := t.outside; c != nil {
		warn("%s out_of_domain, first for %s in %s on %s; if that stands for no value, give --null-value %s, and otherwise check the unit",
			counted(t.statuses[solvers.OutOfDomain], "row"), c.text, name(c.input), c.place, c.text)
	}
	if t.strangeSites != nil {
		warn("%s of sites that %s lacks, first %s", counted(t.statuses[unknownSite], "row"), shown(b.Sites), columns.List(t.strangeSites))
	}
	if t.padded > 0 {
		warn("%s with too few fields padded with nulls, first on %s", counted(t.padded, "row"), t.firstPadded)
	}
	if t.unreliable > 0 {
		warn("%s without a height because fields may be cut off or shifted, or hold totals", counted(t.unreliable, "row"))
	}
	if t.rejected > 0 {
		warn("%s set aside as no record; see the --rejects file", counted(t.rejected, "line"))
	}
	if n := t.statuses[solvers.NotConverged]; n > 0 {
		warn("%s short of --tolerance; a larger --max-iterations or tolerance may mend that", counted(n, "row"))
	}
	if t.withoutPosition > 0 {
		warn("%s with a height but no position, for want of a valid azimuth, latitude or longitude", counted(t.withoutPosition, "row"))
	}
	warnings = append(warnings, b.Model.lowAntennaWarning(t.lowestAntenna+*b.Model.GroundAltitude)...)
	return append(warnings, b.valueWarnings(t)...)
}

// unitsLostInText warns that CSV output will not state what the input did.
func (b *binding) unitsLostInText() []string {
	var warnings []string
	for input, column := range b.columns {
		if column != nil && column.Origin == columns.FromFile && column.Unit.Factor != 1 {
			warnings = append(warnings, fmt.Sprintf("the CSV output does not say that %s is in %s; to read it again, give %s-unit %s",
				columns.Quote(column.name), column.Unit.Name, quantities[input].flag, column.Unit.Name))
		}
	}
	return warnings
}

// valueWarnings holds the values against the columns and units that they were taken for.
func (b *binding) valueWarnings(t *tally) []string {
	const fewestRows = 3
	intoGround := t.statuses[solvers.BelowGround] + t.statuses[solvers.Underground]
	traced := intoGround + t.statuses[solvers.OK] + t.statuses[solvers.NotConverged]
	if traced < fewestRows {
		return nil
	}
	var warnings []string
	if column := b.columns[inRange]; column != nil && column.Origin == columns.Assumed && !t.longRange {
		warnings = append(warnings, fmt.Sprintf("no range in %s is above %d, and metres were assumed; --range-unit km (or nmi, or m) settles it",
			columns.Quote(column.name), longestKilometres))
	}
	if column := b.columns[inAzimuth]; column != nil && column.Origin == columns.Assumed && !t.wideAzimuth {
		warnings = append(warnings, fmt.Sprintf("no azimuth in %s is beyond ±2π, and degrees were assumed; --azimuth-unit rad (or deg) settles it", columns.Quote(column.name)))
	}
	column := b.columns[inElevation]
	if column == nil {
		return warnings
	}
	// A scan at 0.5 and 0.9 degrees also stays below π/2, but has round angles.
	if column.Origin == columns.Assumed && !t.wideElevation && 2*t.fineElevation > traced {
		warnings = append(warnings, fmt.Sprintf("no elevation in %s is beyond ±π/2, and degrees were assumed; --elevation-unit rad (or deg) settles it",
			columns.Quote(column.name)))
	}
	// Half of a scan from horizon to horizon points backwards, and that is no fault.
	down, back := float64(intoGround)/float64(traced), float64(t.backwards)/float64(t.rows)
	if down > 0.2 || back > 0.6 {
		warnings = append(warnings, fmt.Sprintf("%.0f%% of the rays point into the ground and %.0f%% backwards; check the antenna height, and that %s holds elevations in %s and not azimuths (--elevation-column, --elevation-unit)",
			100*down, 100*back, columns.Quote(column.name), column.Unit.Name))
	}
	return warnings
}
