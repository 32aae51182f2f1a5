package pipeline

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/ledger"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

func mayBeText(path string) bool {
	_, told, _ := cutExtension(path)
	return told == nil || told == textFormat
}

// settleFolderTypes loads the one schema of the folder's text files, or settles
// and stores it. Text that stays text has no types.
func (r *runner) settleFolderTypes(ctx context.Context, folder *ledger.Ledger, all []plan.File, todo []*task) error {
	if r.dest.format == textFormat || !slices.ContainsFunc(todo, func(t *task) bool { return mayBeText(t.Input) }) {
		return nil
	}
	// Another dialect reads other values, so each has its schema. --types goes over it.
	dialect := r.Text
	dialect.Types = nil
	key, err := ledger.Fingerprint(dialect)
	if err != nil {
		return err
	}
	r.folderTypes, err = folder.Schema(ctx, key, func() map[string]csv.Type { return r.sampleTypes(ctx, all) })
	return err
}

// sampleTypes looks at the heads of files spread evenly over those of all shards.
func (r *runner) sampleTypes(ctx context.Context, all []plan.File) map[string]csv.Type {
	const sampleFiles = 256
	texts := slices.DeleteFunc(slices.Clone(all), func(file plan.File) bool { return !mayBeText(file.Source.Path) })
	options := r.text
	options.Types, options.Rejects = nil, true

	types, solved := map[string]csv.Type{}, map[string]bool{}
	n := min(len(texts), sampleFiles)
	for i := range n {
		in, err := openInput(ctx, r.files, texts[i*(len(texts)-1)/max(n-1, 1)].Source.Path, options)
		if err != nil {
			continue // The file's own task will say what is wrong with it.
		}
		// A file that will be refused has no say.
		if bound, err := in.bind(r.recipe); err == nil && in.text() != nil {
			for name, kind := range in.text().Types() {
				types[name] = types[name].Widen(kind)
			}
			for _, index := range bound.plan.Numbers {
				solved[bound.schema.Field(index).Name] = true
			}
		}
		in.close()
	}
	var empty []string
	for _, name := range slices.Sorted(maps.Keys(types)) {
		if _, given := r.text.Types[name]; types[name] == "" && !solved[name] && !given {
			empty = append(empty, name)
		}
	}
	if empty != nil {
		r.voice.warn(r.report, fmt.Sprintf("the sample has no value in %s, so the folder's schema has text there; --types NAME=TYPE sets another", columns.List(empty)))
	}
	return types
}

// textOptions lets the files of a folder lack a column that --types names, as
// those from before a logger gained it do.
func (r *runner) textOptions(ctx context.Context, t *task) csv.Options {
	options := r.text
	options.Settled = r.folderTypes
	if !r.toFolder || len(options.Types) == 0 {
		return options
	}
	options.Types = nil
	in, err := openInput(ctx, r.files, t.Input, options)
	options.Types = maps.Clone(r.text.Types)
	if err != nil {
		return options
	}
	defer in.close()
	for _, name := range slices.Sorted(maps.Keys(options.Types)) {
		if in.text() != nil && !in.reader.Schema().HasField(name) {
			delete(options.Types, name)
			r.voice.warnOf(&t.FileReport, fmt.Sprintf("--types names a column %s, which this file lacks", columns.Quote(name)))
		}
	}
	return options
}

// strayColumns warns of the columns of a text file whose type nothing has settled.
func (r *runner) strayColumns(in *input, bound *binding) []string {
	if r.folderTypes == nil || in.text() == nil {
		return nil
	}
	var stray []string
	for i, field := range bound.schema.Fields() {
		_, settled := r.folderTypes[field.Name]
		if _, given := r.text.Types[field.Name]; !settled && !given && !slices.Contains(bound.plan.Numbers, i) {
			stray = append(stray, field.Name)
		}
	}
	if stray == nil {
		return nil
	}
	return []string{fmt.Sprintf("the folder's schema lacks %s, so each file gives that its own type; --types NAME=TYPE sets one for all", columns.List(stray))}
}
