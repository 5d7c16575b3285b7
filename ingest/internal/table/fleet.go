package table

import (
	"math"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/timetable"
)

// The most that a table may state. Past these, a unit is surely wrong.
const (
	mostKWh      = 10_000
	mostKW       = 10_000
	mostKWhPerKm = 50
	mostBlockKm  = 100_000
)

var vehicleKind = kind{
	name: "vehicle types", flag: "vehicle-types", limit: timetable.MaxFleets, sheetWords: vocabularyOf("vehicle type fleet bus"),
	oneOf: []string{"kwh", "cost", "max_block_km", "max_block_minutes"}, sparse: true,
	columns: []column{
		{name: "id", needed: true, names: vocabularyOf("vehicletype type bustype model vehicle bus name")},
		{name: "cost", measure: money, names: vocabularyOf("vehiclecost costperday dailycost price")},
		{name: "kwh", measure: energies, names: vocabularyOf("battery batterykwh batterycapacity batterysize capacity energy")},
		{name: "reserve_kwh", measure: energies, names: vocabularyOf("reserve minsoc minimumsoc mincharge minimumcharge minkwh")},
		{name: "kwh_per_km", measure: consumptions, names: vocabularyOf("consumption energyconsumption kwhkm whkm kwhmi kwhmile kwh100km verbrauch verbruik")},
		{name: "max_kw", measure: powers, names: vocabularyOf("kw maxpower power chargingpower maxchargingpower")},
		{name: "max_block_km", measure: distances, names: vocabularyOf("range maxkm maxdistance")},
		{name: "max_block_minutes", measure: durations, names: vocabularyOf("maxblocktime maxblock maxminutes")},
	},
}

// VehicleTypes adds the vehicle types of a table to d. A type with no battery
// leaves those cells empty.
func VehicleTypes(d *draft.Draft, f File) error {
	return f.read(d, &vehicleKind, func(r *reader) {
		v := timetable.VehicleType{ID: r.needed("id"), Battery: r.battery()}
		if slices.ContainsFunc(d.VehicleTypes, func(other timetable.VehicleType) bool { return other.ID == v.ID }) {
			r.fail("id", "%.80q is listed twice", v.ID)
		}
		v.Cost = r.number("cost", 0, math.MaxInt32)
		v.MaxBlockKm = orZero(r.number("max_block_km", 0, mostBlockKm))
		v.MaxBlockMinutes = r.minutesOrZero("max_block_minutes")
		d.VehicleTypes = append(d.VehicleTypes, v)
	})
}

func (r *reader) battery() *timetable.Battery {
	isBlank := func(column string) bool {
		return r.text(column) == "" || r.text(column) == "0" || unknownWords.has(strings.ToLower(r.text(column)))
	}
	if isBlank("kwh") {
		for _, column := range []string{"reserve_kwh", "kwh_per_km", "max_kw"} {
			if !isBlank(column) {
				r.fail(column, "is given, but the battery's kwh is not")
			}
		}
		return nil
	}
	faults := len(r.problems)
	b := &timetable.Battery{
		KWh: orZero(r.number("kwh", 1, mostKWh)), ReserveKWh: orZero(r.number("reserve_kwh", 0, mostKWh)),
		KWhPerKm: orZero(r.number("kwh_per_km", 0, mostKWhPerKm)), MaxKW: orZero(r.number("max_kw", 0, mostKW)),
	}
	isShare := func(column string) bool {
		return strings.HasSuffix(r.text(column), "%") || r.section.header.units[column].is("%")
	}
	if isShare("reserve_kwh") {
		b.ReserveKWh *= b.KWh / 100
	}
	switch {
	case len(r.problems) > faults:
	case isShare("kwh"):
		r.fail("kwh", "is a share, but a battery needs its size in kWh")
	case b.KWhPerKm == 0:
		r.fail("", "has a battery, but no kwh_per_km")
	case b.ReserveKWh >= b.KWh:
		r.fail("reserve_kwh", "%g kWh is not less than the battery's %g", b.ReserveKWh, b.KWh)
	case 0 < b.ReserveKWh && b.ReserveKWh < 1:
		r.fail("reserve_kwh", "%.40q could be kWh or a share of the battery: write kWh, or a share as in 20%%", r.text("reserve_kwh"))
	case b.ReserveKWh > 0 && !isShare("reserve_kwh") && r.section.header.units["reserve_kwh"].names == nil && strings.Contains(key(r.heading("reserve_kwh")), "soc"):
		r.fail("reserve_kwh", "%.40q could be kWh or per cent: put (kWh) or (%%) in the heading", r.text("reserve_kwh"))
	}
	return b
}

var chargerKind = kind{name: "chargers", flag: "chargers", limit: timetable.MaxChargers, sheetWords: vocabularyOf("charg lade laad"), columns: []column{
	{name: "id", names: vocabularyOf("charger chargerid name")},
	{name: "place", needed: true, names: vocabularyOf("placeid stop stopid location terminal depot site at")},
	{name: "kw", needed: true, measure: powers, names: vocabularyOf("power chargingpower maxpower leistung vermogen puissance")},
	{name: "count", measure: buses, names: vocabularyOf("chargers number points plugs quantity qty bays")},
	{name: "setup_minutes", measure: durations, names: vocabularyOf("setup setuptime connectiontime")},
}}

// Chargers adds the chargers of a table to d. One with no id is named by its place.
func Chargers(d *draft.Draft, f File) error {
	seen := map[string]bool{}
	return f.read(d, &chargerKind, func(r *reader) {
		c := timetable.Charger{ID: r.id("id"), Place: r.needed("place"), KW: orZero(r.number("kw", 1, mostKW)), Count: r.count("count")}
		r.needed("kw")
		if c.ID == "" {
			c.ID = c.Place
		}
		if seen[c.ID] && c.ID != "" {
			r.fail("id", "%.80q is listed twice: give each charger an id of its own, or one row a count", c.ID)
		}
		seen[c.ID] = true
		c.SetupMinutes = r.minutesOrZero("setup_minutes")
		d.Chargers = append(d.Chargers, draft.Charger{Charger: c, At: r.place()})
	})
}
