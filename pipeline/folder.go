package pipeline

import (
	"cmp"
	"context"
	"errors"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/ledger"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

// runFolder does the tasks whose outputs the folder's ledger does not vouch for.
// all has the files of every shard.
func (r *runner) runFolder(ctx context.Context, all []plan.File) error {
	folder, err := ledger.Open(ctx, r.files, r.Path, r.shard, r.DryRun)
	if err != nil {
		return err
	}
	defer folder.Close()
	settings, err := r.fingerprint()
	if err != nil {
		return err
	}
	r.warnOfFolder(folder, all, settings)

	root := store.Canonical(r.Path)
	var todo []*task
	var refusal error
	for _, t := range r.tasks {
		t.rejects = folder.RejectsPath(t.Name)
		source := r.sourceOf(t, root, settings)
		if done, ok := folder.Done(t.Name, source); ok && r.limit.check(done.Rows, done.WithoutHeight) == nil {
			t.State, t.Rows, t.Rejected = skipped, done.Rows, done.Rejected
		} else if err := r.mayWrite(ctx, folder, t, root, source); err != nil {
			t.fail(err)
			refusal = cmp.Or(refusal, t.err)
		} else {
			todo = append(todo, t)
		}
	}
	if r.KeepGoing {
		refusal = r.failures()
	}
	if r.DryRun {
		return refusal
	}
	if len(todo) > 0 || refusal != nil {
		if err := folder.MarkUnfinished(ctx); err != nil {
			return err
		}
	}
	if refusal != nil && !r.KeepGoing {
		return refusal
	}
	if err := folder.Sweep(ctx); err != nil {
		r.voice.warn(r.report, "leftovers of killed runs may remain: "+err.Error())
	}

	err = refusal
	if len(todo) > 0 {
		err = r.redo(ctx, folder, all, todo, func(t *task) ledger.Source { return r.sourceOf(t, root, settings) })
	}
	if r.Rejects != "" && ctx.Err() == nil {
		err = errors.Join(err, r.gatherRejects(ctx))
	}
	if err != nil {
		return err
	}
	return folder.MarkSuccess(ctx)
}

func (r *runner) warnOfFolder(folder *ledger.Ledger, all []plan.File, settings string) {
	if len(all) == 0 {
		r.voice.warn(r.report, "the input holds no files (names that start with . or _ are passed over)")
	}
	names := map[string]bool{}
	for _, file := range all {
		names[file.Name] = true
	}
	if outdated := folder.Outdated(names, settings); outdated != nil {
		r.voice.warn(r.report, "these outputs have no input in this run, and stay as other settings made them: "+columns.List(outdated))
	}
}

func (r *runner) redo(ctx context.Context, folder *ledger.Ledger, all []plan.File, todo []*task, source func(*task) ledger.Source) error {
	if err := r.settleFolderTypes(ctx, folder, all, todo); err != nil {
		return err
	}
	names := make([]string, len(todo))
	for i, t := range todo {
		names[i] = t.Name
	}
	return folder.Writing(ctx, names, func() error {
		return r.enrichAll(ctx, todo, func(t *task, output store.Info) error {
			counts := ledger.Counts{Rows: t.Rows, WithoutHeight: t.withoutHeight, Rejected: t.Rejected}
			return folder.Record(ctx, t.Name, source(t), output, counts)
		})
	})
}
