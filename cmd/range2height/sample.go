package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/range2height/range2height/pipeline"
)

func newSample() *cobra.Command {
	var sample pipeline.Sample
	rows := 1000
	command := &cobra.Command{
		Use:   "sample -o OUTPUT",
		Short: "Write synthetic detections",
		Long:  "Write synthetic detections of aircraft, in metres and degrees, to try enrich on.",
		Example: `  range2height sample -o detections.csv
  range2height sample -o airborne.parquet --rows 100000 --airborne`,
		Args: noArguments,
	}
	addOutputFlags(command, &sample.Output, "a file")
	addGroup(command, "Detections", func(flags *pflag.FlagSet) {
		parsed(flags, &rows, "rows", atLeast(0), "`N` rows (default 1000)")
		flags.Uint64Var(&sample.Seed, "seed", 1, "the same seed `S` gives the same rows")
		flags.BoolVar(&sample.Airborne, "airborne", false, "an antenna height for each row, instead of four sites")
	})
	console := addConsole(command)
	console.unit = "rows"

	command.RunE = func(command *cobra.Command, _ []string) error {
		if err := checkTerminal(sample.Output); err != nil {
			return err
		}
		sample.Rows, sample.Progress = int64(rows), console.progress()
		err := sample.Write(command.Context())
		console.endProgress()
		if err == nil && sample.Path != "-" {
			console.note(fmt.Sprintf("wrote %s rows to %s", grouped(sample.Rows), printable(sample.Path)))
		}
		return err
	}
	return command
}
