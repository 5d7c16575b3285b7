package timetable

import (
	"fmt"
	"slices"
)

// Assemble turns runs into a priced schedule, with no bound. It fails with a
// [Problems] if they break a rule.
func (x *Index) Assemble(runs []Run, unassigned []Unassigned) (*Schedule, error) {
	c := newChecker(x)
	for i, run := range runs {
		unknown := func(v Visit) bool { return x.Trip(v.Trip) == nil }
		if len(run.Trips) == 0 || x.Depot(run.Depot) == nil || slices.ContainsFunc(run.Trips, unknown) {
			c.run(item{"blocks", i, run.ID}, run) // it cannot be laid out, and this says why
			return nil, c.problems
		}
	}
	s := &Schedule{Timetable: x.timetable.ID, Status: Feasible, Blocks: make([]Block, len(runs)), Unassigned: []Unassigned{}}
	if len(unassigned) > 0 {
		s.Status, s.Unassigned = Incomplete, unassigned
	}
	for i, run := range runs {
		s.Blocks[i] = Block{ID: run.ID, Depot: run.Depot, VehicleType: run.VehicleType, Legs: x.layOut(run)}
	}
	var err error
	if s.Figures, err = c.schedule(s); err != nil {
		return nil, err
	}
	x.explainShifts(s, c)
	return s, nil
}

// layOut gives a run its legs. A vehicle leaves its depot as late as it
// can, and drives on as soon as a trip ends.
func (x *Index) layOut(run Run) []Leg {
	garage := x.Depot(run.Depot).Place
	legs := make([]Leg, 0, len(run.Trips)+len(run.Trips)/2+2)
	var last *Trip
	var clock Time
	driveOn := func(kind, to string) {
		minutes, _, _ := x.drive(last.To, to, last.Arrive)
		legs = append(legs, Leg{Kind: kind, From: last.To, To: to, Depart: clock, Arrive: clock.Add(minutes)})
	}
	for _, visit := range run.Trips {
		trip := x.Trip(visit.Trip)
		depart := trip.Depart.Add(visit.Shift)
		if last != nil && visit.ViaDepot {
			driveOn(PullIn, garage)
		}
		if last == nil || visit.ViaDepot {
			minutes, _, _ := x.drive(garage, trip.From, trip.Depart)
			legs = append(legs, Leg{Kind: PullOut, From: garage, To: trip.From, Depart: depart - Time(minutes.Seconds()), Arrive: depart})
		} else if last.To != trip.From {
			driveOn(DeadheadLeg, trip.From)
		}
		last, clock = trip, trip.Arrive.Add(visit.Shift)
		legs = append(legs, Leg{Kind: TripLeg, Trip: trip.ID, From: trip.From, To: trip.To, Depart: depart, Arrive: clock, Shift: visit.Shift})
	}
	driveOn(PullIn, garage)
	return legs
}

// legs checks that a block's legs carry out its run, which is sound. Empty
// legs may be driven at any time that fits.
func (c *checker) legs(at item, b *Block) {
	garage := c.Depot(b.Depot).Place
	place, parked := garage, true
	for i := range b.Legs {
		leg := &b.Legs[i]
		var fault string
		switch {
		case parked != (leg.Kind == PullOut):
			fault = "a block starts with a pull_out, and has one after each pull_in and nowhere else"
		case leg.From != place:
			fault = fmt.Sprintf("starts at %.80q, but the vehicle is at %q", leg.From, place)
		case i > 0 && leg.Depart < b.Legs[i-1].Arrive:
			fault = fmt.Sprintf("leaves at %s, before the leg before it ends", leg.Depart)
		case i > 0 && parked && leg.Depart < b.Legs[i-1].Arrive.Add(c.timetable.Rules.MinDepotStay):
			fault = "leaves the depot before min_depot_stay is over"
		case leg.Kind == TripLeg:
			trip := c.Trip(leg.Trip)
			if leg.From != trip.From || leg.To != trip.To || leg.Depart != trip.Depart.Add(leg.Shift) || leg.Arrive != trip.Arrive.Add(leg.Shift) {
				fault = fmt.Sprintf("trip %q, moved %s min, runs from %q at %s to %q at %s",
					trip.ID, leg.Shift, trip.From, trip.Depart.Add(leg.Shift), trip.To, trip.Arrive.Add(leg.Shift))
			}
		default:
			fault = c.emptyLeg(b.Legs, i, garage)
		}
		if fault != "" {
			c.problems.add(item{at.field("legs"), i, ""}.String(), "%s", fault)
			return
		}
		place, parked = leg.To, leg.Kind == PullIn
	}
	if !parked {
		c.problems.add(at.String(), "does not end with a pull_in")
	}
}

func (c *checker) emptyLeg(legs []Leg, i int, garage string) (fault string) {
	tripAt := func(i int) *Trip {
		if i < 0 || i >= len(legs) || legs[i].Kind != TripLeg {
			return nil
		}
		return c.Trip(legs[i].Trip)
	}
	leg, before, after := &legs[i], tripAt(i-1), tripAt(i+1)
	var to string
	var at Time
	switch {
	case leg.Kind == PullOut && after != nil:
		to, at = after.From, after.Depart
	case leg.Kind == DeadheadLeg && before != nil && after != nil:
		to, at = after.From, before.Arrive
	case leg.Kind == PullIn && before != nil:
		to, at = garage, before.Arrive
	default:
		return fmt.Sprintf("a leg of kind %.40q cannot stand here: empty legs lead to or from trips", leg.Kind)
	}
	if leg.To != to {
		return fmt.Sprintf("goes to %.80q, but must go to %q", leg.To, to)
	}
	if need, _, _ := c.drive(leg.From, to, at); (leg.Arrive.Sub(leg.Depart) - need).abs() >= 1.0/60 {
		return fmt.Sprintf("takes %s min, but the drive takes %s", leg.Arrive.Sub(leg.Depart), need)
	}
	return ""
}
