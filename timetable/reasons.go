package timetable

import (
	"fmt"
	"slices"
)

// explainShifts gives each shifted trip its reason, once the blocks have been followed.
func (c *checker) explainShifts(s *Schedule, runs []Run) {
	if s.ShiftedTrips == 0 {
		return
	}
	x, reasons := c.index, map[string]string{}
	for _, run := range runs {
		x.connectionReasons(run, reasons)
		x.limitReasons(run, reasons)
	}
	explain := func(id, format string, other string) {
		if c.shiftOf(id) != 0 && reasons[id] == "" {
			reasons[id] = fmt.Sprintf(format, other)
		}
	}
	for i := range x.timetable.Transfers {
		t := &x.timetable.Transfers[i]
		from, to := c.shiftOf(t.From.Trip), c.shiftOf(t.To.Trip)
		wait := x.PlannedWait(t) + to - from
		if t.Penalty(wait) < t.Penalty(wait+from) {
			explain(t.From.Trip, "improves transfer %s", t.ID)
		}
		if t.Penalty(wait) < t.Penalty(wait-to) {
			explain(t.To.Trip, "improves transfer %s", t.ID)
		}
	}
	trips := x.timetable.Trips
	for _, h := range x.Headways() {
		before, after := c.shift[h.Before], c.shift[h.Trip]
		off := after - before + h.Excess
		if h.Weight > 0 && off.abs() < (off+before).abs() {
			explain(trips[h.Before].ID, "evens the headway to %s", trips[h.Trip].ID)
		}
		if h.Weight > 0 && off.abs() < (off-after).abs() {
			explain(trips[h.Trip].ID, "evens the headway from %s", trips[h.Before].ID)
		}
	}
	for _, b := range s.Blocks {
		for i := range b.Legs {
			if leg := &b.Legs[i]; leg.Shift != 0 {
				leg.Reason = reasons[leg.Trip]
				if leg.Reason == "" {
					leg.Reason = x.otherReason(leg)
				}
			}
		}
	}
}

// connectionReasons explains the shifts that a connection of the run could not do without.
func (x *Index) connectionReasons(run Run, reasons map[string]string) {
	for i := 1; i < len(run.Trips); i++ {
		first, second := run.Trips[i-1], run.Trips[i]
		if first.Shift >= 0 && second.Shift <= 0 {
			continue
		}
		a, b := x.Trip(first.Trip), x.Trip(second.Trip)
		charges := slices.ContainsFunc(run.Charges, func(c Charge) bool { return c.After == a.ID })
		breaks := func(shiftA, shiftB Minutes) bool {
			if charges {
				return true
			}
			if second.ViaDepot {
				return x.shortViaDepot(x.Depot(run.Depot), a, shiftA, b, shiftB) > 0
			}
			_, fault := x.connect(a, shiftA, b, shiftB)
			return fault != ""
		}
		reason := fmt.Sprintf("lets %s connect to %s", a.ID, b.ID)
		if charges {
			reason = fmt.Sprintf("leaves time to charge between %s and %s", a.ID, b.ID)
		}
		if first.Shift < 0 && breaks(0, second.Shift) {
			reasons[a.ID] = reason
		}
		if second.Shift > 0 && breaks(first.Shift, 0) {
			reasons[b.ID] = reason
		}
	}
}

// limitReasons explains the shifts without which the run would pass a limit on time.
func (x *Index) limitReasons(run Run, reasons map[string]string) {
	limits := x.Limits(run.VehicleType)
	if !limits.timed() {
		return
	}
	for i, visit := range run.Trips {
		if visit.Shift == 0 || reasons[visit.Trip] != "" {
			continue
		}
		unshifted := run
		unshifted.Trips = slices.Clone(run.Trips)
		unshifted.Trips[i].Shift = 0
		if rule := x.firstBreach(x.layOut(unshifted), &limits).rule; rule != "" {
			reasons[visit.Trip] = "keeps its block to the rule " + rule
		}
	}
}

func (x *Index) otherReason(leg *Leg) string {
	if slices.Contains(x.Shifts(x.Trip(leg.Trip)), 0) {
		return "shortens a wait, or is free to move"
	}
	return "may not keep its planned time"
}
