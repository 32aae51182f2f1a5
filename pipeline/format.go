package pipeline

import (
	"io"
	"path"
	"slices"
	"strings"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/io/ipc"
	"github.com/range2height/range2height/io/parquet"
	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
)

// format is one row of the table of formats.
type format struct {
	name, title string
	// extensions and codecs start with the default.
	extensions, codecs []string
	// magics are the bytes that a file may start with. Text has none.
	magics []string
	open   func(*store.Input, csv.Options) (table.Reader, error)
	write  func(io.Writer, table.Layout, Output) (table.Writer, error)
	// handOn writes an input of the same format without decoding it. It may be nil.
	handOn func(table.Reader, io.Writer, table.Layout, Output) (table.Writer, error)
}

var (
	parquetFormat = &format{
		name: "parquet", title: "Parquet",
		extensions: []string{".parquet", ".parq", ".pq"}, codecs: []string{"snappy", "zstd", "gzip", "none"},
		magics: []string{"PAR1", "PARE"},
		open: func(in *store.Input, _ csv.Options) (table.Reader, error) {
			if err := in.Spool(); err != nil {
				return nil, err
			}
			return parquet.Open(in, in.Info().Size)
		},
		write: func(dst io.Writer, layout table.Layout, _ Output) (table.Writer, error) {
			return parquet.NewWriter(dst, layout)
		},
		handOn: func(reader table.Reader, dst io.Writer, layout table.Layout, _ Output) (table.Writer, error) {
			return reader.(*parquet.Reader).NewCopier(dst, layout)
		},
	}
	arrowFileFormat = &format{
		name: "arrow", title: "Arrow IPC file",
		extensions: []string{".arrow", ".feather", ".ipc"}, codecs: []string{"none", "lz4", "zstd"},
		magics: []string{"ARROW1", "FEA1"},
		open: func(in *store.Input, _ csv.Options) (table.Reader, error) {
			if err := in.Spool(); err != nil {
				return nil, err
			}
			return ipc.OpenFile(in, in.Info().Size)
		},
		write: func(dst io.Writer, layout table.Layout, _ Output) (table.Writer, error) {
			return ipc.NewFileWriter(dst, layout)
		},
	}
	arrowStreamFormat = &format{
		name: "arrows", title: "Arrow IPC stream",
		extensions: []string{".arrows"}, codecs: arrowFileFormat.codecs,
		magics: []string{"\xff\xff\xff\xff"},
		open:   func(in *store.Input, _ csv.Options) (table.Reader, error) { return ipc.OpenStream(in) },
		write: func(dst io.Writer, layout table.Layout, _ Output) (table.Writer, error) {
			return ipc.NewStreamWriter(dst, layout)
		},
	}
	textFormat = &format{
		name: "csv", title: "text",
		extensions: []string{".csv", ".tsv", ".txt", ".dat", ".log"}, codecs: []string{"none", "gzip", "zstd"},
		open: func(in *store.Input, options csv.Options) (table.Reader, error) { return csv.Open(in, options) },
		write: func(dst io.Writer, layout table.Layout, o Output) (table.Writer, error) {
			return csv.NewWriter(dst, layout, csv.WriteOptions{EscapeFormulas: o.EscapeFormulas})
		},
		handOn: func(reader table.Reader, dst io.Writer, layout table.Layout, o Output) (table.Writer, error) {
			return reader.(*csv.Reader).NewAppender(dst, layout, csv.WriteOptions{EscapeFormulas: o.EscapeFormulas})
		},
	}
	formats = []*format{parquetFormat, arrowFileFormat, arrowStreamFormat, textFormat}
)

// textCodecExtensions follow the extension of compressed text.
var textCodecExtensions = map[string]string{"gzip": ".gz", "zstd": ".zst"}

// cutExtension splits a file's name into its stem, and the format and codec that
// its extensions tell, if any.
func cutExtension(name string) (stem string, told *format, codec string) {
	for known, extension := range textCodecExtensions {
		if strings.EqualFold(path.Ext(name), extension) && codec == "" {
			name, told, codec = name[:len(name)-len(extension)], textFormat, known
		}
	}
	extension := path.Ext(name)
	for _, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(extension)) {
			return strings.TrimSuffix(name, extension), f, codec
		}
	}
	return name, told, codec
}
