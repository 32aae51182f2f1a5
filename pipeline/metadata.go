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
	for i, field := range b.schema.Fields() {
		if slices.Contains(b.history.appended, field.Name) && !slices.Contains(b.drop, i) {
			stamp.Earlier = b.history.provenance
		}
	}
	text, err := json.Marshal(stamp)
	layout.Metadata = map[string]string{metadataKey: string(text)}
	return layout, err
}

// history is what an input tells of the runs that enriched it before.
type history struct {
	provenance json.RawMessage
	// appended names the columns of all those runs.
	appended []string
	// inputs are those of the last.
	inputs map[string]Source
}

func historyOf(schema *arrow.Schema) history {
	type run struct {
		Columns []string
		Inputs  map[string]Source
		Earlier *run
	}
	text, _ := schema.Metadata().GetValue(metadataKey)
	last := new(run)
	if json.Unmarshal([]byte(text), last) != nil {
		return history{appended: appendedByName(schema)}
	}
	h := history{provenance: json.RawMessage(text), inputs: last.Inputs}
	for ; last != nil; last = last.Earlier {
		h.appended = append(h.appended, last.Columns...)
	}
	return h
}

// withRecordedUnits gives the fields, with the units that the last run was told
// they have as if the file stated them.
func (h history) withRecordedUnits(schema *arrow.Schema) []arrow.Field {
	fields := schema.Fields()
	for _, q := range quantities {
		if source := h.inputs[q.key()]; source.Unit != "" && source.Unit != q.Kind.Default().Name {
			for _, i := range schema.FieldIndices(source.Column) {
				fields[i].Metadata = arrow.NewMetadata([]string{"unit"}, []string{source.Unit})
			}
		}
	}
	return fields
}

// appendedByName is for an input whose metadata is gone, as in CSV: a height
// followed only by names of ours is taken as ours.
func appendedByName(schema *arrow.Schema) (names []string) {
	heights := schema.FieldIndices(appendable[outHeight].name)
	if len(heights) != 1 || heights[0] == 0 {
		return nil
	}
	for _, field := range schema.Fields()[heights[0]:] {
		if !isAppendable(field.Name) {
			return nil
		}
		names = append(names, field.Name)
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
