package timetable

import (
	"cmp"
	"fmt"
	"slices"
)

// kWhTolerance lets a schedule round its charges to two decimals.
const kWhTolerance = 0.01

// battery follows the level through a block whose legs are sound.
func (c *checker) battery(at item, b *Block) {
	battery := c.index.Battery(b.VehicleType)
	if battery == nil {
		return
	}
	level, perKm := battery.KWh, c.index.KWhPerKm(b.VehicleType)
	for i := range b.Legs {
		leg := &b.Legs[i]
		var fault string
		if leg.Kind == ChargeLeg {
			level += leg.KWh
			fault = c.charge(leg, battery)
		} else {
			level -= perKm * c.index.legKm(leg)
		}
		switch {
		case fault != "":
		case level < battery.ReserveKWh-kWhTolerance:
			fault = fmt.Sprintf("leaves %.2f kWh in the battery at %s, and the reserve is %v", level, leg.Arrive, battery.ReserveKWh)
		case level > battery.KWh+kWhTolerance:
			fault = fmt.Sprintf("fills the battery to %.2f kWh, and it holds %v", level, battery.KWh)
		}
		if fault != "" {
			c.problems.add(item{at.field("legs"), i, ""}.String(), "%s", fault)
			return
		}
	}
}

func (c *checker) charge(leg *Leg, battery *Battery) (fault string) {
	i := c.index.chargers[leg.Charger]
	c.plugs[i] = append(c.plugs[i], plug{leg.Depart, 1}, plug{leg.Arrive, -1})
	most := c.timetable.Chargers[i].delivers(battery, leg.Arrive.Sub(leg.Depart))
	switch {
	case !(leg.KWh > 0):
		return fmt.Sprintf("the charge at %s adds nothing", leg.Depart)
	case leg.KWh > most+kWhTolerance:
		return fmt.Sprintf("adds %v kWh, but charger %q gives %.2f in that time", leg.KWh, leg.Charger, max(0, most))
	}
	return ""
}

// plug is a bus that takes a charger, or with a change of -1 leaves it.
type plug struct {
	at     Time
	change int
}

// busiest is the most buses that charge at once, and when that is first so.
// One bus may start at the moment that another ends.
func busiest(plugs []plug) (most int, at Time) {
	slices.SortFunc(plugs, func(a, b plug) int { return cmp.Or(cmp.Compare(a.at, b.at), a.change-b.change) })
	buses := 0
	for _, p := range plugs {
		buses += p.change
		if buses > most {
			most, at = buses, p.at
		}
	}
	return most, at
}

func (c *checker) chargerCounts(path string) {
	for i, charger := range c.timetable.Chargers {
		if most, at := busiest(c.plugs[i]); charger.Count != nil && most > *charger.Count {
			c.problems.add(path, "%d buses at charger %q at %s, whose count is %d", most, charger.ID, at, *charger.Count)
		}
	}
}
