package timetable

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// These ranges keep every sum of times and costs inside the solver's integers.
const (
	longestDuration = 30 * 24 * 60 // minutes
	largestShift    = 120          // minutes
	latestTime      = 480 * 3600
	largestCost     = 1e6
)

// Validate reports every fault of t as a [Problems].
func (t *Timetable) Validate() error {
	_, err := NewIndex(t)
	return err
}

// validator fills an Index and notes the faults it meets on the way.
type validator struct {
	index     *Index
	timetable *Timetable
	problems  Problems
}

func (v *validator) validate() {
	t := v.timetable
	v.sizes()
	if len(v.problems) > 0 {
		return
	}
	if t.ID != "" {
		v.id("id", t.ID)
	}
	v.index.places = positions(v, "places", t.Places, func(p *Place) string { return p.ID })
	v.index.depots = positions(v, "depots", t.Depots, func(d *Depot) string { return d.ID })
	v.index.trips = positions(v, "trips", t.Trips, func(t *Trip) string { return t.ID })
	v.index.types = positions(v, "vehicle_types", t.VehicleTypes, func(t *VehicleType) string { return t.ID })
	v.index.chargers = positions(v, "chargers", t.Chargers, func(c *Charger) string { return c.ID })
	positions(v, "transfers", t.Transfers, func(t *Transfer) string { return t.ID })
	positions(v, "locks", t.Locks, func(r *Run) string { return r.ID })
	v.rules()
	v.costs()
	for i := range t.VehicleTypes {
		v.vehicleType(item{"vehicle_types", i, t.VehicleTypes[i].ID}, &t.VehicleTypes[i])
	}
	for i := range t.Chargers {
		v.charger(item{"chargers", i, t.Chargers[i].ID}, &t.Chargers[i])
	}
	v.index.reliefPlaces = map[string]bool{}
	for i := range t.Places {
		v.place(item{"places", i, t.Places[i].ID}, &t.Places[i])
	}
	for i := range t.Depots {
		v.depot(item{"depots", i, t.Depots[i].ID}, &t.Depots[i])
	}
	for i := range t.Trips {
		v.trip(item{"trips", i, t.Trips[i].ID}, &t.Trips[i])
	}
	v.deadheads()
	for i := range t.Transfers {
		v.transfer(item{"transfers", i, t.Transfers[i].ID}, &t.Transfers[i])
	}
	v.connectionRules()
	// What follows drives vehicles over the timetable, so the rest must be sound.
	if len(v.problems) == 0 {
		v.requiredConnections()
		v.locks()
	}
}

func (v *validator) sizes() {
	t := v.timetable
	lengths := map[string]int{
		"places": len(t.Places), "trips": len(t.Trips), "deadheads": len(t.Deadheads), "chargers": len(t.Chargers), "layovers": len(t.Rules.Layovers),
	}
	for _, list := range slices.Sorted(maps.Keys(lengths)) {
		if n := lengths[list]; n > listLimits[list] {
			v.problems.add(list, "%d is more than the limit of %d", n, listLimits[list])
		}
	}
	if n := len(t.Depots) * max(1, len(t.VehicleTypes)); n > MaxFleets {
		v.problems.add("depots", "depots times vehicle types make %d, more than the limit of %d", n, MaxFleets)
	}
}

var listLimits = map[string]int{
	"places": MaxPlaces, "trips": MaxTrips, "deadheads": MaxDeadheads, "chargers": MaxChargers, "layovers": MaxLayovers, "charges": MaxCharges,
}

func positions[T any](v *validator, name string, list []T, id func(*T) string) map[string]int {
	found := make(map[string]int, len(list))
	for i := range list {
		key := id(&list[i])
		if !validID(key) {
			v.id(item{name, i, key}.field("id"), key)
		}
		if first, twice := found[key]; twice && key != "" {
			v.problems.add(item{name, i, key}.field("id"), "used twice, at positions %d and %d", first, i)
		}
		found[key] = i
	}
	return found
}

func validID(id string) bool { return id != "" && len(id) <= MaxIDLength && utf8.ValidString(id) }

func (v *validator) id(path, id string) {
	if !validID(id) {
		v.problems.add(path, "must be text of 1 to %d bytes", MaxIDLength)
	}
}

func (v *validator) within(at item, field string, value, low, high float64) {
	if !(value >= low && value <= high) { // also refuses NaN
		v.problems.add(at.field(field), "%g is not between %g and %g", value, low, high)
	}
}

