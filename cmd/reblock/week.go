package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/internal/week"
	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

func weekCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "week FEED [--format gtfs|tods] [--out PATH]",
		Short: "Block every date of a GTFS feed, and write it as one feed",
		Long: `Finds the feed's distinct service days, solves each, and lists them. With --out
it writes the feed with blocks on every date, or TODS supplements to it.

Days with the same trips under other ids are solved once. Every other day starts
from the blocks of the one most like it, and keeps them where that costs little.
The flags hold for each day, --time-limit too.`,
		Example: `  reblock week feed.zip --fit --out blocked.zip
  reblock week feed.zip --depots depots.csv --format tods --out tods/`,
		Args: cobra.ExactArgs(1),
	}
	e := &exporter{in: addInputFlags(cmd), options: addSolverFlags(cmd), cmd: cmd}
	formats := []string{string(export.GTFS), string(export.TODS)}
	f := cmd.Flags()
	f.StringVar(&e.format, "format", formats[0], "the `format`: gtfs or tods")
	f.StringVar(&e.out, "out", "", "the `path` to write; one with no extension is a folder")
	_ = f.MarkHidden("date")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		switch {
		case !slices.Contains(formats, e.format):
			return fmt.Errorf("unknown format %q: write gtfs or tods", e.format)
		case f.Changed("date"):
			return errors.New("week takes every date: for one, use export")
		case sameFile(args[0], e.out):
			return fmt.Errorf("%s is the feed being read: write to another path", e.out)
		}
		return e.runWeek(args[0])
	}
	return cmd
}

func (e *exporter) runWeek(path string) error {
	o, err := e.in.options()
	if err != nil {
		return err
	}
	read, err := readPath(path, o, feed.OpenDays, feed.ReadDays)
	if err != nil {
		return err
	}
	days := week.Days(read)
	e.in.warn(path, week.Warnings(days, e.in.imports.allWarnings))
	if err := week.Solve(e.cmd.Context(), days, e.solveDay); err != nil {
		return inFile(path, err)
	}
	listing := e.cmd.OutOrStdout()
	if e.out == "-" {
		listing = e.cmd.ErrOrStderr()
	}
	if err := listDays(listing, week.Summaries(days)); err != nil || e.out == "" {
		return err
	}
	request := e.request()
	request.Feed, request.FeedPath = feedAt(path)
	return e.save(true, func(w io.Writer) error {
		warnings, err := export.WriteDays(w, request, week.Exports(days))
		e.warn(warnings)
		return err
	})
}

func (e *exporter) solveDay(ctx context.Context, request warmstart.Request) (*timetable.Schedule, error) {
	stderr, date := e.cmd.ErrOrStderr(), request.Timetable.Source.Date
	fmt.Fprintf(stderr, "solving %s: %s\n", date, phrase.Count(len(request.Timetable.Trips), "trip"))
	request.Options = *e.options
	s, err := warmstart.New().Resolve(ctx, request)
	if err != nil {
		return nil, err
	}
	printNotes(stderr, s, " on "+date)
	return s, nil
}

func listDays(w io.Writer, days []week.Summary) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "days\tdates\tfirst\tlast\ttrips\tvehicles\tat least\tunassigned\tcost")
	for _, d := range days {
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%d\t%d\t%d\t%d\t%.2f\n",
			d.Weekdays, len(d.Dates), d.Dates[0], d.Dates[len(d.Dates)-1], d.Trips, d.Vehicles, d.VehiclesBound, d.Unassigned, d.Cost)
	}
	return table.Flush()
}
