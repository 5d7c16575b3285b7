package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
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
		Example: `  reblock solve feed.zip --fit --shifts=-2,0,2
  reblock solve feed.zip --fit --battery 350 --reserve 70 --charger depot=150:8
  reblock solve weekday.json --json > schedule.json
  reblock solve weekday.json --exact --time-limit 1m`,
		Args: cobra.ExactArgs(1),
	}
	in, options := addInputFlags(cmd), addSolverFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the schedule instead of a summary")
	cmd.Flags().BoolVar(&keepBlocks, "keep-blocks", false, "start from the agency's own blocks, and change one only for a gain that is named")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		started := time.Now()
		input, err := in.load(args[0])
		if err != nil {
			return err
		}
		t := input.Timetable
		if t != nil && unfitted(t) {
			fmt.Fprintln(cmd.ErrOrStderr(), "note: no rule limits a block's length or asks for rests: for blocks that a garage would run, try --fit")
		}
		var diesel *timetable.Schedule
		if t != nil && hasBatteries(t) && !asJSON {
			diesel = solveOnDiesel(cmd.Context(), t, *options)
		}
		if options.TimeLimit > 0 { // reading counts too
			options.TimeLimit = max(time.Nanosecond, options.TimeLimit-time.Since(started))
		}
		meter := startMeter(cmd.ErrOrStderr(), options)
		s, err := solve(cmd.Context(), input, *options, keepBlocks)
		meter.stop()
		if err != nil {
			return inFile(args[0], err)
		}
		printNotes(cmd.ErrOrStderr(), s, "")
		if asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(s)
		}
		_, err = io.WriteString(cmd.OutOrStdout(), summary(t, s, diesel, time.Since(started)))
		return err
	}
	return cmd
}

// unfitted reports whether an agency's timetable has none of the rules that --fit always writes.
func unfitted(t *timetable.Timetable) bool {
	limited := slices.ContainsFunc(t.VehicleTypes, func(v timetable.VehicleType) bool { return v.MaxBlockMinutes > 0 || v.Rest != nil })
	return t.Source != nil && !limited && t.Rules.MaxBlockMinutes == 0 && t.Rules.Rest == nil
}

// printNotes prints what a solve has to say. Among several days, when names this one, as in " on 20270105".
func printNotes(w io.Writer, s *timetable.Schedule, when string) {
	for _, note := range s.Notes {
		fmt.Fprintf(w, "note%s: %s\n", when, note)
	}
	if s.Energy != nil {
		for _, warning := range s.Energy.Warnings {
			fmt.Fprintf(w, "warning%s: %s\n", when, warning)
		}
	}
}

func solve(ctx context.Context, input *feed.Input, o solver.Options, keepBlocks bool) (*timetable.Schedule, error) {
	switch t := input.Timetable; {
	case keepBlocks:
		return solveKeepingBlocks(ctx, t, o)
	case t == nil:
		return solver.SolveMatrix(ctx, input.Matrix, o)
	default:
		return solver.Solve(ctx, t, o)
	}
}

func solveKeepingBlocks(ctx context.Context, t *timetable.Timetable, o solver.Options) (*timetable.Schedule, error) {
	theirs := agency.Schedule(t)
	if theirs == nil {
		return nil, errors.New("--keep-blocks needs the agency's blocks, and no trip has one")
	}
	s, err := warmstart.New().Resolve(ctx, warmstart.Request{Timetable: agency.Steer(t), Published: theirs, Options: o})
	if err != nil {
		return nil, err
	}
	return agency.Keep(ctx, t, s)
}
