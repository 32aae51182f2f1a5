package pipeline

import (
	"context"
	"errors"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
)

// Enricher appends heights to Arrow records of one schema. It is safe for
// concurrent use, and its records share the solver's set-up.
type Enricher struct {
	binding *binding
	layout  table.Layout
	schema  *arrow.Schema
}

// NewEnricher finds the columns of the solve in the schema. The appended columns
// come from the allocator, or from Arrow's default if it is nil. The context
// covers reading a sites table.
func NewEnricher(ctx context.Context, schema *arrow.Schema, settings Settings, allocator memory.Allocator) (*Enricher, error) {
	if schema == nil {
		return nil, errors.New("the schema is nil")
	}
	recipe, err := newRecipe(ctx, new(store.Store), settings)
	if err != nil {
		return nil, err
	}
	binding, err := recipe.bind(schema, nil, "")
	if err != nil {
		return nil, err
	}
	if allocator == nil {
		allocator = memory.DefaultAllocator
	}
	binding.buffers, binding.plan.Values = allocator, true
	layout, err := binding.layout(schema)
	if err != nil {
		return nil, err
	}
	return &Enricher{binding, layout, layout.Schema()}, nil
}

// Schema is the schema of the enriched records.
func (e *Enricher) Schema() *arrow.Schema { return e.schema }

// Enrich gives the record with its new columns. The caller releases both records.
func (e *Enricher) Enrich(record arrow.Record) (enriched arrow.Record, err error) {
	if record == nil || !record.Schema().Equal(e.binding.schema) {
		return nil, errors.New("the record does not have the schema that the enricher was made for")
	}
	err = guard(func() error {
		rows, err := table.Extract(record, e.binding.plan)
		if err != nil {
			return err
		}
		added, _, err := e.binding.solve(rows)
		if err != nil {
			return err
		}
		defer releaseAll(added)
		enriched = e.layout.Join(e.schema, rows, added)
		return nil
	})
	return enriched, err
}
