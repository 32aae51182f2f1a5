package pipeline

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/store"
)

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

// checkReplaceable lets a report or rejects file replace an earlier one, and
// anything else only under Overwrite.
func (r *runner) checkReplaceable(ctx context.Context) error {
	for _, side := range []string{r.Rejects, r.Report} {
		if side == "" || isJSON(side) || r.Overwrite {
			continue
		}
		if info, err := r.files.Stat(ctx, side); err != nil || info.Stream || info.Size == 0 {
			continue
		}
		file, err := r.files.Open(ctx, side)
		if err != nil {
			return err
		}
		head, err := file.Peek(1)
		release(file)
		if err != nil || string(head) != "{" {
			return fmt.Errorf("%s is no earlier report or rejects file: give another name, or --overwrite", shown(side))
		}
	}
	return nil
}
