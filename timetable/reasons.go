package timetable

import "fmt"

// explainShifts gives each shifted trip its reason. c has followed the blocks.
func (x *Index) explainShifts(s *Schedule, c *checker) {
	if s.ShiftedTrips == 0 {
		return
	}
	reasons := map[string]string{}
	for i := range s.Blocks {
		if run := s.Blocks[i].Run(); len(run.Trips) > 1 {
			x.connectionReasons(run, reasons)
		}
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
				if leg.Reason = reasons[leg.Trip]; leg.Reason == "" {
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
		breaks := func(shiftA, shiftB Minutes) bool {
			if second.ViaDepot {
				return x.shortViaDepot(x.Depot(run.Depot), a, shiftA, b, shiftB) > 0
			}
			_, fault := x.connect(a, shiftA, b, shiftB)
			return fault != ""
		}
		reason := fmt.Sprintf("lets %s connect to %s", a.ID, b.ID)
		if first.Shift < 0 && breaks(0, second.Shift) {
			reasons[a.ID] = reason
		}
		if second.Shift > 0 && breaks(first.Shift, 0) {
			reasons[b.ID] = reason
		}
	}
}

func (x *Index) otherReason(leg *Leg) string {
	for _, s := range x.Shifts(x.Trip(leg.Trip)) {
		if s == 0 {
			return "shortens a wait, or is free to move"
		}
	}
	return "may not keep its planned time"
}
