// Package tradeoff traces the cost of the blocks against the disturbance of the
// timetable, as figures 5.5 and 5.6 of Desfontaines's thesis do.
package tradeoff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

// Point is one schedule, priced at the timetable's own costs.
type Point struct {
	// Weight is what the prices of shifts and headways were multiplied by to find it.
	Weight string
	timetable.Figures
	Unassigned int
	// Shifted names the trips that move, in order of departure.
	Shifted []string
}

// Disturbance is what the shifts, headways and transfers cost.
func (p Point) Disturbance() float64 { return p.Objective - p.Cost }

// Curve holds points by rising disturbance and falling cost.
type Curve []Point

// weights multiply the prices of shifts and headways, from where few trips move to where moving is free.
var weights = []float64{100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0}

// Trace solves the timetable at fixed times and under falling weights. It tells progress of each solve that has ended.
func Trace(ctx context.Context, t *timetable.Timetable, o solver.Options, progress func(p Point, done, total int)) (Curve, error) {
	x, err := timetable.NewIndex(t)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(t.Trips, func(trip timetable.Trip) bool { return len(x.Shifts(&trip)) > 1 }) {
		return nil, errors.New("no trip may move, so there is nothing to trade: add --shifts=-2,0,2")
	}
	if _, err := solver.HiGHSVersion(); err != nil {
		return nil, err
	}
	var curve Curve
	trace := func(weight string, variant *timetable.Timetable) error {
		s, err := solver.Solve(ctx, variant, o)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		figures, err := x.Check(&timetable.Schedule{Blocks: s.Blocks, Unassigned: s.Unassigned})
		if err != nil {
			return err
		}
		point := Point{weight, figures, len(s.Unassigned), shiftedTrips(s)}
		curve = append(curve, point)
		progress(point, len(curve), 1+len(weights))
		return nil
	}
	if err := trace("fixed", pinned(x)); err != nil {
		return nil, err
	}
	for _, weight := range weights {
		if err := trace(fmt.Sprint(weight), weighted(t, weight)); err != nil {
			return nil, err
		}
	}
	return curve.frontier(), nil
}

// pinned holds every trip that is not locked as near its planned time as it may be.
func pinned(x *timetable.Index) *timetable.Timetable {
	t := *x.Timetable()
	exempt := map[string]bool{}
	for _, lock := range t.Locks {
		for _, visit := range lock.Trips {
			exempt[visit.Trip] = true
		}
	}
	for _, c := range t.Connections { // they may need their shifts to hold at all
		if c.Rule == timetable.Required {
			exempt[c.From], exempt[c.To] = true, true
		}
	}
	t.Trips = slices.Clone(t.Trips)
	for i := range t.Trips {
		if trip := &t.Trips[i]; !exempt[trip.ID] {
			nearest := slices.MinFunc(x.Shifts(trip), func(a, b timetable.Minutes) int { return cmp.Compare(max(a, -a), max(b, -b)) })
			trip.Shifts = []timetable.Minutes{nearest}
		}
	}
	return &t
}

func weighted(original *timetable.Timetable, weight float64) *timetable.Timetable {
	scale := func(price float64) float64 { return min(price*weight, timetable.MaxMinuteCost) }
	t := *original
	t.Costs.ShiftMinute, t.Costs.HeadwayMinute = scale(t.Costs.ShiftMinute), scale(t.Costs.HeadwayMinute)
	t.Trips, t.Rules.Lines = slices.Clone(t.Trips), maps.Clone(t.Rules.Lines)
	for i, trip := range t.Trips {
		if trip.ShiftMinute != nil {
			t.Trips[i].ShiftMinute = new(scale(*trip.ShiftMinute))
		}
	}
	for name, line := range t.Rules.Lines {
		if line.HeadwayMinute != nil {
			line.HeadwayMinute = new(scale(*line.HeadwayMinute))
			t.Rules.Lines[name] = line
		}
	}
	return &t
}

// frontier drops each point that another matches or beats on everything.
func (c Curve) frontier() (kept Curve) {
	byCost := func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Unassigned, b.Unassigned), cmp.Compare(a.Cost, b.Cost))
	}
	slices.SortStableFunc(c, func(a, b Point) int { return cmp.Or(cmp.Compare(a.Disturbance(), b.Disturbance()), byCost(a, b)) })
	for _, p := range c {
		if len(kept) == 0 || byCost(p, kept[len(kept)-1]) < 0 {
			kept = append(kept, p)
		}
	}
	return kept
}

// Table gives a row for each point.
func (c Curve) Table() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(w, "weight\tvehicles\tcost\tdisturbance\tshifted trips\tshift min\theadway min\tunassigned\t")
	for _, p := range c {
		fmt.Fprintf(w, "%s\t%d\t%.1f\t%.1f\t%d\t%s\t%s\t%d\t\n",
			p.Weight, p.Vehicles, p.Cost, p.Disturbance(), p.ShiftedTrips, p.ShiftMinutes, p.HeadwayMinutes, p.Unassigned)
	}
	_ = w.Flush() // a strings.Builder takes everything
	return text.String()
}
