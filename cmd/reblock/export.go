package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

const mps = "mps"

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export TIMETABLE [SCHEDULE] --format gtfs|tods|csv|svg|sheets|mps --out PATH",
		Short: "Write a schedule as GTFS, TODS, CSV, SVG or block sheets, or the model as MPS",
		Long: `Checks the schedule against the timetable, which may be a feed or a table, and
writes it. Without a schedule it solves first. Give the same import flags that
the schedule was solved with.

  gtfs    the original feed, with block_id filled and shifted trips moved
  tods    supplements to that feed, with garages, pull-outs, deadheads and pull-ins
  csv     a row for each leg
  svg     a printable chart of the blocks
  sheets  HTML that prints as a page for each block
  mps     the whole arc-flow model, for a MIP solver; it takes no schedule`,
		Example: `  reblock export feed.zip schedule.json --format gtfs --out blocked.zip
  reblock export weekday.json schedule.json --feed feed.zip --format tods --out tods/
  reblock export trips.xlsx --format svg --out blocks.svg
  reblock export weekday.json --format mps --network connection --out model.mps`,
		Args: cobra.RangeArgs(1, 2),
	}
	e := &exporter{in: addInputFlags(cmd), options: addSolverFlags(cmd), cmd: cmd}
	e.in.ownUse = []string{"date", "folder", "encoding"}
	f := cmd.Flags()
	f.StringVar(&e.format, "format", "", "the `format`: gtfs, tods, csv, svg, sheets or mps")
	f.StringVar(&e.out, "out", "-", "the `path` to write; for gtfs and tods, one with no extension is a folder")
	f.StringVar(&e.feed, "feed", "", "gtfs, tods: the original `feed`, where TIMETABLE is not that feed itself")
	_ = cmd.MarkFlagRequired("format")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"gtfs", "tods", "csv", "svg", "sheets", mps}, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(_ *cobra.Command, args []string) error { return e.run(args) }
	return cmd
}

// exporter holds the flags that export and week share.
type exporter struct {
	cmd               *cobra.Command
	in                *inputFlags
	format, out, feed string
	options           *solver.Options
}

func (e *exporter) run(args []string) error {
	_, extension := export.Format(e.format).File()
	switch {
	case extension == "" && e.format != mps:
		return fmt.Errorf("unknown format %q: write gtfs, tods, csv, svg, sheets or mps", e.format)
	case e.format == mps && len(args) > 1:
		return errors.New("mps is the model of a timetable, and takes no schedule")
	case slices.ContainsFunc(append(args, e.feed), func(path string) bool { return sameFile(path, e.out) }):
		return fmt.Errorf("%s is one of the files being read: write to another path", e.out)
	}
	input, err := e.in.load(args[0])
	if err != nil {
		return err
	}
	if e.format == mps {
		return e.save(false, func(w io.Writer) error {
			if input.Matrix != nil {
				return solver.WriteMatrixMPS(w, input.Matrix)
			}
			return solver.WriteMPS(w, input.Timetable, e.options.Network)
		})
	}
	request := e.request()
	if request.Timetable, err = e.in.timetableOf(args[0], input); err != nil {
		return err
	}
	if input.Format == feed.GTFS && e.feed == "" {
		request.Feed, request.FeedPath = feedAt(args[0])
	}
	if request.Schedule, err = e.schedule(input, args[1:]); err != nil {
		return err
	}
	return e.save(extension == ".zip", func(w io.Writer) error {
		warnings, err := export.Write(w, request)
		e.warn(warnings)
		return err
	})
}

func (e *exporter) request() export.Request {
	o := e.in.imports.options
	return export.Request{Format: export.Format(e.format), FeedPath: e.feed, Folder: o.Folder, Encoding: o.Encoding, Date: o.Date, Cases: e.in.imports.cases()}
}

// feedAt gives a feed that has been read: what its pipe held, or else its path.
func feedAt(path string) ([]byte, string) {
	if data := streams[path]; data != nil {
		return data, ""
	}
	return nil, path
}

func (e *exporter) warn(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(e.cmd.ErrOrStderr(), "export:", warning)
	}
}

// schedule reads the one that is named, or else solves.
func (e *exporter) schedule(input *feed.Input, paths []string) (*timetable.Schedule, error) {
	if len(paths) == 0 {
		s, err := solver.Solve(e.cmd.Context(), input.Timetable, *e.options)
		if err != nil {
			return nil, err
		}
		printNotes(e.cmd.ErrOrStderr(), s, "")
		return s, e.cmd.Context().Err()
	}
	s, err := loadSchedule(paths[0])
	if err != nil {
		return nil, err
	}
	if !e.cmd.Flags().Changed("shifts") {
		added := allowShiftsOf(s, input.Timetable)
		if added {
			fmt.Fprintf(e.cmd.ErrOrStderr(), "note: the timetable allows no shifts, so the schedule's are taken as allowed: %v\n", input.Timetable.Rules.Shifts)
		}
	}
	if input.Format == feed.GTFS {
		e.warn(releasePromises(s, input.Timetable))
	}
	return s, nil
}

// releasePromises takes out of a feed's timetable the links and timed transfers
// that a given schedule breaks, so that it can still be exported. It returns a warning for each kind.
func releasePromises(s *timetable.Schedule, t *timetable.Timetable) (warnings []string) {
	next, shifts := map[string]string{}, map[string]timetable.Minutes{}
	for _, run := range s.Runs() {
		for i, visit := range run.Trips {
			shifts[visit.Trip] = visit.Shift
			if i > 0 && !visit.ViaDepot {
				next[run.Trips[i-1].Trip] = visit.Trip
			}
		}
	}
	var lost, missed []string
	t.Connections = slices.DeleteFunc(t.Connections, func(c timetable.Connection) bool {
		if next[c.From] != c.To {
			lost = append(lost, fmt.Sprintf("%.80q to %.80q", c.From, c.To))
		}
		return next[c.From] != c.To
	})
	for i := range t.Trips {
		trip, shift := &t.Trips[i], shifts[t.Trips[i].ID]
		if trip.MinShift != nil && shift < *trip.MinShift || trip.MaxShift != nil && shift > *trip.MaxShift {
			trip.MinShift, trip.MaxShift = nil, nil
			missed = append(missed, trip.ID)
		}
	}
	if len(lost) > 0 {
		warnings = append(warnings, fmt.Sprintf("the schedule loses %s by vehicle of transfers.txt: %s", phrase.Count(len(lost), "link"), phrase.List(lost)))
	}
	if len(missed) > 0 {
		warnings = append(warnings, fmt.Sprintf("the schedule shifts %s further than the timed transfers of transfers.txt allow: %s", phrase.Count(len(missed), "trip"), phrase.Quoted(missed)))
	}
	return warnings
}

// allowShiftsOf spares the user repeating the --shifts of the solve, for a
// timetable that states none.
func allowShiftsOf(s *timetable.Schedule, t *timetable.Timetable) (added bool) {
	if !slices.Equal(t.Rules.Shifts, timetable.DefaultRules().Shifts) {
		return false
	}
	for _, block := range s.Blocks {
		for _, leg := range block.Legs {
			if !slices.Contains(t.Rules.Shifts, leg.Shift) && len(t.Rules.Shifts) < timetable.MaxShifts {
				t.Rules.Shifts = append(t.Rules.Shifts, leg.Shift)
			}
		}
	}
	slices.Sort(t.Rules.Shifts)
	return len(t.Rules.Shifts) > 1
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y) && (x.IsDir() || x.Mode().IsRegular())
}
