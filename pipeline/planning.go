package pipeline

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/store"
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
	if err != nil {
		return nil, err
	}
	tasks := []*task{}
	for _, file := range all {
		if r.shard.Has(file.Name) {
			tasks = append(tasks, &task{File: file, FileReport: FileReport{Input: file.Source.Path, Output: file.Target, State: planned}})
		}
	}
	if err := r.checkOverlaps(all); err != nil {
		return nil, err
	}
	r.tasks = tasks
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

// tables are the files that the settings name.
func (r *runner) tables() []string {
	return slices.DeleteFunc([]string{r.Sites, r.ProfileFile}, func(path string) bool { return path == "" })
}

// notInputs are the job's own files, which are passed over in an input folder.
// A report or rejects file with another name than JSON's may be a log given by mistake.
func (r *runner) notInputs() []string {
	paths := r.tables()
	for _, side := range []string{r.Report, r.Rejects} {
		if isJSON(side) {
			paths = append(paths, side)
		}
	}
	return paths
}

func isJSON(name string) bool {
	return slices.Contains([]string{".json", ".jsonl", ".ndjson"}, strings.ToLower(path.Ext(name)))
}

func sameFile(a, b string) bool {
	return a != "-" && b != "-" && (store.Same(a, b) || store.Canonical(a) == store.Canonical(b) && !strings.HasPrefix(a, "/dev/"))
}

// checkSideFiles keeps the report and the rejects from replacing anything else of the job.
func (r *runner) checkSideFiles(inputs ...string) error {
	others := slices.Concat(inputs, r.tables(), []string{r.Path})
	for _, side := range []struct{ flag, path string }{{"--rejects", r.Rejects}, {"--report", r.Report}} {
		if side.path == "" {
			continue
		}
		if side.path == "-" && slices.Contains(others[len(inputs):], "-") {
			return usagef("%s -: standard output is taken; give a file", side.flag)
		}
		if slices.ContainsFunc(others, func(other string) bool { return sameFile(side.path, other) }) {
			r.reportIsData = true
			return usagef("%s %s would replace another file of the job: give it a name of its own, such as run.json", side.flag, shown(side.path))
		}
		others = append(others, side.path)
	}
	return nil
}

// checkOverlaps makes sure that nothing is written over something that is read.
func (r *runner) checkOverlaps(all []plan.File) error {
	var paths []string
	read := map[string]bool{}
	for _, file := range all {
		read[file.CanonicalSource] = true
		paths = append(paths, file.Source.Path, file.Target)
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
	return r.checkSideFiles(paths...)
}
