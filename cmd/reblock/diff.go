package main

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/diff"
	"github.com/reblock/reblock/timetable"
)

func diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Turn two timetables, feeds or tables into one edit event",
		Long: `Writes the edit event that turns OLD into NEW to the standard output. The flags
apply to both files. Where OLD is a timetable in JSON and NEW is a feed or a
table, what NEW cannot state (rules, costs, depots, locks) stays as in OLD.`,
		Example: `  reblock diff march.zip april.zip --id weekday > edit.json
  reblock diff weekday.json trips.xlsx | reblock send -`,
		Args: cobra.ExactArgs(2),
	}
	in := addInputFlags(cmd)
	id := cmd.Flags().String("id", "", "the `id` of the timetable to edit (default: OLD's)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var sides [2]*timetable.Timetable
		var base *timetable.Timetable // OLD, where that is in JSON
		oldIsExport := false
		for i, path := range args {
			input, err := in.read(path, base)
			if err != nil {
				return err
			}
			// A schedule's CSV has our blocks and shifts, which only OLD can tell from edits.
			if i > 0 && input.Exported && base == nil && !oldIsExport {
				if input, err = in.read(path, sides[0]); err != nil {
					return err
				}
			}
			oldIsExport = input.Exported
			in.warn(path, input.Warnings)
			if sides[i], err = in.timetableOf(path, input); err != nil {
				return err
			}
			if input.Format == feed.JSON {
				base = sides[i]
			}
		}
		edit, err := editBetween(cmp.Or(*id, sides[0].ID), sides[0], sides[1])
		if err != nil {
			return err
		}
		fmt.Fprintln(cmd.ErrOrStderr(), summariseChanges(edit.Changes))
		return writeByLine(cmd.OutOrStdout(), edit)
	}
	return cmd
}

// editBetween gives the edit a random id. One made from its content would have
// the daemon ignore a change that is made, undone and made again.
func editBetween(id string, old, next *timetable.Timetable) (*timetable.Edit, error) {
	changes, err := diff.Changes(old, next)
	return &timetable.Edit{ID: rand.Text(), Timetable: id, Changes: changes}, err
}

// summariseChanges gives, for instance, "1 delete_trip, 2 put_trip".
func summariseChanges(changes []timetable.Change) string {
	counts := map[string]int{}
	for i := range changes {
		counts[changes[i].Op]++
	}
	var parts []string
	for _, op := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[op], op))
	}
	return cmp.Or(strings.Join(parts, ", "), "no changes")
}