func (v *validator) optional(at item, field string, value *float64, low, high float64) {
	if value != nil {
		v.within(at, field, *value, low, high)
	}
}

func (v *validator) duration(at item, field string, m Minutes) {
	v.within(at, field, float64(m), 0, longestDuration)
}

func (v *validator) time(at item, field string, t Time) {
	if t < -latestTime || t > latestTime {
		v.problems.add(at.field(field), "%s is more than %d hours from the start of the service day", t, latestTime/3600)
	}
}

func (v *validator) known(at item, field, kind string, ids map[string]int, id string) bool {
	_, ok := ids[id]
	if !ok {
		v.problems.add(at.field(field), "unknown %s %.80q", kind, id)
	}
	return ok
}

func (v *validator) shifts(at item, shifts []Minutes) {
	before := len(v.problems)
	for _, s := range shifts {
		v.within(at, "shifts", float64(s), -largestShift, largestShift)
		v.wholeSeconds(at, "shifts", s)
	}
	if len(v.problems) == before && len(withSteps(shifts, v.timetable.Rules.ShiftStep)) > MaxShifts {
		v.problems.add(at.field("shifts"), "with shift_step, more than the limit of %d departure times", MaxShifts)
	}
}

func (v *validator) wholeSeconds(at item, field string, m Minutes) {
	if !m.wholeSeconds() {
		v.problems.add(at.field(field), "%g minutes is not a whole number of seconds", float64(m))
	}
}

func (v *validator) periods(at item, field string, periods []Period) {
	for i, p := range periods {
		at := item{at.field(field), i, ""}
		v.duration(at, "minutes", p.Minutes)
		if p.End <= p.Start {
			v.problems.add(at.field("end"), "%s is not after the start, %s", p.End, p.Start)
		}
		if i > 0 && p.Start < periods[i-1].End {
			v.problems.add(at.field("start"), "%s is before the end of the period before, %s", p.Start, periods[i-1].End)
		}
	}
}

func (v *validator) rules() {
	r, at := &v.timetable.Rules, item{"rules", -1, ""}
	v.duration(at, "min_layover", r.MinLayover)
	v.within(at, "max_layover", float64(r.MaxLayover), 0, math.MaxFloat64)
	v.duration(at, "min_depot_stay", r.MinDepotStay)
	v.within(at, "shift_step", float64(r.ShiftStep), 0, largestShift)
	v.wholeSeconds(at, "shift_step", r.ShiftStep)
	v.within(at, "max_lines", float64(r.MaxLines), 0, MaxTrips)
	v.within(at, "layover_share", r.LayoverShare, 0, 1)
	v.within(at, "deadhead_speed", r.DeadheadSpeed, 1, 200)
	v.within(at, "deadhead_detour", r.DeadheadDetour, 1, 10)
	v.within(at, "consumption_factor", r.ConsumptionFactor, 0, largestFactor)
	v.limits(at, Limits{r.MaxBlockMinutes, r.MaxBlockKm, r.Rest, r.MaxReliefMinutes})
	v.interline()
	v.layoverRules()
	if len(r.Shifts) == 0 {
		v.problems.add("rules.shifts", "is empty: write [0] for fixed times")
	} else {
		v.shifts(at, r.Shifts)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Lines)) {
		line, at := r.Lines[name], item{"rules.lines", -1, name}
		v.duration(at, "min_layover", line.MinLayover)
		v.optional(at, "headway_minute", line.HeadwayMinute, 0, MaxMinuteCost)
		v.periods(at, "headways", line.Headways)
		for _, depot := range line.Depots {
			v.known(at, "depots", "depot", v.index.depots, depot)
		}
	}
}

func (v *validator) costs() {
	c, at := &v.timetable.Costs, item{"costs", -1, ""}
	v.within(at, "vehicle", c.Vehicle, 0, largestCost)
	v.within(at, "deadhead_minute", c.DeadheadMinute, 0, MaxMinuteCost)
	v.within(at, "wait_minute", c.WaitMinute, 0, MaxMinuteCost)
	v.within(at, "shift_minute", c.ShiftMinute, 0, MaxMinuteCost)
	v.within(at, "headway_minute", c.HeadwayMinute, 0, MaxMinuteCost)
	v.within(at, "transfer", c.Transfer, 0, MaxMinuteCost)
	v.within(at, "change", c.Change, 0, largestCost)
	v.within(at, "line_change", c.LineChange, 0, largestCost)
	v.within(at, "depot_visit", c.DepotVisit, 0, largestCost)
	v.within(at, "charge_stop", c.ChargeStop, 0, largestCost)
}

