package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/pipeline/internal/plan"
)

// Run does a job. It returns a report whether or not it fails, and no goroutine
// of its own outlives it.
//
// One input goes to one output file. Several inputs, a folder or a glob go to an
// output folder, where a rerun does only what has changed. Each output is whole
// or absent, also when the context is cancelled.
func Run(ctx context.Context, job Job) (*Report, error) {
	r := newRunner(job)
	if err := job.checkSchemes(); err != nil {
		return r.finish(ctx, err)
	}
	if err := cmp.Or(r.checkSideFiles(job.Inputs...), r.checkReplaceable(ctx)); err != nil {
		return r.finish(ctx, err)
	}
	report, err := r.finish(ctx, guard(func() error { return r.run(ctx) }))
	if job.Report != "" && !r.reportIsData {
		if saveErr := report.save(ctx, r.files, job.Report); saveErr != nil {
			err = errors.Join(err, fmt.Errorf("--report: %w", saveErr))
		}
	}
	return report, err
}

// runner is a job in progress.
type runner struct {
	checkedJob
	files  *store.Store
	recipe *recipe
	dest   destination
	pool   *pool
	voice  voice
	tasks  []*task
	// folderTypes is the one schema of a folder's text files, or nil.
	folderTypes  map[string]csv.Type
	toFolder     bool
	reportIsData bool
	report       *Report
	start        time.Time
}

// task is one input and what becomes of it.
type task struct {
	plan.File
	FileReport
	// rejects is where its lines that are no records go, if anywhere.
	rejects       string
	replace       bool
	withoutHeight int64
	bytesDone     int64
	err           error
}

func (t *task) fail(err error) {
	t.err = inFile(t.Input, err)
	t.State, t.Error = failed, t.err.Error()
}

func newRunner(job Job) *runner {
	r := &runner{files: &store.Store{Stdin: job.Stdin, Stdout: job.Stdout}, start: time.Now()}
	r.Job, r.voice.job = job, &r.Job
	r.report = &Report{Format: reportFormat, Version: Version(), Statuses: map[string]int64{}, Files: []FileReport{}}
	return r
}

// prepare checks the settings, and loads what they name.
func (r *runner) prepare(ctx context.Context) (err error) {
	if r.checkedJob, err = r.check(); err != nil {
		return err
	}
	if r.recipe, err = newRecipe(ctx, r.files, r.Settings); err != nil {
		return err
	}
	r.report.Model, r.pool = r.recipe.Model, newPool(r.Workers)
	r.voice.warn(r.report, r.recipe.warnings...)
	return nil
}

func (r *runner) run(ctx context.Context) error {
	if err := r.prepare(ctx); err != nil {
		return err
	}
	all, err := r.plan(ctx)
	if err != nil {
		return err
	}
	if r.toFolder {
		return r.runFolder(ctx, all)
	}
	return r.runSingle(ctx, r.tasks[0])
}

func (r *runner) runSingle(ctx context.Context, t *task) error {
	t.rejects, t.replace = r.Rejects, r.Overwrite
	if _, err := r.files.Stat(ctx, t.Target); err == nil && !r.dest.isStream && !t.replace {
		t.fail(fmt.Errorf("the output %q already exists: give --overwrite to replace it", t.Target))
		return t.err
	}
	if r.DryRun {
		return nil
	}
	// What a killed run left does no harm, so failing to clear it stops nothing.
	_ = r.files.SweepFile(ctx, t.Target)
	return r.enrichAll(ctx, r.tasks, func(*task, store.Info) error { return nil })
}

// enrichAll keeps enough files open to feed the pool while others wait for the
// disk. An open file holds buffers of up to about its size, so large ones count for more.
func (r *runner) enrichAll(ctx context.Context, tasks []*task, done func(*task, store.Info) error) error {
	const smallFile, largeFile, mostFiles = 2 << 20, 32 << 20, 256
	room := semaphore.NewWeighted(int64(cap(r.pool.inFlight)) * largeFile / 2)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(mostFiles)

	for _, t := range tasks {
		r.voice.total += t.Source.Size
	}
	for _, t := range tasks {
		weight := min(max(t.Source.Size, smallFile), largeFile)
		if room.Acquire(groupCtx, weight) != nil {
			break
		}
		group.Go(func() error {
			defer room.Release(weight)
			err := guard(func() error {
				output, err := r.enrichFile(groupCtx, t)
				if err != nil {
					return err
				}
				return done(t, output)
			})
			r.voice.advance(t, max(t.Source.Size, t.bytesDone))
			switch {
			case err == nil:
				t.State = written
			case groupCtx.Err() == nil:
				t.fail(err)
			}
			if r.KeepGoing {
				return nil
			}
			return t.err
		})
	}
	err := group.Wait()
	if err != nil && len(r.tasks) > 1 {
		err = fmt.Errorf("%w\nthat stopped the job; --keep-going would do the other files, and a quoted glob as the input picks some", err)
	}
	return cmp.Or(err, r.failures(), ctx.Err())
}

// failures sums up the files that failed under KeepGoing.
func (r *runner) failures() error {
	const most = 10
	var causes []string
	for _, t := range r.tasks {
		if t.err != nil {
			causes = append(causes, t.Error)
		}
	}
	n := len(causes)
	if n == 0 {
		return nil
	}
	if n > most {
		causes = append(causes[:most], fmt.Sprintf("and %d more, which --report lists", n-most))
	}
	return fmt.Errorf("%w (%d of %d):\n%s", ErrFilesFailed, n, len(r.tasks), strings.Join(causes, "\n"))
}

func (r *runner) finish(ctx context.Context, err error) (*Report, error) {
	if r.pool != nil {
		r.pool.close()
	}
	r.voice.sumUp()
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	for _, t := range r.tasks {
		if t.State == planned && !r.DryRun {
			t.State, t.Error = failed, "the run stopped before this file was done"
		}
		r.report.add(t.FileReport)
	}
	if err != nil {
		r.report.Error = err.Error()
	}
	r.report.Seconds = time.Since(r.start).Seconds()
	return r.report, err
}
