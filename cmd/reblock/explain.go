package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/internal/explain"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

func explainCommand() *cobra.Command {
	var asJSON bool
	var request explain.Request
	cmd := &cobra.Command{
		Use:   "explain FILE",
		Short: "Say why the fleet is as large as it is, and what would save a bus",
		Long: `Say why the fleet is as large as it is, and what would save a bus.

It solves the timetable, and lists trips no two of which one bus can serve. Then
it looks for the smallest changes of times that each save a bus, whether or not
shifts are allowed, and checks each by a solve. Last, it solves once without each
rule. The limits are for each solve. Ctrl-C prints what it has so far.`,
		Example: "  reblock explain feed.zip --fit",
		Args:    cobra.ExactArgs(1),
	}
	in, options := addInputFlags(cmd), addSolverFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the explanation as JSON, with each suggestion's edit")
	cmd.Flags().IntVar(&request.Limit, "limit", explain.DefaultLimit, "the most `suggestions` to look for")
	cmd.Flags().BoolVar(&request.Rules, "rules", true, "say what each rule adds")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if request.Limit < 0 || request.Limit > explain.MaxLimit {
			return fmt.Errorf("--limit is %d, but must be from 0 to %d", request.Limit, explain.MaxLimit)
		}
		if request.Timetable, err = in.loadTimetable(args[0]); err != nil {
			return err
		}
		if request.Schedule, request.Solve, err = solveForVariants(cmd, request.Timetable, *options); err != nil {
			return inFile(args[0], err)
		}
		out := cmd.OutOrStdout()
		if !asJSON {
			request.Progress = func(e *explain.Explanation) { printLatest(out, e) }
		}
		e, err := explain.Explain(cmd.Context(), request)
		switch {
		case errors.Is(err, context.Canceled):
			return errors.New("interrupted before the first solve ended")
		case err != nil:
			return inFile(args[0], err)
		case asJSON:
			return json.NewEncoder(out).Encode(e)
		case len(e.Suggestions) == 0 && request.Limit > 0:
			fmt.Fprintln(out, "\nNo small change of times was found that saves a bus.")
		}
		_, err = io.WriteString(out, e.RulesText())
		return err
	}
	return cmd
}

// solveForVariants also returns a way to solve variants of the timetable from that solve's work and blocks.
func solveForVariants(cmd *cobra.Command, t *timetable.Timetable, o solver.Options) (*timetable.Schedule, explain.Solve, error) {
	var session solver.Session
	metered := o
	meter := startMeter(cmd.ErrOrStderr(), &metered)
	s, err := session.Solve(cmd.Context(), t, metered)
	meter.stop()
	if err != nil {
		return nil, nil, err
	}
	printNotes(cmd.ErrOrStderr(), s, "")
	return s, func(ctx context.Context, variant *timetable.Timetable) (*timetable.Schedule, error) {
		return session.Clone().Resolve(ctx, variant, s.Runs(), solver.Follow, o)
	}, nil
}

// printLatest prints what an explanation has just gained.
func printLatest(w io.Writer, e *explain.Explanation) {
	if len(e.Suggestions) == 0 {
		fmt.Fprint(w, e.BoundText())
		return
	}
	if len(e.Suggestions) == 1 {
		fmt.Fprintln(w, "\nEach of these saves a bus by itself:")
	}
	fmt.Fprint(w, e.SuggestionText(len(e.Suggestions)-1))
}
