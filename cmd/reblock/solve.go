package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/agency"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

func solveCommand() *cobra.Command {
	var asJSON, keepBlocks bool
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Find the blocks for a timetable, a GTFS feed, a trip table or an .inp file",
		Long: `Find the blocks for a timetable, a GTFS feed, a trip table or an .inp file.

The solve ends when the schedule is proven within --gap of the optimum, when more
effort has stopped paying, or at --time-limit. Ctrl-C prints the best so far.`,
		Example: `  reblock solve feed.zip --shifts=-2,0,2
  reblock solve weekday.json --json > schedule.json
  reblock solve weekday.json --exact --time-limit 1m`,
		Args: cobra.ExactArgs(1),
	}
	in, options := addInputFlags(cmd), addSolverFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the schedule instead of a summary")
	cmd.Flags().BoolVar(&keepBlocks, "keep-blocks", false, "start from the agency's own blocks, and change only what is worth it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		started := time.Now()
		input, err := in.load(args[0])
		if err != nil {
			return err
		}
		if options.TimeLimit > 0 { // reading counts too
			options.TimeLimit = max(time.Nanosecond, options.TimeLimit-time.Since(started))
		}
		meter := startMeter(cmd.ErrOrStderr(), options)
		s, err := solve(cmd.Context(), input, *options, keepBlocks)
		if meter.stop(); err != nil {
			return inFile(args[0], err)
		}
		for _, note := range s.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
		}
		if asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(s)
		}
		_, err = io.WriteString(cmd.OutOrStdout(), summary(input.Timetable, s, time.Since(started)))
		return err
	}
	return cmd
}

func solve(ctx context.Context, input *feed.Input, o solver.Options, keepBlocks bool) (*timetable.Schedule, error) {
	switch t := input.Timetable; {
	case keepBlocks && (t == nil || agency.Schedule(t) == nil):
		return nil, errors.New("--keep-blocks needs the agency's blocks, and no trip has one")
	case keepBlocks:
		return warmstart.New().Resolve(ctx, warmstart.Request{Timetable: t, Published: agency.Schedule(t), Options: o})
	case t == nil:
		return solver.SolveMatrix(ctx, input.Matrix, o)
	default:
		return solver.Solve(ctx, t, o)
	}
}
