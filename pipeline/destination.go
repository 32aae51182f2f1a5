package pipeline

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/store"
)

// destination is an output with its format and codec settled.
type destination struct {
	Output
	format   *format
	isStream bool
}

func (o Output) settle(ctx context.Context, files *store.Store, isFolder bool) (destination, error) {
	d := destination{Output: o}
	if o.Path == "" {
		return d, usagef("no output: give -o FILE, -o FOLDER, or -o - for standard output")
	}
	var codec string
	if isFolder {
		d.format = parquetFormat
	} else {
		_, d.format, codec = cutExtension(o.Path)
		// Creating the output will say what is wrong with a path that cannot be examined.
		info, err := files.Stat(ctx, o.Path)
		if d.isStream = err == nil && info.Stream; d.isStream {
			d.format = cmp.Or(d.format, textFormat)
		}
	}
	if o.Format != "" {
		at := slices.IndexFunc(formats, func(f *format) bool { return strings.EqualFold(f.name, o.Format) })
		if at < 0 {
			return d, usagef("--format %q: use parquet, arrow, arrows or csv", o.Format)
		}
		d.format = formats[at]
	}
	if d.format == nil {
		return d, usagef("cannot tell a format from the name %s: end it in .parquet, .arrow, .arrows or .csv, give --format, or end it in / for a folder", shown(o.Path))
	}

	d.Format, d.Compression = d.format.name, cmp.Or(strings.ToLower(o.Compression), codec, d.format.codecs[0])
	switch {
	case codec != "" && d.format != textFormat:
		return d, usagef("%s compresses inside the file: drop the last extension of %s, and give --compression", d.format.title, shown(o.Path))
	case codec != "" && d.Compression != codec:
		return d, usagef("--compression %s contradicts the name %s", o.Compression, shown(o.Path))
	case !slices.Contains(d.format.codecs, d.Compression):
		return d, usagef("--compression %q: for %s use %s", o.Compression, d.Format, strings.Join(d.format.codecs, ", "))
	case o.EscapeFormulas && d.format != textFormat:
		return d, usagef("--escape-formulas is for CSV output, and this is %s", d.format.title)
	}
	return d, nil
}

// nameFor gives the name in an output folder for an input of this name.
func (d destination) nameFor(input string) string {
	stem, _, _ := cutExtension(input)
	if d.format == textFormat {
		return stem + d.format.extensions[0] + textCodecExtensions[d.Compression]
	}
	return stem + d.format.extensions[0]
}
