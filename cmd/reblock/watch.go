package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/follow"
)

func watchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "watch [TIMETABLE...]",
		Short: "Follow the block topics, and print each whole schedule with what changed",
		Long: `Print the current schedule of each timetable, or of those named, and then each
new one, until interrupted. Only whole schedules are printed, in rising order.`,
		Example: `  reblock watch --kafka 127.0.0.1:9092
  reblock watch --kafka 127.0.0.1:9092 weekday --json | jq -c .blocks_changed`,
	}
	asJSON := cmd.Flags().Bool("json", false, "print a line of JSON for each schedule, with all its blocks")
	connection := addKafkaFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, timetables []string) error {
		config, err := connection.config()
		if err != nil {
			return err
		}
		if len(config.Brokers) == 0 {
			return errors.New("watch reads Kafka: name the brokers with --kafka")
		}
		err = follow.Schedules(cmd.Context(), config, func(u follow.Update) error {
			if *asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(u)
			}
			_, err := fmt.Fprint(cmd.OutOrStdout(), updateText(u))
			return err
		}, timetables...)
		if cmd.Context().Err() != nil {
			return nil
		}
		return err
	}
	return cmd
}

func updateText(u follow.Update) string {
	// The quotes keep an id's control characters off the terminal.
	name, s := strconv.Quote(u.Timetable), u.Schedule
	if s == nil {
		return fmt.Sprintf("%s was deleted, with its %d blocks\n", name, len(u.Removed))
	}
	vehicles, cost, state := strconv.Itoa(s.Vehicles), fmt.Sprintf("%.1f", s.Cost), s.Status
	if !s.Settled {
		state += ", still solving"
	}
	if len(s.Unassigned) > 0 {
		state += fmt.Sprintf(", unassigned trips: %d", len(s.Unassigned))
	}
	var changes strings.Builder
	if before := u.Previous; before != nil {
		vehicles += fmt.Sprintf(" (%+d)", s.Vehicles-before.Vehicles)
		cost += fmt.Sprintf(" (%+.1f)", s.Cost-before.Cost)
		for i, ids := range [][]string{u.Added, u.Changed, u.Removed} {
			if len(ids) > 0 {
				fmt.Fprintf(&changes, "  %-8s %s\n", []string{"added", "changed", "removed"}[i], strings.Join(ids, " "))
			}
		}
	}
	return fmt.Sprintf("%s revision %d, sequence %d: vehicles %s, cost %s, %s\n%s", name, s.Revision, s.Sequence, vehicles, cost, state, &changes)
}
