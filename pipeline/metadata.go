package pipeline

import (
	"encoding/json"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/range2height/range2height/io/table"
)

const (
	metadataKey    = "range2height"
	metadataFormat = 1
)

// provenance is what an output's metadata says about the appended columns.
type provenance struct {
	Format     int      `json:"format"`
	Version    string   `json:"version"`
	Columns    []string `json:"columns"`
	HeightUnit string   `json:"height_unit"`
	Model      any      `json:"model"`
	// Inputs has the column and unit, or the constant, of each input.
	Inputs      map[string]Source `json:"inputs"`
	SiteColumn  string            `json:"site_column,omitempty"`
	SitesSHA256 string            `json:"sites_sha256,omitempty"`
	BelowGround string            `json:"below_ground"`
	Beamwidth   *float64          `json:"beamwidth,omitempty"`
	// Earlier is the input's own provenance, if a column of it is still there.
	Earlier json.RawMessage `json:"earlier,omitempty"`
}

// layout describes the output for an input whose records have the given schema.
func (b *binding) layout(records *arrow.Schema) (table.Layout, error) {
	layout := table.Layout{Input: records, Drop: b.drop, Added: b.addedFields(), Version: Version()}
	stamp := provenance{
		Format: metadataFormat, Version: Version(), HeightUnit: b.heightUnit.Name, Model: b.Model,
		Inputs: map[string]Source{}, BelowGround: b.BelowGround, Beamwidth: b.Beamwidth,
	}
	for _, field := range layout.Added {
		stamp.Columns = append(stamp.Columns, field.Name)
	}
	for i, q := range quantities {
		if column := b.columns[i]; column != nil {
			stamp.Inputs[q.key()] = Source{Column: column.name, Unit: column.Unit.Name}
		} else if b.reads(i) {
			stamp.Inputs[q.key()] = b.inputs[i]
		}
	}
	if b.sites != nil {
		stamp.SiteColumn, stamp.SitesSHA256 = b.SiteColumn, b.sites.digest
	}
	earlier, _ := storedProvenance(b.schema)
	names := appendedEarlier(b.schema)
	for i, field := range b.schema.Fields() {
		if slices.Contains(names, field.Name) && !slices.Contains(b.drop, i) {
			stamp.Earlier = earlier
		}
	}
	text, err := json.Marshal(stamp)
	layout.Metadata = map[string]string{metadataKey: string(text)}
	return layout, err
}

// earlierRun is as much of a stored provenance as a later run needs.
type earlierRun struct {
	Columns []string
	Inputs  map[string]Source
	Earlier *earlierRun
}

// storedProvenance gives an input's provenance, and its runs from the last.
func storedProvenance(schema *arrow.Schema) (stored json.RawMessage, runs []*earlierRun) {
	text, _ := schema.Metadata().GetValue(metadataKey)
	run := new(earlierRun)
	if json.Unmarshal([]byte(text), run) != nil {
		return nil, nil
	}
	for ; run != nil; run = run.Earlier {
		runs = append(runs, run)
	}
	return json.RawMessage(text), runs
}

// withRecordedUnits gives the fields, with the units that the last run was told
// they have as if the file stated them.
func withRecordedUnits(schema *arrow.Schema) []arrow.Field {
	fields := schema.Fields()
	_, runs := storedProvenance(schema)
	if runs == nil {
		return fields
	}
	for _, q := range quantities {
		if source := runs[0].Inputs[q.key()]; source.Unit != "" && source.Unit != q.Kind.Default().Name {
			for _, i := range schema.FieldIndices(source.Column) {
				fields[i].Metadata = arrow.NewMetadata([]string{"unit"}, []string{source.Unit})
			}
		}
	}
	return fields
}

// appendedEarlier names the columns that range2height gave the input. Where the
// metadata is gone, as in CSV, a height followed only by names of ours is taken as ours.
func appendedEarlier(schema *arrow.Schema) (names []string) {
	stored, runs := storedProvenance(schema)
	for _, run := range runs {
		names = append(names, run.Columns...)
	}
	if heights := schema.FieldIndices(appendable[outHeight].name); stored == nil && len(heights) == 1 && heights[0] > 0 {
		for _, field := range schema.Fields()[heights[0]:] {
			if !isAppendable(field.Name) {
				return nil
			}
			names = append(names, field.Name)
		}
	}
	return names
}

func isAppendable(name string) bool {
	for _, column := range appendable {
		if column.name == name {
			return true
		}
	}
	return false
}
