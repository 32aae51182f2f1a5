package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/range2height/range2height/io/store"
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
	if len(all) == 0 {
		r.voice.warn(r.report, "the input holds no files (names that start with . or _ are passed over)")
	}

	root := store.Canonical(r.Path)
	var todo []*task
	var refusal error
	for _, t := range r.tasks {
		t.rejects = folder.RejectsPath(t.Name)
		source := sourceOf(t, root, settings)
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
		err = r.redo(ctx, folder, all, todo, func(t *task) ledger.Source { return sourceOf(t, root, settings) })
	}
	if r.Rejects != "" && ctx.Err() == nil {
		err = errors.Join(err, r.gatherRejects(ctx))
	}
	if err != nil {
		return err
	}
	return folder.MarkSuccess(ctx)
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

// mayWrite decides whether a task may replace what stands at its output's path.
func (r *runner) mayWrite(ctx context.Context, folder *ledger.Ledger, t *task, root string, source ledger.Source) error {
	if err := folder.Admits(t.Name); err != nil || !folder.Exists(t.Name) {
		return err
	}
	if store.Same(t.Input, t.Target) {
		return fmt.Errorf("the output %s is the input, through a link", shown(t.Target))
	}
	if t.replace = true; r.Overwrite {
		return nil
	}
	madeFrom, own, err := folder.Owns(ctx, t.Name)
	if err != nil {
		return err
	}
	if !own {
		return fmt.Errorf("the output %s already exists, and is not as this job wrote it: give --overwrite to replace it", shown(t.Target))
	}
	if madeFrom == "" || madeFrom == source.Input {
		return nil
	}
	// An input that moved may take its output along. One that is still there keeps it.
	if !strings.Contains(madeFrom, "://") && !filepath.IsAbs(madeFrom) {
		madeFrom = filepath.Join(root, madeFrom)
	}
	if _, err := r.files.Stat(ctx, madeFrom); err == nil {
		return fmt.Errorf("the output %s was made from %s: give --overwrite to replace it", shown(t.Target), shown(madeFrom))
	}
	return nil
}

// sourceOf names a local input relative to the output folder, so that the two can move together.
func sourceOf(t *task, root, settings string) ledger.Source {
	input := t.CanonicalSource
	if !strings.Contains(input+root, "://") {
		if relative, err := filepath.Rel(root, input); err == nil {
			input = filepath.ToSlash(relative)
		}
	}
	return ledger.Source{Input: input, Size: t.Source.Size, Version: t.Source.Version, Settings: settings}
}

// fingerprint stands for all that shapes an output besides its input. A setting
// at its default must leave it unchanged, or a new release would redo every folder.
func (r *runner) fingerprint() (string, error) {
	settings := r.recipe.Settings
	if r.recipe.sites != nil {
		settings.Sites = r.recipe.sites.digest
	}
	if profile := settings.Model.Profile; profile != nil {
		settings.Model.Profile = &Profile{Levels: profile.Levels}
	}
	return ledger.Fingerprint(struct {
		Settings       Settings    `json:"settings"`
		Text           TextOptions `json:"text"`
		Format         string      `json:"format"`
		Compression    string      `json:"compression"`
		EscapeFormulas bool        `json:"escape_formulas,omitempty"`
		BatchRows      int         `json:"batch_rows,omitempty"`
	}{settings, r.Text, r.dest.Format, r.dest.Compression, r.EscapeFormulas, r.voice.job.BatchRows})
}
