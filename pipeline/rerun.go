package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/pipeline/internal/ledger"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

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
	if madeFrom.Input == "" || madeFrom.Input == source.Input {
		return nil
	}
	// An input that was moved, or compressed where it is, takes its output along.
	old := madeFrom.Input
	follows := madeFrom.Size == source.Size && madeFrom.Version == source.Version || path.Dir(old) == path.Dir(source.Input)
	if !strings.Contains(old, "://") && !filepath.IsAbs(old) {
		old = filepath.Join(root, old)
	}
	if _, err := r.files.Stat(ctx, old); follows && errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return fmt.Errorf("the output %s was made from %s: give --overwrite to replace it", shown(t.Target), shown(old))
}

// sourceOf names a local input relative to the output folder, so that the two can move together.
func (r *runner) sourceOf(t *task, root, settings string) ledger.Source {
	input := t.CanonicalSource
	if !strings.Contains(input+root, "://") {
		if relative, err := filepath.Rel(root, input); err == nil {
			input = filepath.ToSlash(relative)
		}
	}
	site, _ := plan.Partition(t.Input, r.SiteColumn)
	return ledger.Source{Input: input, Size: t.Source.Size, Version: t.Source.Version, Settings: settings, Site: site}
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
	batchRows := r.BatchRows
	if batchRows == defaultBatchRows {
		batchRows = 0
	}
	return ledger.Fingerprint(struct {
		Settings       Settings    `json:"settings"`
		Text           TextOptions `json:"text"`
		Format         string      `json:"format"`
		Compression    string      `json:"compression"`
		EscapeFormulas bool        `json:"escape_formulas,omitempty"`
		BatchRows      int         `json:"batch_rows,omitempty"`
	}{settings, r.Text, r.dest.Format, r.dest.Compression, r.EscapeFormulas, batchRows})
}
