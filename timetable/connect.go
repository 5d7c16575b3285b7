package timetable

import "fmt"

// deadhead counts an empty drive and returns its time.
func (c *checker) deadhead(from, to string, at Time, fault faultFunc) Minutes {
	if from == to {
		return 0
	}
	a, b := c.index.places[from], c.index.places[to]
	d, ok := c.index.Deadhead(a, b)
	if !ok {
		fault("there is no deadhead from %q to %q", from, to)
		return 0
	}
	minutes := d.At(at)
	c.figures.DeadheadMinutes += minutes
	if d.Estimated {
		c.figures.EstimatedMinutes += minutes
	}
	km, estimated := c.index.deadheadKm(a, b)
	c.figures.EmptyKm += km
	if estimated || d.Estimated {
		c.figures.EstimatedKm += km
	}
	return minutes
}

// route counts the drives from one place to another by way of chargers, and returns their time.
func (c *checker) route(from string, charges gapCharges, to string, at Time, fault faultFunc) (driven Minutes) {
	for _, charge := range charges {
		place := c.index.Charger(charge.Charger).Place
		driven += c.deadhead(from, place, at, fault)
		from = place
	}
	return driven + c.deadhead(from, to, at, fault)
}

func (c *checker) park(depot *Depot, a *Trip, shiftA Minutes, charges gapCharges, b *Trip, shiftB Minutes, fault faultFunc) {
	c.figures.DepotVisits++
	driven := c.route(a.To, charges.at(ChargeInbound), depot.Place, a.Arrive, fault) +
		c.route(depot.Place, charges.at(ChargeOutbound), b.From, b.Depart, fault)
	var short Minutes
	if len(charges) == 0 {
		short = c.index.shortViaDepot(depot, a, shiftA, b, shiftB)
	} else {
		// The stay at the depot is left to the legs.
		short = c.index.Layover(a) + driven - between(a, shiftA, b, shiftB)
	}
	if short > tolerance {
		fault("by way of the depot, trip %q leaves %s min too soon after trip %q", b.ID, short, a.ID)
	}
}

func between(a *Trip, shiftA Minutes, b *Trip, shiftB Minutes) Minutes {
	return b.Depart.Add(shiftB).Sub(a.Arrive.Add(shiftA))
}

// shortViaDepot is the time lacking to get from trip a to trip b by way of the depot.
func (x *Index) shortViaDepot(depot *Depot, a *Trip, shiftA Minutes, b *Trip, shiftB Minutes) Minutes {
	in, _ := x.drive(a.To, depot.Place, a.Arrive)
	out, _ := x.drive(depot.Place, b.From, b.Depart)
	rest := max(x.Layover(a), x.timetable.Rules.MinDepotStay)
	return a.Arrive.Add(shiftA).Add(in).Add(rest).Add(out).Sub(b.Depart.Add(shiftB))
}

func (c *checker) direct(a *Trip, shiftA Minutes, charges gapCharges, b *Trip, shiftB Minutes, fault faultFunc) {
	c.next[c.index.trips[a.ID]] = b
	var idle Minutes
	var broken string
	if len(charges) > 0 {
		idle, broken = c.index.connectByChargers(a, shiftA, b, shiftB, c.route(a.To, charges, b.From, a.Arrive, fault))
	} else {
		idle, broken = c.index.connect(a, shiftA, b, shiftB)
	}
	if broken != "" {
		fault("%s", broken)
		return
	}
	if len(charges) == 0 {
		c.deadhead(a.To, b.From, a.Arrive, fault)
	}
	c.figures.WaitMinutes += idle - charges.minutes()
	if a.Line != b.Line {
		c.figures.LineChanges++
	}
}

// connect returns the idle time of a direct connection without a charge, or the rule it breaks.
func (x *Index) connect(a *Trip, shiftA Minutes, b *Trip, shiftB Minutes) (idle Minutes, fault string) {
	drive, ok := x.drive(a.To, b.From, a.Arrive)
	short := a.Arrive.Add(shiftA).Add(drive).Add(x.Layover(a)).Sub(b.Depart.Add(shiftB))
	switch planned := b.Depart.Sub(a.Arrive); {
	case !ok:
		return 0, fmt.Sprintf("there is no deadhead from %q to %q, between trips %q and %q", a.To, b.From, a.ID, b.ID)
	case short > 0:
		return 0, tooSoon(a, b, short)
	case planned > x.timetable.Rules.MaxLayover+tolerance:
		return 0, fmt.Sprintf("trip %q leaves %s min after trip %q, and max_layover is %s", b.ID, planned, a.ID, x.timetable.Rules.MaxLayover)
	}
	return between(a, shiftA, b, shiftB) - drive, x.barred(a, b)
}

// connectByChargers is connect for a connection with charges, whose drives take that long.
func (x *Index) connectByChargers(a *Trip, shiftA Minutes, b *Trip, shiftB, driven Minutes) (idle Minutes, fault string) {
	idle = between(a, shiftA, b, shiftB) - driven
	if short := x.Layover(a) - idle; short > tolerance {
		return 0, tooSoon(a, b, short)
	}
	return idle, x.barred(a, b)
}

func tooSoon(a, b *Trip, short Minutes) string {
	return fmt.Sprintf("trip %q leaves %s min too soon after trip %q", b.ID, short, a.ID)
}

// barred names the rule against any direct connection from a to b, or returns "".
func (x *Index) barred(a, b *Trip) string {
	switch {
	case x.connections[[2]string{a.ID, b.ID}] == Forbidden:
		return fmt.Sprintf("the connection from trip %q to trip %q is forbidden", a.ID, b.ID)
	case !x.MayInterline(a.Line, b.Line):
		return fmt.Sprintf("trip %q follows trip %q, but no interline group holds lines %.80q and %.80q", b.ID, a.ID, a.Line, b.Line)
	}
	return ""
}
