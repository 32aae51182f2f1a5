package pipeline

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/pipeline/internal/ledger"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

// plan makes this shard's tasks, and returns the files of all shards.
func (r *runner) plan(ctx context.Context) ([]plan.File, error) {
	inputs, err := plan.Resolve(ctx, r.files, r.Inputs)
	if err != nil {
		return nil, err
	}
	if r.toFolder, err = r.goesToFolder(ctx, inputs); err != nil {
		return nil, err
	}
	if r.dest, err = r.settle(ctx, r.files, r.toFolder); err != nil {
		return nil, err
	}

	var all []plan.File
	if r.toFolder {
		all, err = plan.Tree(ctx, r.files, inputs, r.Path, r.dest.nameFor, r.notInputs())
	} else {
		all, err = plan.Single(ctx, r.files, inputs[0], r.Path)
	}
	if errors.Is(err, plan.ErrCollision) && !r.DryRun {
		err = errors.Join(err, ledger.Withdraw(ctx, r.files, r.Path, r.shard))
	}
	if err != nil {
		return nil, err
	}
	if err := r.checkOverlaps(all); err != nil {
		return nil, err
	}
	for _, file := range all {
		if r.shard.Has(file.Name) {
			r.tasks = append(r.tasks, &task{File: file, FileReport: FileReport{Input: file.Source.Path, Output: file.Target, State: planned}})
		}
	}
	return all, nil
}

func (r *runner) goesToFolder(ctx context.Context, inputs []plan.Input) (bool, error) {
	if r.Path == "" {
		return false, nil
	}
	output, err := r.files.Stat(ctx, r.Path)
	isFolder := err == nil && output.Dir || strings.HasSuffix(r.Path, "/")
	many := len(inputs) > 1 || inputs[0].Dir
	_, named, _ := cutExtension(r.Path)
	switch {
	case (many || isFolder) && slices.ContainsFunc(inputs, func(in plan.Input) bool { return in.Stream }):
		return false, usagef("a pipe must be the only input, and go to one file: give -o a file's name")
	case many && !isFolder && (err == nil || named != nil):
		return false, usagef("several inputs go to a folder, one output each, and %s is not one: give -o a name that ends in /", shown(r.Path))
	case !many && !isFolder && r.Shard != "":
		return false, usagef("--shard splits the files of a job: give -o a folder")
	case (many || isFolder) && slices.ContainsFunc(inputs, func(in plan.Input) bool { return in.Dir && in.Pattern == "" && sameFile(in.Path, r.Path) }):
		return false, usagef("the output folder %s is the input: give -o another", shown(r.Path))
	}
	return many || isFolder, nil
}

// checkOverlaps makes sure that nothing is written over something that is read.
func (r *runner) checkOverlaps(all []plan.File) error {
	read := map[string]bool{}
	for _, file := range all {
		read[file.CanonicalSource] = true
	}
	for _, table := range r.tables() {
		read[store.Canonical(table)] = true
	}
	for _, file := range all {
		if !r.dest.isStream && read[file.CanonicalTarget] || !r.toFolder && store.Same(file.Source.Path, file.Target) {
			return usagef("the output %s is an input: give -o another name", shown(file.Target))
		}
	}
	if !r.toFolder || (r.Report == "" || isJSON(r.Report)) && (r.Rejects == "" || isJSON(r.Rejects)) {
		return nil
	}
	var paths []string
	for _, file := range all {
		paths = append(paths, file.Source.Path, file.Target)
	}
	return r.checkSideFiles(paths...)
}
