package pipeline

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/pipeline/internal/plan"
	"github.com/range2height/range2height/pipeline/internal/units"
)

// Job is a run over files.
type Job struct {
	// Inputs are files, folders or globs, local or "s3://…", or "-" alone.
	Inputs []string
	Output
	Settings
	Text TextOptions

	// MaxInvalid is a number or a percentage, such as "10" or "0.5%". A file with
	// more rows that have no height fails. Without it, only a file fails in which
	// no row has one.
	MaxInvalid string
	// Rejects is a JSON Lines file for lines of text that are no records. Without
	// it, such a line fails its file.
	Rejects string
	// Report is a file for the [Report] as JSON. It is written also when the run fails.
	Report string

	// KeepGoing carries on after a file has failed.
	KeepGoing bool
	// DryRun only plans.
	DryRun bool
	// Shard is "I/N" to do the I-th of N shares of the files, counted from 0.
	Shard string
	// Workers is the size of the pool, by default the cores that may be used.
	Workers int
	// BatchRows is the size of a batch, and so of a Parquet row group that is
	// encoded. The default is 131,072.
	BatchRows int

	// Stdin is what "-" reads. Nil means the process's own.
	Stdin io.Reader
	// Notify, Warn and Progress may be nil, and are called one at a time. Notify
	// gets the columns, units and model that were taken. Progress counts bytes of
	// input, with a total of 0 where that is unknown.
	Notify, Warn func(message string)
	Progress     func(done, total int64)
}

// Output says where records go, and in what form.
type Output struct {
	// Path is a file, a folder, "s3://…" or "-".
	Path string
	// Format is parquet, arrow, arrows or csv. By default a file's extension
	// tells, a stream gets csv and a folder parquet.
	Format string
	// Compression is a codec of the format.
	Compression string
	// Overwrite allows replacing a file that a job has no record of having written.
	Overwrite bool
	// EscapeFormulas puts an apostrophe before CSV text that a spreadsheet would run.
	EscapeFormulas bool
	// Stdout is what "-" writes to. Nil means the process's own.
	Stdout io.Writer
}

// TextOptions settle what cannot be told from a text file. Zero values detect.
type TextOptions struct {
	// Delimiter is ' ' for a table aligned with spaces.
	Delimiter rune   `json:"delimiter,omitempty"`
	Decimal   rune   `json:"decimal,omitempty"`
	Encoding  string `json:"encoding,omitempty"`
	SkipLines int    `json:"skip_lines,omitempty"`
	NoHeader  bool   `json:"no_header,omitempty"`
	// Types gives columns a type by name: int64, float64, bool, date, timestamp or string.
	Types map[string]string `json:"types,omitempty"`
}

const (
	defaultBatchRows = 1 << 17
	maxBatchRows     = 1 << 24
	maxWorkers       = 1 << 12
)

// checkedJob is a job with its own settings parsed and its defaults filled in.
type checkedJob struct {
	Job
	text  csv.Options
	limit invalidLimit
	shard plan.Shard
}

func (j Job) check() (c checkedJob, err error) {
	c.Job = j
	c.Workers, c.BatchRows = cmp.Or(j.Workers, runtime.GOMAXPROCS(0)), cmp.Or(j.BatchRows, defaultBatchRows)
	switch {
	case len(j.Inputs) == 0:
		return c, usagef("no input: name a file, a folder, or - for standard input")
	case c.Workers < 1 || c.Workers > maxWorkers:
		return c, usagef("--workers %d: must be from 1 to %d", j.Workers, maxWorkers)
	case c.BatchRows < 1 || c.BatchRows > maxBatchRows:
		return c, usagef("--batch-rows %d: must be from 1 to %d", j.BatchRows, maxBatchRows)
	}
	if c.limit, err = parseLimit(j.MaxInvalid); err != nil {
		return c, err
	}
	if c.shard, err = plan.ParseShard(j.Shard); err != nil {
		return c, usageError{err}
	}
	c.text, err = j.Text.options()
	c.text.Rejects = j.Rejects != ""
	return c, err
}

var urlScheme = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]+://`)

// checkSchemes keeps a URL from being taken for a local path.
func (j Job) checkSchemes() error {
	for _, path := range append([]string{j.Path, j.Report, j.Rejects, j.Sites, j.ProfileFile}, j.Inputs...) {
		if scheme := urlScheme.FindString(path); scheme != "" && scheme != "s3://" {
			return usagef("%s: a path is local or starts with s3://; AWS_ENDPOINT_URL points that at other stores", shown(path))
		}
	}
	return nil
}

func (t TextOptions) options() (csv.Options, error) {
	options := csv.Options{
		Delimiter: t.Delimiter, Decimal: t.Decimal, Encoding: t.Encoding, SkipLines: t.SkipLines, NoHeader: t.NoHeader,
		Types: map[string]csv.Type{}, IsUnit: units.Is,
	}
	for column, name := range t.Types {
		kind, err := csv.ParseType(name)
		if err != nil {
			return options, usagef("--types: %w", err)
		}
		options.Types[column] = kind
	}
	if err := options.Validate(); err != nil {
		return options, usageError{err}
	}
	return options, nil
}

// invalidLimit is --max-invalid. The zero value is the flag's absence.
type invalidLimit struct {
	text      string
	most      float64
	isPercent bool
}

func parseLimit(text string) (invalidLimit, error) {
	if text == "" {
		return invalidLimit{}, nil
	}
	digits, isPercent := strings.CutSuffix(text, "%")
	most, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil || !(most >= 0) || isPercent && most > 100 || !isPercent && most != float64(int64(most)) {
		return invalidLimit{}, usagef("--max-invalid %q: give a number of rows, or a percentage from 0%% to 100%%", text)
	}
	return invalidLimit{text, most, isPercent}, nil
}

// exceededEarly reports whether no further rows could bring a file within the limit.
func (l invalidLimit) exceededEarly(withoutHeight int64) bool {
	return l.text != "" && !l.isPercent && float64(withoutHeight) > l.most
}

func (l invalidLimit) check(rows, withoutHeight int64) error {
	switch {
	case l.exceededEarly(withoutHeight) || l.isPercent && 100*float64(withoutHeight) > l.most*float64(rows):
		return fmt.Errorf("%w: %d of the %d read, and --max-invalid is %s", ErrTooManyInvalid, withoutHeight, rows, l.text)
	case l.text == "" && rows > 0 && withoutHeight == rows:
		return fmt.Errorf("%w: none of %d has one; check the columns and their units, or give --max-invalid 100%% to write them anyway", ErrTooManyInvalid, rows)
	}
	return nil
}
