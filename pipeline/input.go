package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/range2height/range2height/io/csv"
	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/io/table"
)

// input is an opened file, with a reader of the format that its content tells.
type input struct {
	file   *store.Input
	format *format
	reader table.Reader
}

func openInput(ctx context.Context, files *store.Store, path string, text csv.Options) (*input, error) {
	file, err := files.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	in := &input{file: file, format: textFormat}
	err = guard(func() error {
		head, err := file.Peek(8)
		if err != nil {
			return err
		}
		if len(head) == 0 {
			return errors.New("it is empty")
		}
		for _, f := range formats {
			for _, magic := range f.magics {
				if bytes.HasPrefix(head, []byte(magic)) {
					in.format = f
				}
			}
		}
		text.Final = text.Final || file.Info().Stream
		in.reader, err = in.format.open(file, text)
		return err
	})
	if err != nil {
		release(file)
		return nil, err
	}
	return in, nil
}

// text gives the reader of a text file, or nil.
func (in *input) text() *csv.Reader {
	reader, _ := in.reader.(*csv.Reader)
	return reader
}

func (in *input) bind(r *recipe) (*binding, error) {
	var renamed map[int]string
	if text := in.text(); text != nil {
		renamed = text.Describe().Renamed
	}
	return r.bind(in.reader.Schema(), renamed, in.file.Info().Path)
}

// warnings are the reader's guesses so far.
func (in *input) warnings() []string {
	if text := in.text(); text != nil {
		return text.Describe().Warnings
	}
	return nil
}

func (in *input) close() {
	release(in.reader)
	release(in.file)
}

// release closes what has nothing left to write, so a failure changes no result.
func release(c io.Closer) { _ = c.Close() }

// shown spells a path for a message.
func shown(path string) string {
	if strings.IndexFunc(path, func(r rune) bool { return !strconv.IsPrint(r) }) >= 0 {
		return strconv.Quote(path)
	}
	return path
}

func shownInput(path string) string {
	if path == "-" {
		return "standard input"
	}
	return shown(path)
}

// inFile makes an error name the input that it is about.
func inFile(path string, err error) error {
	name := shownInput(path)
	if err == nil || strings.HasPrefix(err.Error(), name+":") || strings.Contains(err.Error(), " "+name+":") || strings.Contains(err.Error(), " "+strconv.Quote(path)+":") {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}
