package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

// makeRoom deals with what already has the name of an appended column.
func (b *binding) makeRoom(fields []arrow.Field, path string) error {
	for _, column := range b.outputs {
		if _, ok := plan.Partition(path, column.field.Name); ok {
			b.warnings = append(b.warnings, fmt.Sprintf("a Hive folder has the key %q, which readers will show instead of the appended column; give --prefix", column.field.Name))
		}
	}
	var taken, read, left []string
	for i, field := range fields {
		if !slices.ContainsFunc(b.outputs, func(o output) bool { return strings.EqualFold(o.field.Name, field.Name) }) {
			if slices.Contains(b.history.appended, field.Name) {
				left = append(left, field.Name)
			}
			continue
		}
		b.drop, taken = append(b.drop, i), append(taken, field.Name)
		if slices.Contains(b.plan.Numbers, i) {
			read = append(read, field.Name)
		}
	}

	switch {
	case taken == nil:
	case !b.Replace && read != nil:
		return fmt.Errorf("the input already has %s, which the solve reads: give --prefix or --height-column to name the new, since --replace would drop it", columns.List(read))
	case !b.Replace:
		return fmt.Errorf("the input already has %s: give --replace to drop the old, or --prefix or --height-column to name the new", columns.List(taken))
	case read != nil:
		b.warnings = append(b.warnings, fmt.Sprintf("--replace drops %s, which the solve reads; --prefix would keep it", columns.List(read)))
	case left != nil:
		b.warnings = append(b.warnings, fmt.Sprintf("%s of an earlier run stay as they are beside the new height; --add replaces them too", columns.List(left)))
	}
	return nil
}
