package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/internal/tradeoff"
)

func tradeoffCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "tradeoff FILE",
		Short: "Show what disturbing the timetable buys, in vehicles and cost",
		Long: `Show what disturbing the timetable buys, in vehicles and cost.

It solves at fixed times, and then with the prices of shifts and headways
multiplied by weights from 100 down to 0. It prints the schedules that no other
beats on both cost and disturbance, and draws them. It names the trips that move
wherever the fleet shrinks. The limits are for each solve.`,
		Example: "  reblock tradeoff feed.zip --shifts=-2,0,2 --out curve.svg",
		Args:    cobra.ExactArgs(1),
	}
	in, options := addInputFlags(cmd), addSolverFlags(cmd)
	cmd.Flags().StringVar(&out, "out", "tradeoff.svg", "where to write the chart")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if sameFile(args[0], out) {
			return fmt.Errorf("%s is the file being read: write to another path", out)
		}
		t, err := in.loadTimetable(args[0])
		if err != nil {
			return err
		}
		curve, err := tradeoff.Trace(cmd.Context(), t, *options, func(p tradeoff.Point, done, total int) {
			fmt.Fprintf(cmd.ErrOrStderr(), "solve %d of %d, weight %s: %d vehicles, %d trips shifted\n", done, total, p.Weight, p.Vehicles, p.ShiftedTrips)
		})
		if err != nil {
			return inFile(args[0], err)
		}
		if _, err := io.WriteString(cmd.OutOrStdout(), curve.Table()+curve.Trips()); err != nil {
			return err
		}
		if err := os.WriteFile(out, []byte(curve.SVG()), 0o644); err != nil {
			return err
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "the chart is in", out)
		return nil
	}
	return cmd
}