func (v *validator) place(at item, p *Place) {
	v.optional(at, "lat", p.Lat, -90, 90)
	v.optional(at, "lon", p.Lon, -180, 180)
	v.duration(at, "min_layover", p.MinLayover)
	if (p.Lat == nil) != (p.Lon == nil) {
		v.problems.add(at.String(), "needs both lat and lon, or neither")
	}
	if p.Relief {
		v.index.reliefPlaces[p.ID], v.index.tripsHaveReliefs = true, true
	}
}

func (v *validator) depot(at item, d *Depot) {
	v.known(at, "place", "place", v.index.places, d.Place)
	if d.Capacity != nil && *d.Capacity < 0 {
		v.problems.add(at.field("capacity"), "%d is negative", *d.Capacity)
	}
	for _, name := range slices.Sorted(maps.Keys(d.TypeCapacity)) {
		v.known(at, "type_capacity", "vehicle type", v.index.types, name)
		if n := d.TypeCapacity[name]; n < 0 {
			v.problems.add(at.field("type_capacity"), "%d for %.80q is negative", n, name)
		}
	}
}

func (v *validator) trip(at item, t *Trip) {
	v.known(at, "from", "place", v.index.places, t.From)
	v.known(at, "to", "place", v.index.places, t.To)
	v.time(at, "depart", t.Depart)
	v.time(at, "arrive", t.Arrive)
	if t.Arrive < t.Depart {
		v.problems.add(at.field("arrive"), "%s is before the departure, %s (after midnight, write 24:00 or later)", t.Arrive, t.Depart)
	}
	if len(t.Shifts) > 0 {
		v.shifts(at, t.Shifts)
	}
	if !(valueOr(t.MinShift, 0) <= 0) {
		v.problems.add(at.field("min_shift"), "%s must be 0 or less: a trip may always keep its time", *t.MinShift)
	}
	if !(valueOr(t.MaxShift, 0) >= 0) {
		v.problems.add(at.field("max_shift"), "%s must be 0 or more: a trip may always keep its time", *t.MaxShift)
	}
	v.duration(at, "layover_cap", valueOr(t.LayoverCap, 0))
	v.optional(at, "shift_minute", t.ShiftMinute, 0, MaxMinuteCost)
	v.optional(at, "km", t.Km, 0, longestKm)
	v.reliefPointsOf(at, t)
	for _, name := range t.VehicleTypes {
		v.known(at, "vehicle_types", "vehicle type", v.index.types, name)
	}
}

func (v *validator) deadheads() {
	t := v.timetable
	v.index.listed = make([][]int32, len(t.Places))
	for i := range t.Deadheads {
		d, at := &t.Deadheads[i], item{"deadheads", i, ""}
		v.duration(at, "minutes", d.Minutes)
		v.periods(at, "periods", d.Periods)
		v.optional(at, "km", d.Km, 0, longestKm)
		from, knowsFrom := v.index.places[d.From]
		to, knowsTo := v.index.places[d.To]
		if !knowsFrom || !knowsTo {
			v.known(at, "from", "place", v.index.places, d.From)
			v.known(at, "to", "place", v.index.places, d.To)
			continue
		}
		if from == to && (d.Minutes != 0 || len(d.Periods) > 0) {
			v.problems.add(at.field("minutes"), "%q reaches itself in 0 minutes; for a turning time, set its min_layover", d.From)
		}
		if from == to && valueOr(d.Km, 0) != 0 {
			v.problems.add(at.field("km"), "%q reaches itself in 0 km", d.From)
		}
		if v.index.listed[from] == nil {
			v.index.listed[from] = make([]int32, len(t.Places))
		}
		if first := v.index.listed[from][to]; first > 0 {
			v.problems.add(at.String(), "%q to %q is already listed at position %d", d.From, d.To, first-1)
		}
		v.index.listed[from][to] = int32(i + 1)
	}
}

