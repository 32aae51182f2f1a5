package columns

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/range2height/range2height/pipeline/internal/units"
)

// Origin says where a column's unit was found.
type Origin string

// The origins of a unit, from the strongest.
const (
	FromFlag Origin = "as given"
	FromName Origin = "from its name"
	FromFile Origin = "as the file states"
	Assumed  Origin = "assumed"
)

// Reading is how a column's values are to be understood.
type Reading struct {
	Unit   units.Unit
	Origin Origin
	// Doubt is what speaks against the unit, if anything does.
	Doubt string
}

// Read settles the unit of the quantity's column. given is the user's choice, or nil.
func (q Quantity) Read(field arrow.Field, given *units.Unit) (Reading, error) {
	var readings []Reading
	if given != nil {
		readings = append(readings, Reading{Unit: *given, Origin: FromFlag})
	}
	unit, rest, named := q.unitInName(field.Name)
	if named {
		readings = append(readings, Reading{Unit: unit, Origin: FromName})
	}
	if stated := statedUnit(field); stated != "" {
		unit, err := q.Kind.Parse(stated)
		if err == nil {
			readings = append(readings, Reading{Unit: unit, Origin: FromFile})
		} else if len(readings) == 0 {
			return Reading{}, fmt.Errorf("column %s is stated to be in %s, which is none of %s", Quote(field.Name), Quote(stated), q.Kind)
		}
	}

	if len(readings) == 0 {
		reading := Reading{Unit: q.Kind.Default(), Origin: Assumed}
		if rest != "" {
			reading.Doubt = fmt.Sprintf("column %s is read in %s, since no unit could be told from %s in its name", Quote(field.Name), reading.Unit.Name, Quote(rest))
		}
		return reading, nil
	}
	reading := readings[0]
	for _, other := range readings[1:] {
		if other.Unit.Factor != reading.Unit.Factor || other.Unit.Offset != reading.Unit.Offset {
			reading.Doubt = fmt.Sprintf("column %s is read in %s, %s, and not in %s, %s", Quote(field.Name), reading.Unit.Name, reading.Origin, other.Unit.Name, other.Origin)
		}
	}
	return reading, nil
}

// unitInName gives the unit that a name ends with or, failing that, the text
// that stands where a unit would.
func (q Quantity) unitInName(name string) (unit units.Unit, rest string, ok bool) {
	for _, rank := range q.Aliases {
		for _, alias := range rank {
			after, starts := cutAlias(name, alias)
			if !starts {
				continue
			}
			if unit, ok := unitAfter(after, q.Kind); ok {
				return unit, "", true
			}
			if rest = strings.Trim(after, separators); rest == "" {
				return units.Unit{}, "", false
			}
		}
	}
	if _, unit, ok := cutUnit(datum.ReplaceAllString(name, "$2"), q.Kind); ok {
		return unit, "", true
	}
	if at := strings.LastIndexAny(name, "(["); at >= 0 {
		return units.Unit{}, units.Bare(name[at:]), false
	}
	words := strings.FieldsFunc(name, func(r rune) bool { return !isWordRune(r) })
	for i, word := range words {
		if base, _ := q.Kind.Named(word); i > 0 && units.Is(word) && base != q.Kind.Default() || unitLike.MatchString(word) {
			rest = word
		}
	}
	return units.Unit{}, rest, false
}

var (
	// datum is what follows the unit in names such as alt_ft_msl.
	datum = regexp.MustCompile(`(?i)[ _-]?(agl|a?msl|asl|hae)([)\]]?)$`)
	// unitLike are words with a unit run into them, and units that we lack.
	unitLike = regexp.MustCompile(`(?i)^(.+(km|ft|feet|nmi?|yds?|rad)|mils?|mm|kyd|gon|arcmin|arcsec)$`)
)

// statedUnit is the unit in a field's metadata, where a row of units also ends up.
func statedUnit(field arrow.Field) string {
	for i, key := range field.Metadata.Keys() {
		if strings.EqualFold(key, "unit") || strings.EqualFold(key, "units") {
			return strings.Trim(units.Bare(field.Metadata.Values()[i]), "-")
		}
	}
	return ""
}
