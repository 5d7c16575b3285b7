package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

// The comparison with diesel takes at most one part in dieselParts of the time limit.
const dieselParts = 4

// solveOnDiesel solves the same timetable with no limit of range. It is nil if that fails,
// as when a lock cannot do without its detours.
func solveOnDiesel(ctx context.Context, t *timetable.Timetable, o solver.Options) *timetable.Schedule {
	diesel := *t
	diesel.VehicleTypes, diesel.Locks, diesel.Chargers = slices.Clone(t.VehicleTypes), slices.Clone(t.Locks), nil
	for i := range diesel.VehicleTypes {
		diesel.VehicleTypes[i].Battery = nil
	}
	for i := range diesel.Locks {
		diesel.Locks[i].Charges = nil
	}
	if o.TimeLimit > 0 {
		o.TimeLimit = max(time.Nanosecond, o.TimeLimit/dieselParts)
	}
	o.Exact = false
	s, err := solver.Solve(ctx, &diesel, o)
	if err != nil {
		return nil
	}
	return s
}

// energy writes the electric side of a schedule. Diesel may be nil.
func (r *report) energy(t *timetable.Timetable, s, diesel *timetable.Schedule) {
	e := s.Energy
	if e == nil || !hasBatteries(t) {
		return
	}
	r.WriteString("\n")
	r.line("electric", "%d of the %d vehicles", e.Vehicles, s.Vehicles)
	r.line("on diesel", "%s", rangeCost(s, diesel))
	if e.Vehicles == 0 {
		return
	}
	r.line("energy", "%.0f kWh, of which %.0f are charged during the day in %s", e.UsedKWh, e.ChargedKWh, phrase.Count(s.ChargeStops, "stop"))
	r.line("lowest charge", "%.1f kWh; no battery falls below %d%%", e.LowestKWh, int(100*e.LowestShare))
	for i, use := range e.Chargers {
		of := ""
		if count := t.Chargers[i].Count; count != nil {
			of = fmt.Sprintf(" of %d", *count)
		}
		r.line("charger", "%q: %s, %s, %.0f kWh, at most %d%s at once", use.ID, phrase.Count(use.Charges, "charge"), phrase.Hours(float64(use.Minutes)), use.KWh, use.Peak, of)
	}
}

func rangeCost(electric, diesel *timetable.Schedule) string {
	switch {
	case diesel == nil:
		return "not known: the timetable could not be solved without its batteries"
	case len(diesel.Unassigned) != len(electric.Unassigned):
		return fmt.Sprintf("%s, with %d trips unassigned against %d", phrase.Count(diesel.Vehicles, "vehicle"), len(diesel.Unassigned), len(electric.Unassigned))
	case diesel.Vehicles >= electric.Vehicles:
		return phrase.Count(diesel.Vehicles, "vehicle") + ", so range costs none"
	}
	return fmt.Sprintf("%s, so range costs %d more", phrase.Count(diesel.Vehicles, "vehicle"), electric.Vehicles-diesel.Vehicles)
}
