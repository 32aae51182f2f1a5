package pipeline

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
	"path"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
)

// enrichFile writes one output. A text file's types come from its head, so a
// later value that does not fit them costs a scan and a second attempt.
func (r *runner) enrichFile(ctx context.Context, t *task) (store.Info, error) {
	text := r.textOptions(ctx, t)
	text.Final = r.dest.isStream && t.Target != os.DevNull
	output, err := r.attempt(ctx, t, text)

	misfit, ok := errors.AsType[*csv.MisfitError](err)
	if !ok || text.Final || t.Source.Stream {
		return output, err
	}
	if _, settled := r.folderTypes[misfit.Column]; settled {
		return output, err
	}
	in, err := openInput(ctx, r.files, t.Input, text)
	if err != nil {
		return output, err
	}
	text.Settled, err = in.text().ScanTypes(ctx)
	in.close()
	if err != nil {
		return output, err
	}
	maps.Copy(text.Settled, r.folderTypes)
	return r.attempt(ctx, t, text)
}

func (r *runner) attempt(ctx context.Context, t *task, text csv.Options) (store.Info, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	in, err := openInput(ctx, r.files, t.Input, text)
	if err != nil {
		return store.Info{}, err
	}
	defer in.close()

	handOn := in.format == r.dest.format && in.format.handOn != nil
	pass, layout, err := r.begin(t, in, !handOn)
	if err != nil {
		return store.Info{}, err
	}
	defer pass.rejects.abort()
	layout.Compression = r.dest.Compression
	if r.dest.format == textFormat {
		r.voice.warnOf(&t.FileReport, pass.binding.unitsLostInText()...)
		if strings.Contains(strings.ToLower(path.Base(t.Target)), ".tsv") && (!handOn || in.text().Describe().Delimiter != '\t') {
			r.voice.warnOf(&t.FileReport, "the output is named .tsv, but has tabs only where the input has")
		}
	}

	out, err := r.files.Create(ctx, t.Target, t.replace)
	if err != nil {
		return store.Info{}, err
	}
	defer out.Abort()
	var writer table.Writer
	if handOn {
		writer, err = in.format.handOn(in.reader, out, layout, r.dest.Output)
	} else {
		writer, err = r.dest.format.write(out, layout, r.dest.Output)
	}
	if err != nil {
		return store.Info{}, err
	}
	defer release(writer)

	if err := pass.run(ctx, stop, writer); err != nil {
		return store.Info{}, err
	}
	if err := cmp.Or(writer.Finish(), in.file.Unchanged()); err != nil {
		return store.Info{}, err
	}
	if err := pass.rejects.commit(ctx, !r.toFolder); err != nil {
		return store.Info{}, err
	}
	if !t.Source.Stream {
		t.Source = in.file.Info()
	}
	return out.Commit()
}

// begin binds the recipe to an input and starts its reader. values asks for every column.
func (r *runner) begin(t *task, in *input, values bool) (*pass, table.Layout, error) {
	if text := in.text(); text != nil {
		if lines := text.Describe().SetAside; len(lines) > 0 && !r.toFolder {
			r.voice.note(counted(int64(len(lines)), "line") + " above the records set aside, which inspect shows")
		}
	}
	bound, err := in.bind(r.recipe)
	if err != nil {
		r.voice.warnOf(&t.FileReport, in.warnings()...)
		return nil, table.Layout{}, err
	}
	r.voice.note(bound.describe()...)
	r.voice.warnOf(&t.FileReport, bound.warnings...)
	r.voice.warnOf(&t.FileReport, r.strayColumns(in, bound)...)

	plan := bound.plan
	plan.Values, plan.BatchRows, plan.Allocator = values, r.BatchRows, memory.DefaultAllocator
	if in.text() != nil {
		// Arrow's own decoders count on cleared memory, and ours for text does not.
		plan.Allocator = recycler{}
	}
	records, err := in.reader.Start(plan)
	if err != nil {
		return nil, table.Layout{}, err
	}
	layout, err := bound.layout(records)
	layout.Warn = func(message string) { r.voice.warnOf(&t.FileReport, message) }
	rejects := &rejectsFile{files: r.files, path: t.rejects, input: t.Input}
	return &pass{runner: r, task: t, binding: bound, input: in, rejects: rejects, seen: newTally()}, layout, err
}
