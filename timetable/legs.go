package timetable

import (
	"fmt"
	"math"
	"slices"
)

// legs checks that a block's legs carry out its run, which is sound, and then
// the rules on a whole block. Empty legs may be driven at any time that fits.
func (c *checker) legs(at item, b *Block) {
	garage := c.index.Depot(b.Depot).Place
	place, parked := garage, true
	var pulledIn Time
	for i := range b.Legs {
		leg := &b.Legs[i]
		var fault string
		switch {
		case leg.Kind != ChargeLeg && parked != (leg.Kind == PullOut):
			fault = "a block starts with a pull_out, and has one after each pull_in and nowhere else"
		case leg.From != place:
			fault = fmt.Sprintf("starts at %.80q, but the vehicle is at %q", leg.From, place)
		case i > 0 && leg.Depart < b.Legs[i-1].Arrive:
			fault = fmt.Sprintf("leaves at %s, before the leg before it ends", leg.Depart)
		case i > 0 && leg.Kind == PullOut && leg.Depart < pulledIn.Add(c.timetable.Rules.MinDepotStay):
			fault = "leaves the depot before min_depot_stay is over"
		case leg.Kind == TripLeg:
			fault = c.tripLeg(leg)
		case leg.Kind == ChargeLeg:
			fault = c.chargeLeg(leg)
		default:
			fault = c.emptyLeg(b.Legs, i, garage)
		}
		if fault != "" {
			c.problems.add(item{at.field("legs"), i, ""}.String(), "%s", fault)
			return
		}
		place, parked = leg.To, leg.Kind == PullIn || parked && leg.Kind == ChargeLeg
		if leg.Kind == PullIn {
			pulledIn = leg.Arrive
		}
	}
	if !parked {
		c.problems.add(at.String(), "does not end with a pull_in")
		return
	}
	c.limits(at, b)
	c.battery(at, b)
}

func (c *checker) tripLeg(leg *Leg) (fault string) {
	trip := c.index.Trip(leg.Trip)
	depart, arrive := trip.Depart.Add(leg.Shift), trip.Arrive.Add(leg.Shift)
	if leg.From != trip.From || leg.To != trip.To || leg.Depart != depart || leg.Arrive != arrive {
		return fmt.Sprintf("trip %q, moved %s min, runs from %q at %s to %q at %s", trip.ID, leg.Shift, trip.From, depart, trip.To, arrive)
	}
	return ""
}

func (c *checker) chargeLeg(leg *Leg) (fault string) {
	if charger := c.index.Charger(leg.Charger); leg.From != charger.Place || leg.To != charger.Place {
		return fmt.Sprintf("charges away from charger %q, which is at %q", charger.ID, charger.Place)
	}
	return ""
}

func (c *checker) emptyLeg(legs []Leg, i int, garage string) (fault string) {
	isStop := func(i int) bool {
		return i >= 0 && i < len(legs) && (legs[i].Kind == TripLeg || legs[i].Kind == ChargeLeg)
	}
	leg := &legs[i]
	var to string
	switch {
	case leg.Kind == PullOut && isStop(i+1), leg.Kind == DeadheadLeg && isStop(i-1) && isStop(i+1):
		to = c.startOf(&legs[i+1])
	case leg.Kind == PullIn && isStop(i-1):
		to = garage
	}
	at, served := c.timeOfDay(legs, i)
	if to == "" || !served {
		return fmt.Sprintf("a leg of kind %.40q cannot stand here: empty legs lead to or from trips, by way of charges at most", leg.Kind)
	}
	if leg.To != to {
		return fmt.Sprintf("goes to %.80q, but must go to %q", leg.To, to)
	}
	// A drive may be rounded either way to a whole second.
	need, _ := c.index.drive(leg.From, to, at)
	if math.Abs(float64(leg.Arrive-leg.Depart)-float64(need)*60) > 1-tolerance/2 {
		return fmt.Sprintf("takes %s min, but the drive takes %s", leg.Arrive.Sub(leg.Depart), need)
	}
	return ""
}

// startOf is where the timetable has a trip or a charge start.
func (c *checker) startOf(stop *Leg) string {
	if stop.Kind == TripLeg {
		return c.index.Trip(stop.Trip).From
	}
	return c.index.Charger(stop.Charger).Place
}

// timeOfDay is the time for [Deadhead.At] of an empty leg: the planned arrival
// of the trip before, or on the way from the depot the planned departure of the
// trip after. False says that the bus returns to the depot without a trip.
func (c *checker) timeOfDay(legs []Leg, i int) (Time, bool) {
	for _, leg := range slices.Backward(legs[:i+1]) {
		if leg.Kind == TripLeg {
			return c.index.Trip(leg.Trip).Arrive, true
		}
		if leg.Kind == PullOut {
			break
		}
	}
	for _, leg := range legs[i:] {
		if leg.Kind == TripLeg {
			return c.index.Trip(leg.Trip).Depart, true
		}
		if leg.Kind == PullIn {
			break
		}
	}
	return 0, false
}

func (c *checker) limits(at item, b *Block) {
	limits := c.index.Limits(b.VehicleType)
	if breach := c.index.firstBreach(b.Legs, &limits); breach.rule != "" {
		c.problems.add(at.String(), "%s", breach)
	}
	if limits.MaxBlockKm == 0 {
		return
	}
	km := 0.0
	for i := range b.Legs {
		km += c.index.legKm(&b.Legs[i])
	}
	if km > limits.MaxBlockKm+tolerance {
		c.problems.add(at.String(), "drives %v km, and max_block_km is %v", round(km), limits.MaxBlockKm)
	}
}
