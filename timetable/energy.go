package timetable

import (
	"fmt"
	"math"
	"slices"
)

// Energy sums up the electric side of a schedule.
type Energy struct {
	// Vehicles counts the electric blocks.
	Vehicles int     `json:"vehicles"`
	UsedKWh  float64 `json:"used_kwh"`
	// ChargedKWh is added during the blocks. The rest is left for the night.
	ChargedKWh float64 `json:"charged_kwh"`
	// LowestKWh is the least that any battery holds, and LowestShare the least share of a full one.
	LowestKWh   float64      `json:"lowest_kwh"`
	LowestShare float64      `json:"lowest_share"`
	Chargers    []ChargerUse `json:"chargers"`
	// Warnings name trips beyond any range, chargers that no bus can use, and
	// depots that cannot refill their buses overnight.
	Warnings []string `json:"warnings,omitempty"`
}

// ChargerUse is what one charger does during the blocks.
type ChargerUse struct {
	ID      string  `json:"id"`
	Charges int     `json:"charges"`
	Minutes Minutes `json:"minutes"`
	KWh     float64 `json:"kwh"`
	// Peak is the most buses that charge at once.
	Peak int `json:"peak"`
}

// energy is nil for a timetable with neither batteries nor chargers. c has
// followed the blocks, which Assemble has laid out.
func (c *checker) energy(blocks []Block) *Energy {
	t := c.timetable
	if !t.electric() && len(t.Chargers) == 0 {
		return nil
	}
	e := &Energy{Chargers: make([]ChargerUse, len(t.Chargers))}
	for i := range blocks {
		if battery := c.index.Battery(blocks[i].VehicleType); battery != nil {
			c.index.addEnergy(e, &blocks[i], battery)
		}
	}
	for i := range e.Chargers {
		use := &e.Chargers[i]
		use.ID, use.Minutes, use.KWh = t.Chargers[i].ID, round(use.Minutes), round(use.KWh)
		use.Peak, _ = busiest(c.plugs[i])
	}
	e.UsedKWh, e.ChargedKWh, e.LowestShare = round(e.UsedKWh), round(e.ChargedKWh), round(e.LowestShare)
	e.Warnings = slices.Concat(c.index.tripsBeyondRange(), c.index.chargersOutOfReach(), c.index.refillWarnings(blocks))
	return e
}

func (x *Index) addEnergy(e *Energy, b *Block, battery *Battery) {
	lowest, charged := battery.KWh, 0.0
	for i := range b.Legs {
		leg := &b.Legs[i]
		lowest = min(lowest, *leg.BatteryKWh)
		if leg.Kind == ChargeLeg {
			use := &e.Chargers[x.chargers[leg.Charger]]
			use.Charges++
			use.Minutes += leg.Arrive.Sub(leg.Depart)
			use.KWh += leg.KWh
			charged += leg.KWh
		}
	}
	if e.Vehicles == 0 {
		e.LowestKWh, e.LowestShare = lowest, 1
	}
	e.Vehicles++
	e.LowestKWh, e.LowestShare = min(e.LowestKWh, lowest), min(e.LowestShare, lowest/battery.KWh)
	e.ChargedKWh += charged
	e.UsedKWh += charged + battery.KWh - *b.Legs[len(b.Legs)-1].BatteryKWh
}

// mostNamed is how many trips, or chargers, the warnings name.
const mostNamed = 10

func firstFew(warnings []string, others string) []string {
	if len(warnings) <= mostNamed {
		return warnings
	}
	return append(warnings[:mostNamed], fmt.Sprintf("%d more %s", len(warnings)-mostNamed, others))
}

func (x *Index) tripsBeyondRange() (warnings []string) {
	t := x.timetable
	if !t.electric() {
		return nil
	}
	ranges := make([]float64, len(t.VehicleTypes))
	for k, v := range t.VehicleTypes {
		ranges[k] = math.Inf(1)
		if perKm := x.KWhPerKm(v.ID); perKm > 0 {
			ranges[k] = (v.Battery.KWh - v.Battery.ReserveKWh) / perKm
		}
	}
	for i, km := range x.tripKm() {
		trip, longest := &t.Trips[i], 0.0
		for k := range t.VehicleTypes {
			if len(trip.VehicleTypes) == 0 || slices.Contains(trip.VehicleTypes, t.VehicleTypes[k].ID) {
				longest = max(longest, ranges[k])
			}
		}
		if km > longest+tolerance {
			warnings = append(warnings, fmt.Sprintf("trip %q is %.1f km long, and no battery that may serve it has a range over %.1f km", trip.ID, km, longest))
		}
	}
	return firstFew(warnings, "trips are beyond any range")
}

func (x *Index) chargersOutOfReach() (warnings []string) {
	t := x.timetable
	if !t.electric() {
		return []string{"there are chargers, but no vehicle type has a battery"}
	}
	var ends, starts []int
	isEnd, isStart := map[string]bool{}, map[string]bool{}
	for _, d := range t.Depots {
		isEnd[d.Place], isStart[d.Place] = true, true
	}
	for i := range t.Trips {
		isEnd[t.Trips[i].To], isStart[t.Trips[i].From] = true, true
	}
	for i, p := range t.Places {
		if isEnd[p.ID] {
			ends = append(ends, i)
		}
		if isStart[p.ID] {
			starts = append(starts, i)
		}
	}
	reached := x.chargersLinked(ends, func(place, charger int) (Deadhead, bool) { return x.Deadhead(place, charger) })
	left := x.chargersLinked(starts, func(place, charger int) (Deadhead, bool) { return x.Deadhead(charger, place) })
	for i, c := range t.Chargers {
		switch {
		case !reached[i]:
			warnings = append(warnings, fmt.Sprintf("no bus can reach charger %q: no deadhead leads to %q from a trip or a depot", c.ID, c.Place))
		case !left[i]:
			warnings = append(warnings, fmt.Sprintf("no bus can use charger %q: no deadhead leads from %q to a trip or a depot", c.ID, c.Place))
		}
	}
	return firstFew(warnings, "chargers are out of reach")
}

// chargersLinked finds the chargers that a drive joins to one of the places, or to another such charger.
func (x *Index) chargersLinked(places []int, drive func(place, charger int) (Deadhead, bool)) []bool {
	linked := make([]bool, len(x.timetable.Chargers))
	for next, missing := 0, len(linked); next < len(places) && missing > 0; next++ {
		for i, c := range x.timetable.Chargers {
			if linked[i] {
				continue
			}
			_, linked[i] = drive(places[next], x.places[c.Place])
			if linked[i] {
				places, missing = append(places, x.places[c.Place]), missing-1
			}
		}
	}
	return linked
}
