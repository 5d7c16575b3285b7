package main

import (
	"encoding/json"
	"io"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/timetable"
)

func checkCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check TIMETABLE SCHEDULE",
		Short: "Validate and price a schedule, whichever program made it",
		Long: `Validate and price a schedule, whichever program made it.

It lists every rule that the schedule breaks, and then exits with status 1.
Give it the same --shifts and import flags as the solve.`,
		Example: `  reblock check weekday.json schedule.json
  reblock solve feed.zip --shifts=-2,0,2 --json | reblock check feed.zip - --shifts=-2,0,2`,
		Args: cobra.ExactArgs(2),
	}
	in := addInputFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the figures as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		input, err := in.load(args[0])
		if err != nil {
			return err
		}
		s, err := loadSchedule(args[1])
		if err != nil {
			return err
		}
		var figures timetable.Figures
		if input.Timetable != nil {
			figures, err = timetable.Check(input.Timetable, s)
		} else {
			figures, err = input.Matrix.Check(s)
		}
		if err != nil {
			return inFile(args[1], err)
		}
		if asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(figures)
		}
		var r report
		r.line("status", "valid, with %d trips unassigned", len(s.Unassigned))
		r.line("vehicles", "%d", figures.Vehicles)
		r.figures(input.Timetable, figures)
		_, err = io.WriteString(cmd.OutOrStdout(), r.String())
		return err
	}
	return cmd
}
