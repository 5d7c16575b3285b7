package timetable

// Ranges far beyond any bus, which catch a wrong unit and keep sums exact.
const (
	longestKm     = 100_000
	largestKWh    = 100_000
	largestKW     = 100_000
	mostKWhPerKm  = 1000
	largestFactor = 100
)

func (v *validator) limits(at item, l Limits) {
	v.duration(at, "max_block_minutes", l.MaxBlockMinutes)
	v.within(at, "max_block_km", l.MaxBlockKm, 0, longestKm)
	v.duration(at, "max_relief_minutes", l.MaxReliefMinutes)
	if l.Rest != nil {
		v.positive(at, "rest.every", float64(l.Rest.Every), longestDuration)
		v.duration(at, "rest.minutes", l.Rest.Minutes)
	}
}

func (v *validator) positive(at item, field string, value, high float64) {
	if !(value > 0 && value <= high) {
		v.problems.add(at.field(field), "%g must be above 0, and at most %g", value, high)
	}
}

func (v *validator) vehicleType(at item, t *VehicleType) {
	v.optional(at, "cost", t.Cost, 0, largestCost)
	v.limits(at, Limits{t.MaxBlockMinutes, t.MaxBlockKm, t.Rest, t.MaxReliefMinutes})
	b := t.Battery
	if b == nil {
		return
	}
	v.positive(at, "battery.kwh", b.KWh, largestKWh)
	v.within(at, "battery.reserve_kwh", b.ReserveKWh, 0, largestKWh)
	v.within(at, "battery.kwh_per_km", b.KWhPerKm, 0, mostKWhPerKm)
	v.within(at, "battery.max_kw", b.MaxKW, 0, largestKW)
	if b.KWh > 0 && b.ReserveKWh >= b.KWh {
		v.problems.add(at.field("battery.reserve_kwh"), "%g leaves nothing to use of a battery of %g kWh", b.ReserveKWh, b.KWh)
	}
}

func (v *validator) charger(at item, c *Charger) {
	v.known(at, "place", "place", v.index.places, c.Place)
	v.positive(at, "kw", c.KW, largestKW)
	v.duration(at, "setup_minutes", c.SetupMinutes)
	if c.Count != nil && *c.Count < 0 {
		v.problems.add(at.field("count"), "%d is negative", *c.Count)
	}
}

func (v *validator) reliefPointsOf(at item, t *Trip) {
	for i, point := range t.Reliefs {
		at := item{at.field("reliefs"), i, ""}
		v.id(at.field("place"), point.Place)
		if running := t.Arrive.Sub(t.Depart); !(point.After >= 0) || point.After > running && running >= 0 {
			v.problems.add(at.field("after"), "%s min is not within the trip, which runs for %s", point.After, running)
		}
		v.index.tripsHaveReliefs = true
	}
}

func (v *validator) interline() {
	v.index.groups = map[string][]int{}
	for g, group := range v.timetable.Rules.Interline {
		for _, line := range group {
			v.index.groups[line] = append(v.index.groups[line], g)
		}
	}
}
