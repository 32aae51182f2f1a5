package main

import (
	"bytes"
	"context"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/range2height/range2height/cmd/range2height/internal/chart"
	"github.com/range2height/range2height/io/store"
)

func newPlot() *cobra.Command {
	command := &cobra.Command{
		Use:   "plot",
		Short: "Draw the models, their rays, or a file's detections",
		Example: `  range2height plot models -o models.png
  range2height plot rays -o rays.svg
  range2height plot detections detections.csv -o detections.pdf`,
	}
	command.AddCommand(newPlotModels(), newPlotRays(), newPlotDetections())
	return command
}

type pageMaker func(ctx context.Context, args []string, console *console) (chart.Page, error)

// drawWith makes a command write the page that it makes.
func drawWith(command *cobra.Command, makePage pageMaker) *cobra.Command {
	var output string
	var overwrite bool
	addGroup(command, "Output", func(flags *pflag.FlagSet) {
		flags.StringVarP(&output, "output", "o", "", "the picture's `FILE`, ending in .png, .svg or .pdf")
		flags.BoolVar(&overwrite, "overwrite", false, "replace an existing output")
	})
	console := addConsole(command)

	command.RunE = func(command *cobra.Command, args []string) error {
		extension := strings.ToLower(path.Ext(output))
		if !chart.Knows(extension) {
			return usagef("give -o a file whose name ends in .png, .svg or .pdf")
		}
		if slices.ContainsFunc(args, func(input string) bool { return store.Same(input, output) }) {
			return usagef("the output %q is the input: give -o another name", output)
		}
		out, err := new(store.Store).Create(command.Context(), output, overwrite)
		if err != nil {
			return err
		}
		defer out.Abort()

		page, err := makePage(command.Context(), args, console)
		if err != nil {
			return err
		}
		var picture bytes.Buffer
		if err := page.Write(&picture, extension); err != nil {
			return err
		}
		if _, err := picture.WriteTo(out); err != nil {
			return err
		}
		if _, err := out.Commit(); err != nil {
			return err
		}
		console.note("output: " + output)
		return nil
	}
	return command
}

// evenly gives the n+1 values from one to another.
func evenly(from, to float64, n int) []float64 {
	values := make([]float64, n+1)
	for i := range values {
		values[i] = from + (to-from)*float64(i)/float64(n)
	}
	return values
}

func short(value float64) string { return strconv.FormatFloat(value, 'g', 7, 64) }

func orElse(given []float64, otherwise ...float64) []float64 {
	if given == nil {
		return otherwise
	}
	return given
}
