package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/table"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

// binding is a recipe applied to one schema: which column gives what.
type binding struct {
	*recipe
	schema  *arrow.Schema
	history history
	// columns has the inputs that are read from a column, and nil for the others.
	columns [inputCount]*boundColumn
	// plan asks for those columns, and for the site's as its only label.
	plan table.Plan
	// folderSite is the site that a Hive key gives to every row, or nil.
	folderSite *string
	// drop lists the input columns that appended ones replace.
	drop []int
	// buffers backs the appended columns.
	buffers  memory.Allocator
	warnings []string
}

type boundColumn struct {
	columns.Reading
	name string
	// slot is the column's place among the plan's numbers.
	slot int
}

// bind finds the columns of the file at path. renamed has the names as written
// of the columns that a reader made unique. With an error, which lists every
// problem, the binding still has what was found.
func (r *recipe) bind(schema *arrow.Schema, renamed map[int]string, path string) (*binding, error) {
	b := &binding{recipe: r, schema: schema, history: historyOf(schema), buffers: recycler{}}
	b.plan.NullTexts = r.NullValues
	fields := b.history.withRecordedUnits(schema)
	written := slices.Clone(fields)
	for i, name := range renamed {
		written[i].Name = name
	}

	var problems []error
	for i := range inputCount {
		if r.reads(i) && r.inputs[i].Constant == nil {
			problems = append(problems, b.bindInput(i, fields, written))
		}
	}
	if r.sites != nil {
		problems = append(problems, b.bindSite(fields, path))
	}
	if errors.Is(errors.Join(problems...), columns.ErrNotFound) {
		problems = append(problems, errors.New(columns.Among(fields)))
	}
	return b, errors.Join(append(problems, b.makeRoom(fields, path))...)
}

func (b *binding) bindInput(input int, fields, written []arrow.Field) error {
	q, source := quantities[input], b.inputs[input]
	var index int
	var err error
	if source.Column != "" {
		if index, err = columns.Named(fields, source.Column, q.Kind); err != nil {
			return fmt.Errorf("%s-column: %w", q.flag, err)
		}
	} else {
		index, err = q.Find(written, func(i int) bool { return slices.Contains(b.history.appended, fields[i].Name) })
		if errors.Is(err, columns.ErrAmbiguous) {
			return fmt.Errorf("%w; choose one with %s-column", err, q.flag)
		}
		if err != nil {
			return fmt.Errorf("%w; give %s VALUE for all rows, or %s-column NAME", err, q.flag, q.flag)
		}
	}

	mend := ""
	if input <= inAzimuth {
		mend = "; " + q.flag + "-unit sets the unit"
	}
	reading, err := q.Read(written[index], b.givenUnits[input])
	if err != nil {
		return fmt.Errorf("%w%s", err, mend)
	}
	if reading.Doubt != "" {
		b.warnings = append(b.warnings, reading.Doubt+mend)
	}
	if slices.Contains(b.plan.Numbers, index) {
		b.warnings = append(b.warnings, fmt.Sprintf("column %s serves as the %s and as another input too; check the --…-column flags", columns.Quote(fields[index].Name), q.Name))
	}
	b.columns[input] = &boundColumn{reading, fields[index].Name, len(b.plan.Numbers)}
	b.plan.Numbers = append(b.plan.Numbers, index)
	return nil
}

func (b *binding) bindSite(fields []arrow.Field, path string) error {
	index, err := columns.Named(fields, b.SiteColumn, nil)
	if err == nil {
		b.plan.Labels = []int{index}
		return nil
	}
	if site, ok := plan.Partition(path, b.SiteColumn); ok && !errors.Is(err, columns.ErrAmbiguous) {
		b.folderSite = &site
		return nil
	}
	return fmt.Errorf("--site-column: %w; nor is the file in a folder named like %q", err, b.SiteColumn+"=NAME")
}

// describe says, for each input of the solve, where it comes from.
func (b *binding) describe() []string {
	var lines []string
	for i, q := range quantities {
		switch column := b.columns[i]; {
		case column != nil:
			lines = append(lines, fmt.Sprintf("%s: column %s in %s (%s)", q.Name, columns.Quote(column.name), column.Unit.Name, column.Origin))
		case b.reads(i) && b.inputs[i].Constant != nil:
			lines = append(lines, fmt.Sprintf("%s: %s %s", q.Name, spell(b.inputs[i].Constant), q.Kind.Default().Name))
		}
	}
	switch {
	case b.folderSite != nil:
		lines = append(lines, fmt.Sprintf("site: folder key %q, among the %d of %s", b.SiteColumn, len(b.sites.index), shown(b.Sites)))
	case b.plan.Labels != nil:
		name := b.schema.Field(b.plan.Labels[0]).Name
		lines = append(lines, fmt.Sprintf("site: column %s, among the %d of %s", columns.Quote(name), len(b.sites.index), shown(b.Sites)))
	}
	if profile := b.Model.Profile; profile != nil && profile.Summary != "" {
		lines = append(lines, "profile: "+profile.Summary)
	}
	model := "model: " + b.Model.String()
	if b.columns[inRefractivity] != nil || b.sites.gives(inRefractivity) || b.sites.gives(siteExponent) {
		model += ", unless a row or its site has its own"
	}
	return append(lines, model)
}