func (v *validator) transfer(at item, t *Transfer) {
	v.duration(at, "min", t.Min)
	v.duration(at, "max", t.Max)
	if !(t.Min <= t.Ideal && t.Ideal <= t.Max) {
		v.problems.add(at.field("ideal"), "%s is not between min, %s, and max, %s", t.Ideal, t.Min, t.Max)
	}
	v.optional(at, "weight", t.Weight, 0, MaxMinuteCost)
	v.optional(at, "edge", t.Edge, 0, 1)
	v.transferEnd(item{at.field("from"), -1, ""}, t.From)
	v.transferEnd(item{at.field("to"), -1, ""}, t.To)
	if t.From.Trip == t.To.Trip {
		v.problems.add(at.String(), "needs two different trips, or a trip and a time")
	}
}

func (v *validator) transferEnd(at item, end TransferEnd) {
	switch {
	case (end.Time == nil) == (end.Trip == ""), end.Time != nil && end.After != nil:
		v.problems.add(at.String(), "needs either a trip or a time")
	case end.Time != nil:
		v.time(at, "time", *end.Time)
	case v.known(at, "trip", "trip", v.index.trips, end.Trip) && end.After != nil:
		trip := v.index.Trip(end.Trip)
		v.within(at, "after", float64(*end.After), 0, float64(trip.Arrive.Sub(trip.Depart)))
	}
}

func (v *validator) connectionRules() {
	v.index.connections = make(map[[2]string]string, len(v.timetable.Connections))
	for i, c := range v.timetable.Connections {
		at := item{"connections", i, ""}
		v.known(at, "from", "trip", v.index.trips, c.From)
		v.known(at, "to", "trip", v.index.trips, c.To)
		if c.Rule != Forbidden && c.Rule != Required {
			v.problems.add(at.field("rule"), "%.40q is neither %q nor %q", c.Rule, Forbidden, Required)
		}
		if _, twice := v.index.connections[[2]string{c.From, c.To}]; twice {
			v.problems.add(at.String(), "%q to %q is listed twice", c.From, c.To)
		}
		v.index.connections[[2]string{c.From, c.To}] = c.Rule
	}
}

// requiredConnections refuses those that no schedule could hold.
func (v *validator) requiredConnections() {
	next, previous := map[string]string{}, map[string]string{}
	for i, c := range v.timetable.Connections {
		if c.Rule != Required {
			continue
		}
		at := item{"connections", i, ""}.String()
		if other, ok := next[c.From]; ok {
			v.problems.add(at, "trip %q must already be followed by %q", c.From, other)
		}
		if other, ok := previous[c.To]; ok {
			v.problems.add(at, "trip %q must already follow %q", c.To, other)
		}
		next[c.From], previous[c.To] = c.To, c.From
		if fault := v.neverConnects(v.index.Trip(c.From), v.index.Trip(c.To)); fault != "" {
			v.problems.add(at, "is required, but %s", fault)
		}
	}
	if len(v.problems) > 0 {
		return
	}
	// Links that no chain's first trip leads to form a ring.
	reached := 0
	for first := range next {
		if _, follows := previous[first]; !follows {
			for id := next[first]; id != ""; id = next[id] {
				reached++
			}
		}
	}
	if reached < len(next) {
		v.problems.add("connections", "required connections lead from a trip back to itself")
	}
}

// neverConnects names the rule that keeps two trips apart whatever their shifts.
func (v *validator) neverConnects(a, b *Trip) (fault string) {
	early, late := v.index.Shifts(a)[0], slices.Max(v.index.Shifts(b))
	if len(v.timetable.Chargers) > 0 && v.timetable.electric() {
		// A detour to a charger needs no direct deadhead, and may pass max_layover.
		_, fault = v.index.connectByChargers(a, early, b, late, 0)
		return fault
	}
	_, fault = v.index.connect(a, early, b, late)
	return fault
}

// locks checks the locked blocks as a schedule of their own.
func (v *validator) locks() {
	if len(v.timetable.Locks) == 0 {
		return
	}
	c := newChecker(v.index)
	for i, lock := range v.timetable.Locks {
		at := item{"locks", i, lock.ID}
		if strings.Contains(lock.ID, "/") {
			c.problems.add(at.field("id"), "must not hold a slash: it becomes the block's id")
		}
		c.assemble(at, lock)
	}
	c.capacities("locks")
	c.chargerCounts("locks")
	c.required("locks")
	v.problems = append(v.problems, c.problems...)
}
