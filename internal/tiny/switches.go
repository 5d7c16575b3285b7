package tiny

import (
	"math/bits"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// Switches are rules that a [Maker] draws only when asked. One that is
// off takes no random draw, so adding a switch changes no other seed's timetable.
type Switches uint

const (
	BlockMinutes Switches = 1 << iota
	BlockKm
	Rests
	DepotVisits
	Interline
	Layovers
	Reliefs
	Batteries     // with chargers of no count
	ChargerCounts // batteries too

	AllSwitches = ChargerCounts<<1 - 1
)

// Brute force takes longer with batteries, so those timetables are smaller.
const (
	mostTrips           = 6
	mostElectricTrips   = 4
	mostElectricChoices = 4
)

func electric(t *timetable.Timetable) bool {
	return slices.ContainsFunc(t.VehicleTypes, func(v timetable.VehicleType) bool { return v.Battery != nil })
}

// quick reports whether brute force can solve a valid timetable in no time.
func quick(t *timetable.Timetable) bool {
	if electric(t) {
		return len(t.Trips) <= mostElectricTrips && Choices(t) <= mostElectricChoices
	}
	return len(t.Trips) <= mostTrips && Choices(t) <= mostChoices
}

// someSwitches picks the only one that is on, or about half of them.
func (m *Maker) someSwitches() (some []Switches) {
	for rule := Switches(1); rule <= m.Switches; rule <<= 1 {
		if m.Switches&rule != 0 && (bits.OnesCount(uint(m.Switches)) == 1 || m.oneIn(2)) {
			some = append(some, rule)
		}
	}
	return some
}

// switchOn gives a timetable some of the rules that are switched on, as far as they fit.
func (m *Maker) switchOn(t *timetable.Timetable, rules []Switches) *timetable.Timetable {
	for _, rule := range rules {
		if next, err := timetable.Apply(t, &timetable.Edit{Changes: m.use(rule, t)}); err == nil {
			t = next
		}
	}
	return t
}

// scale stretches the limits of a tiny timetable to a day, for a city.
func scale(t *timetable.Timetable) float64 {
	if len(t.Trips) <= mostTrips {
		return 1
	}
	return 10
}

func setRules(t *timetable.Timetable, change func(*timetable.Rules)) timetable.Change {
	return timetable.Change{Op: "set_rules", Rules: settings(t.Rules, change)}
}

func setCosts(t *timetable.Timetable, change func(*timetable.Costs)) timetable.Change {
	return timetable.Change{Op: "set_costs", Costs: settings(t.Costs, change)}
}

// use draws changes that bring in a rule, or give it other values. They need not be valid.
func (m *Maker) use(rule Switches, t *timetable.Timetable) []timetable.Change {
	minutes := func(choices ...float64) timetable.Minutes { return timetable.Minutes(scale(t) * pick(m, choices...)) }
	switch rule {
	case BlockMinutes:
		return m.limit(t, timetable.Limits{MaxBlockMinutes: minutes(22, 30, 40, 60)})
	case BlockKm:
		return append(m.distances(t), m.limit(t, timetable.Limits{MaxBlockKm: scale(t) * pick(m, 8.0, 12, 18)})...)
	case Rests:
		return m.limit(t, timetable.Limits{Rest: &timetable.Rest{Every: minutes(10, 14, 20, 30), Minutes: pick[timetable.Minutes](m, 1, 3, 6)}})
	case Reliefs:
		return append(m.reliefPoints(t), m.limit(t, timetable.Limits{MaxReliefMinutes: minutes(12, 18, 25, 40)})...)
	case DepotVisits:
		return []timetable.Change{setCosts(t, func(c *timetable.Costs) { c.DepotVisit = pick(m, 1.0, 4, 30) })}
	case Interline:
		groups := pick(m, [][]string{{"1", "2"}}, [][]string{{"1", "2"}, {"2", "3"}}, [][]string{{"3"}}, [][]string{{"1", "3", "4", "5"}, {"2", "6"}})
		return []timetable.Change{setRules(t, func(r *timetable.Rules) { r.Interline = groups })}
	case Layovers:
		trip := pick(m, t.Trips...)
		layovers := []timetable.Layover{
			{Place: m.place(t), Minutes: 5}, {Line: trip.Line, Minutes: pick[timetable.Minutes](m, 2, 8)},
			{Line: trip.Line, Place: trip.To, Start: new(trip.Arrive), End: new(trip.Arrive + 600), Minutes: pick[timetable.Minutes](m, 0, 12)},
		}
		return []timetable.Change{setRules(t, func(r *timetable.Rules) { r.Layovers = layovers[m.IntN(3):] })}
	}
	return m.batteries(t, rule == ChargerCounts)
}

// limit sets the one limit that l has: in the rules, or at times on a vehicle type.
func (m *Maker) limit(t *timetable.Timetable, l timetable.Limits) []timetable.Change {
	put := func(minutes *timetable.Minutes, km *float64, rest **timetable.Rest, relief *timetable.Minutes) {
		switch {
		case l.MaxBlockMinutes > 0:
			*minutes = l.MaxBlockMinutes
		case l.MaxBlockKm > 0:
			*km = l.MaxBlockKm
		case l.Rest != nil:
			*rest = l.Rest
		default:
			*relief = l.MaxReliefMinutes
		}
	}
	if len(t.VehicleTypes) > 0 && m.oneIn(2) {
		v := pick(m, t.VehicleTypes...)
		put(&v.MaxBlockMinutes, &v.MaxBlockKm, &v.Rest, &v.MaxReliefMinutes)
		return []timetable.Change{{Op: "put_vehicle_type", VehicleType: &v}}
	}
	return []timetable.Change{setRules(t, func(r *timetable.Rules) { put(&r.MaxBlockMinutes, &r.MaxBlockKm, &r.Rest, &r.MaxReliefMinutes) })}
}

// distances gives some trips and deadheads a length that their minutes do not suggest.
func (m *Maker) distances(t *timetable.Timetable) (changes []timetable.Change) {
	for _, trip := range t.Trips {
		if m.oneIn(2) {
			trip.Km = new(pick(m, 0, 2.5, 4, 7))
			changes = append(changes, timetable.Change{Op: "put_trip", Trip: &trip})
		}
	}
	for _, d := range t.Deadheads {
		if d.From != d.To && m.oneIn(3) {
			d.Km = new(pick(m, 0, 1.25, 3))
			changes = append(changes, timetable.Change{Op: "put_deadhead", Deadhead: &d})
		}
	}
	return changes
}

func (m *Maker) reliefPoints(t *timetable.Timetable) (changes []timetable.Change) {
	for _, place := range t.Places {
		place.Relief = m.oneIn(2)
		changes = append(changes, timetable.Change{Op: "put_place", Place: &place})
	}
	for _, trip := range t.Trips {
		if m.oneIn(3) {
			trip.Reliefs = []timetable.ReliefPoint{{Place: "stop", After: trip.Arrive.Sub(trip.Depart) * pick[timetable.Minutes](m, 0, 0.2, 0.5, 1)}}
			changes = append(changes, timetable.Change{Op: "put_trip", Trip: &trip})
		}
	}
	return changes
}

// batteries makes one vehicle type electric, at times beside a dearer diesel, and puts up to two chargers.
func (m *Maker) batteries(t *timetable.Timetable, counted bool) []timetable.Change {
	changes := m.distances(t)
	kind := timetable.VehicleType{ID: "electric"}
	if len(t.VehicleTypes) > 0 {
		kind = pick(m, t.VehicleTypes...)
	} else if m.oneIn(3) {
		changes = append(changes, timetable.Change{Op: "put_vehicle_type", VehicleType: &timetable.VehicleType{ID: "diesel", Cost: new(t.Costs.Vehicle + 6)}})
	}
	kind.Battery = &timetable.Battery{KWh: scale(t) * pick(m, 8.0, 11, 16), ReserveKWh: pick(m, 0.0, 2), KWhPerKm: pick(m, 1, 1, 1.3), MaxKW: scale(t) * pick(m, 0.0, 0, 45)}
	changes = append(changes, timetable.Change{Op: "put_vehicle_type", VehicleType: &kind})
	for _, id := range []string{"c1", "c2"}[:pick(m, 0, 1, 1, 1, 2, 2)] {
		charger := timetable.Charger{
			ID: id, Place: pick(m, m.place(t), pick(m, t.Trips...).To, pick(m, t.Depots...).Place),
			KW: scale(t) * pick(m, 15.0, 30, 120), SetupMinutes: pick[timetable.Minutes](m, 0, 0, 1, 2.5),
		}
		if counted {
			charger.Count = new(pick(m, 1, 1, 1, 1, 2, 0))
		}
		changes = append(changes, timetable.Change{Op: "put_charger", Charger: &charger})
	}
	if stop := pick(m, 0.0, 1, 5); stop != t.Costs.ChargeStop {
		changes = append(changes, setCosts(t, func(c *timetable.Costs) { c.ChargeStop = stop }))
	}
	if factor := pick(m, 0, 0, 0, 1.25); factor != t.Rules.ConsumptionFactor {
		changes = append(changes, setRules(t, func(r *timetable.Rules) { r.ConsumptionFactor = factor }))
	}
	return changes
}

// lockCharges locks a block that charges, if the best schedule has one.
func (m *Maker) lockCharges(t *timetable.Timetable) *timetable.Timetable {
	best := Solve(t)
	for _, run := range best.Runs[best.Unserved()] {
		run.ID = m.name("L")
		next, err := timetable.Apply(t, &timetable.Edit{Changes: []timetable.Change{{Op: "put_lock", Lock: &run}}})
		if err == nil && len(run.Charges) > 0 {
			return next
		}
	}
	return t
}
