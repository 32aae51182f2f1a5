package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/io/table"
)

// Inspection is how a job would read a file, as far as its head tells.
type Inspection struct {
	// Format is empty if the file could not be opened.
	Format string
	// Text is nil for the other formats.
	Text *csv.Description
	// Columns are the input's, and then the appended ones.
	Columns []InspectedColumn
	// Solve says where each input of the solve comes from, and names the model.
	Solve    []string
	Warnings []string
}

// InspectedColumn is one column of an [Inspection].
type InspectedColumn struct {
	Name, Type string
	// Use is what the solve takes the column for, or "appended", or empty.
	Use string
	// Values are those of the first rows, with "" for a null. They are nil where
	// the column cannot be decoded or computed.
	Values []string
}

const (
	inspectedRows = 5
	// checkedRows are read for errors and warnings.
	checkedRows = 2000
)

// Inspect looks at the head of a job's one input file. Where Run would refuse the
// file, it returns that error together with what it could see.
func Inspect(ctx context.Context, job Job) (*Inspection, error) {
	seen := &Inspection{}
	job.Warn = func(message string) { seen.Warnings = append(seen.Warnings, message) }
	r := newRunner(job)
	t, err := r.prepareOne(ctx)
	if err != nil {
		return seen, err
	}
	return seen, inFile(t.Input, guard(func() error { return r.inspect(ctx, t, seen) }))
}

func (r *runner) inspect(ctx context.Context, t *task, seen *Inspection) error {
	// Lines that are no records are reported, but do not hide the others.
	options := r.text
	options.Rejects = true
	in, err := openInput(ctx, r.files, t.Input, options)
	if err != nil {
		return err
	}
	defer in.close()
	seen.Format = in.format.title
	if text := in.text(); text != nil {
		description := text.Describe()
		seen.Text, seen.Warnings = &description, append(seen.Warnings, description.Warnings...)
	}

	bound, unbound := in.bind(r.recipe)
	seen.Solve, seen.Warnings = bound.describe(), append(seen.Warnings, bound.warnings...)
	plan := bound.plan
	plan.Values, plan.BatchRows, plan.Allocator = true, checkedRows, memory.DefaultAllocator
	records, err := in.reader.Start(plan)
	if err != nil && !t.Source.Stream {
		// A column that cannot be decoded can still be copied.
		seen.Warnings = append(seen.Warnings, "only Parquet output can keep every column: "+err.Error())
		if in, err = openInput(ctx, r.files, t.Input, options); err != nil {
			return err
		}
		defer in.close()
		plan.Values = false
		records, err = in.reader.Start(plan)
	}
	seen.describeColumns(cmp.Or(records, bound.schema), bound)
	if err == nil {
		err = r.inspectRows(in.reader, bound, unbound == nil, seen)
	}
	return errors.Join(unbound, err)
}

func (s *Inspection) describeColumns(schema *arrow.Schema, bound *binding) {
	for _, field := range schema.Fields() {
		s.Columns = append(s.Columns, InspectedColumn{Name: field.Name, Type: typeName(field.Type)})
	}
	for input, column := range bound.columns {
		if column != nil {
			s.Columns[bound.plan.Numbers[column.slot]].Use = quantities[input].Name + " in " + column.Unit.Name
		}
	}
	for _, index := range bound.plan.Labels {
		s.Columns[index].Use = "site"
	}
	for _, field := range bound.addedFields() {
		s.Columns = append(s.Columns, InspectedColumn{Name: field.Name, Type: typeName(field.Type), Use: "appended"})
	}
}

// typeName uses the words of --types where they apply.
func typeName(kind arrow.DataType) string {
	switch kind.ID() {
	case arrow.STRING:
		return string(csv.String)
	case arrow.DATE32:
		return string(csv.Date)
	}
	return kind.String()
}

func (r *runner) inspectRows(reader table.Reader, bound *binding, solvable bool, seen *Inspection) error {
	batch, err := reader.Next()
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err != nil {
		return err
	}
	defer batch.Release()
	rows, err := batch.Decode()
	if err != nil {
		return err
	}
	if rows.Record != nil {
		seen.show(0, rows.Record.Columns())
	}
	if solvable {
		added, tally, err := bound.solve(rows)
		if err != nil {
			return err
		}
		defer releaseAll(added)
		seen.show(len(seen.Columns)-len(added), added)
		for _, warning := range bound.rowWarnings(tally) {
			seen.Warnings = append(seen.Warnings, "in the first "+counted(tally.rows, "row")+": "+warning)
		}
		// Rows that follow may yet have a height.
		if err := r.limit.check(tally.rows, tally.withoutHeight); err != nil && tally.rows < checkedRows {
			return err
		}
	}
	if len(rows.Rejects) > 0 && r.Rejects == "" {
		reject := rows.Rejects[0]
		return errors.New(place{line: reject.Line}.String() + ": " + reject.Cause + "; --rejects FILE sets such lines aside")
	}
	return nil
}

func (s *Inspection) show(first int, columns []arrow.Array) {
	for i, column := range columns {
		values := make([]string, min(column.Len(), inspectedRows))
		for row := range values {
			if floats, ok := column.(*array.Float64); ok && column.IsValid(row) && math.Abs(floats.Value(row)) >= 1e6 {
				values[row] = strconv.FormatFloat(floats.Value(row), 'f', -1, 64)
			} else if column.IsValid(row) {
				values[row] = strings.Clone(column.ValueStr(row))
			}
		}
		s.Columns[first+i].Values = values
	}
}
