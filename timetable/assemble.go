package timetable

// Assemble turns runs into a priced schedule, with no bound. It fails with a
// [Problems] if they break a rule.
func (x *Index) Assemble(runs []Run, unassigned []Unassigned) (*Schedule, error) {
	s := &Schedule{
		Timetable: x.timetable.ID, Status: Feasible, Places: x.placeNames(),
		Blocks: make([]Block, len(runs)), Unassigned: []Unassigned{},
	}
	if len(unassigned) > 0 {
		s.Status, s.Unassigned = Incomplete, unassigned
	}
	c := newChecker(x)
	for i, run := range runs {
		s.Blocks[i] = c.assemble(item{"blocks", i, run.ID}, run)
	}
	var err error
	if s.Figures, err = c.whole(s, runs); err != nil {
		return nil, err
	}
	s.Energy = c.energy(s.Blocks)
	c.explainShifts(s, runs)
	return s, nil
}

// Price checks one run by itself, and returns its figures. They leave out what
// depends on other blocks: capacities, required connections, locks, and all
// that the objective adds to the cost. Its error is a [Problems].
func (x *Index) Price(run Run) (Figures, error) {
	c := newChecker(x)
	c.assemble(item{"blocks", -1, run.ID}, run)
	if len(c.problems) > 0 {
		return Figures{}, c.problems
	}
	c.figures.Cost = round(c.cost())
	return c.figures, nil
}

// assemble checks a run, and if it is sound lays it out and checks the result.
func (c *checker) assemble(at item, run Run) Block {
	b := Block{ID: run.ID, Depot: run.Depot, VehicleType: run.VehicleType}
	if c.run(at, run) {
		b.Legs = c.index.layOut(run)
		b.Reliefs = c.index.Reliefs(b.Legs)
		c.legs(at, &b)
	}
	return b
}

func (x *Index) placeNames() map[string]string {
	var names map[string]string
	for _, p := range x.timetable.Places {
		if p.Name == "" {
			continue
		}
		if names == nil {
			names = make(map[string]string, len(x.timetable.Places))
		}
		names[p.ID] = p.Name
	}
	return names
}

// layOut gives a run its legs. A vehicle leaves its depot as late as it can,
// and drives on as soon as a trip or a charge ends, unless it needs a rest.
func (x *Index) layOut(run Run) []Leg {
	garage := x.Depot(run.Depot).Place
	l := layout{index: x, garage: garage, place: garage, legs: make([]Leg, 0, len(run.Trips)+len(run.Trips)/2+2*len(run.Charges)+2)}
	var last *Trip
	gap, charges := chargesAfter(run.Charges, "")
	for _, visit := range run.Trips {
		i := x.trips[visit.Trip]
		trip := &x.timetable.Trips[i]
		depart := trip.Depart.Add(visit.Shift)
		switch {
		case last == nil:
			l.pullOut(gap, trip, depart)
		case visit.ViaDepot:
			l.pullIn(gap.at(ChargeInbound), last)
			l.charge(gap.at(ChargeParked), last.Arrive)
			l.pullOut(gap.at(ChargeOutbound), trip, depart)
		default:
			l.charge(gap, last.Arrive)
			l.deadhead(trip.From, last.Arrive)
		}
		l.add(Leg{
			Kind: TripLeg, Trip: trip.ID, Line: trip.Line, From: trip.From, To: trip.To,
			Depart: depart, Arrive: trip.Arrive.Add(visit.Shift), Shift: visit.Shift, Km: round(x.tripKm()[i]),
		})
		last = trip
		gap, charges = chargesAfter(charges, trip.ID)
	}
	l.pullIn(gap, last)
	limits := x.Limits(run.VehicleType)
	x.timeForRests(l.legs, &limits)
	x.fillBattery(l.legs, run.VehicleType)
	return l.legs
}

// layout is a block's legs so far, and where and when they leave the vehicle.
// The argument at of its methods is the time of day for [Deadhead.At].
type layout struct {
	index         *Index
	legs          []Leg
	garage, place string
	clock         Time
}

func (l *layout) add(leg Leg) {
	l.legs, l.place, l.clock = append(l.legs, leg), leg.To, leg.Arrive
}

func (l *layout) drive(kind, to string, at Time) {
	leg := Leg{Kind: kind, From: l.place, To: to, Depart: l.clock}
	minutes, _ := l.index.drive(l.place, to, at)
	leg.Arrive, leg.Km = l.clock.Add(minutes), round(l.index.legKm(&leg))
	l.add(leg)
}

func (l *layout) deadhead(to string, at Time) {
	if l.place != to {
		l.drive(DeadheadLeg, to, at)
	}
}

func (l *layout) charge(charges gapCharges, at Time) {
	for _, charge := range charges {
		place := l.index.Charger(charge.Charger).Place
		l.deadhead(place, at)
		l.add(Leg{Kind: ChargeLeg, Charger: charge.Charger, From: place, To: place, Depart: charge.Start, Arrive: charge.End})
	}
}

func (l *layout) pullIn(charges gapCharges, last *Trip) {
	l.charge(charges, last.Arrive)
	l.drive(PullIn, l.garage, last.Arrive)
}

func (l *layout) pullOut(charges gapCharges, next *Trip, depart Time) {
	to, by := next.From, depart
	if len(charges) > 0 {
		to, by = l.index.Charger(charges[0].Charger).Place, charges[0].Start
	}
	l.drive(PullOut, to, next.Depart)
	leg := &l.legs[len(l.legs)-1]
	leg.moveTo(by - (leg.Arrive - leg.Depart))
	l.charge(charges, next.Depart)
	l.deadhead(next.From, next.Depart)
}

// fillBattery gives each charge all that its time and the battery allow, and
// each leg of an electric block the level at its end.
func (x *Index) fillBattery(legs []Leg, vehicleType string) {
	battery := x.Battery(vehicleType)
	if battery == nil {
		return
	}
	level, perKm, levels := battery.KWh, x.KWhPerKm(vehicleType), make([]float64, len(legs))
	for i := range legs {
		leg := &legs[i]
		if leg.Kind == ChargeLeg {
			added := min(x.Charger(leg.Charger).delivers(battery, leg.Arrive.Sub(leg.Depart)), battery.KWh-level)
			if added > 0 {
				leg.KWh = max(round(added), roundingStep)
				level += added
			}
		} else {
			level -= perKm * x.legKm(leg)
		}
		levels[i] = max(0, round(level))
		leg.BatteryKWh = &levels[i]
	}
}
