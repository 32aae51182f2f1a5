package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/range2height/range2height/pipeline/internal/units"
)

// The columns that can be appended. Those up to the altitude have a value wherever there is a height.
const (
	outHeight = iota
	outStatus
	outGroundRange
	outSlantRange
	outTrueElevation
	outAltitude
	outLatitude
	outLongitude
	outBeamBottom
	outBeamTop
	outputCount
)

type measure int

const (
	isText measure = iota
	isLength
	isAngle
)

var appendable = [outputCount]struct {
	// add is the word for --add.
	add, name string
	measure   measure
}{
	outHeight:        {"", "height", isLength},
	outStatus:        {"status", "height_status", isText},
	outGroundRange:   {"ground-range", "ground_range", isLength},
	outSlantRange:    {"slant-range", "slant_range", isLength},
	outTrueElevation: {"true-elevation", "true_elevation", isAngle},
	outAltitude:      {"altitude", "target_altitude", isLength},
	outLatitude:      {"position", "target_latitude", isAngle},
	outLongitude:     {"position", "target_longitude", isAngle},
	outBeamBottom:    {"beam", "beam_bottom", isLength},
	outBeamTop:       {"beam", "beam_top", isLength},
}

// output is a column that a recipe appends.
type output struct {
	kind  int
	field arrow.Field
}

func (r *recipe) chooseOutputs() error {
	var err error
	if r.heightUnit, err = units.Length.Parse(cmp.Or(r.HeightUnit, "m")); err != nil {
		return usagef("--height-unit: %w", err)
	}
	r.HeightUnit = r.heightUnit.Name
	r.append(outHeight, r.HeightColumn)

	words := r.Add
	r.Add = nil
	for _, given := range words {
		word := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(given)), "_", "-")
		if word == "" || slices.Contains(r.Add, word) {
			continue
		}
		r.Add = append(r.Add, word)
		before := len(r.outputs)
		var known []string
		for kind, column := range appendable {
			known = append(known, column.add)
			if column.add != word {
				continue
			}
			if strings.EqualFold(column.name, r.HeightColumn) {
				return usagef("--height-column %q is the name of a column of --add %s", r.HeightColumn, word)
			}
			r.append(kind, column.name)
		}
		if len(r.outputs) == before {
			return usagef("--add %q: use any of %s", given, strings.Join(slices.Compact(known[1:]), ", "))
		}
	}
	return nil
}

func (r *recipe) append(kind int, name string) {
	field := arrow.Field{Name: r.Prefix + name, Type: arrow.PrimitiveTypes.Float64, Nullable: true}
	switch appendable[kind].measure {
	case isText:
		field.Type = arrow.BinaryTypes.String
	case isLength:
		field.Metadata = arrow.NewMetadata([]string{"unit"}, []string{r.heightUnit.Name})
	case isAngle:
		field.Metadata = arrow.NewMetadata([]string{"unit"}, []string{units.Angle.Default().Name})
	}
	r.outputs, r.wants[kind] = append(r.outputs, output{kind, field}), true
}

func (r *recipe) addedFields() []arrow.Field {
	fields := make([]arrow.Field, len(r.outputs))
	for i, column := range r.outputs {
		fields[i] = column.field
	}
	return fields
}
