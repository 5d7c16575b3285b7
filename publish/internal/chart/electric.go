package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// Lengths, in pixels.
const (
	curveHeight = 22
	curveGap    = 6
)

// chargeFill is dark, to tell a charge from a trip in black and white.
const chargeFill = "#2e7d32"

func (c *chart) isElectric(b timetable.Block) bool {
	return b.Depot != "" && c.index.Battery(b.VehicleType) != nil
}

func (c *chart) electricLegend(x float64) {
	const y, charge, battery = legendY, "charge", "battery, and its reserve"
	c.bar(timetable.ChargeLeg, chargeFill, x, x+24, y, charge)
	c.text("s", x+30, y+4, charge)
	x += legendWidth(charge)
	c.line("battery", x, y-6, x+24, y+2)
	c.line("reserve", x, y+5, x+24, y+5)
	c.text("s", x+30, y+4, battery)
}

func (c *chart) charge(leg timetable.Leg, y float64) {
	title := fmt.Sprintf("Charge at %s, %s to %s: %.1f kWh", leg.Charger, leg.Depart, leg.Arrive, leg.KWh)
	c.bar(timetable.ChargeLeg, chargeFill, c.x(leg.Depart), c.x(leg.Arrive), y, title)
}

// battery draws under a block what its battery holds, from empty to full.
func (c *chart) battery(b *timetable.Block) {
	battery, legs := c.index.Battery(b.VehicleType), c.meter.Measured(b)
	top := c.y
	y := func(kWh float64) float64 { return top + curveHeight*(1-kWh/battery.KWh) }
	var path strings.Builder
	held, lowest := battery.KWh, battery.KWh
	for _, leg := range legs {
		fmt.Fprintf(&path, "%.1f,%.1f %.1f,%.1f ", c.x(leg.Depart), y(held), c.x(leg.Arrive), y(*leg.BatteryKWh))
		held = *leg.BatteryKWh
		lowest = min(lowest, held)
	}
	from, to := c.x(legs[0].Depart), c.x(legs[len(legs)-1].Arrive)
	title := fmt.Sprintf("Battery of %s: %.1f of %g kWh at the lowest, %.1f at the end", b.ID, lowest, battery.KWh, held)
	fmt.Fprintf(&c.body, `<rect class="full" x="%.1f" y="%.1f" width="%.1f" height="%d"><title>%s</title></rect>`+"\n", from, top, to-from, curveHeight, escape(title))
	c.line("reserve", from, y(battery.ReserveKWh), to, y(battery.ReserveKWh))
	fmt.Fprintf(&c.body, `<polyline class="battery" points="%s"/>`+"\n", strings.TrimSpace(path.String()))
	c.text("s9", margin, top+curveHeight/2, fmt.Sprintf("lowest %.0f%%", 100*lowest/battery.KWh))
	c.y += curveHeight + curveGap
}

// step is a bus plugging in or out.
type step struct {
	at     timetable.Time
	change int
}

// chargers draws how many buses are at each charger over the day.
func (c *chart) chargers(s *timetable.Schedule) {
	chargers := c.index.Timetable().Chargers
	if len(chargers) == 0 {
		return
	}
	steps, kWh := map[string][]step{}, map[string]float64{}
	for _, b := range s.Blocks {
		for _, leg := range b.Legs {
			if leg.Kind == timetable.ChargeLeg {
				steps[leg.Charger] = append(steps[leg.Charger], step{leg.Depart, 1}, step{leg.Arrive, -1})
				kWh[leg.Charger] += leg.KWh
			}
		}
	}
	c.text("d", margin, c.y+16, "Chargers: buses charging at once")
	c.y += rowHeight
	for page := range slices.Chunk(chargers, axisEvery) {
		c.axis(float64(len(page) * (curveHeight + curveGap)))
		for _, charger := range page {
			c.use(charger, steps[charger.ID], kWh[charger.ID])
		}
	}
}

// use is as high as its row when all of the charger's points are taken.
func (c *chart) use(charger timetable.Charger, steps []step, kWh float64) {
	slices.SortFunc(steps, func(a, b step) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.change, b.change)) })
	peak, buses := 0, 0
	for _, s := range steps {
		buses += s.change
		peak = max(peak, buses)
	}
	most, load := max(peak, 1), fmt.Sprintf("at most %d", peak)
	if charger.Count != nil {
		most, load = max(most, *charger.Count), fmt.Sprintf("%s of %d", load, *charger.Count)
	}
	bottom := c.y + curveHeight
	var path strings.Builder
	fmt.Fprintf(&path, "M%.1f %.1f", c.x(c.first), bottom)
	for _, s := range steps {
		buses += s.change
		fmt.Fprintf(&path, "H%.1fV%.1f", c.x(s.at), bottom-curveHeight*float64(buses)/float64(most))
	}
	title := fmt.Sprintf("Charger %s at %s: %s, %.0f kWh, %s at once", charger.ID, c.names[charger.Place], phrase.Count(len(steps)/2, "charge"), kWh, load)
	fmt.Fprintf(&c.body, `<path class="use" d="%sH%.1fZ"><title>%s</title></path>`+"\n", path.String(), c.x(c.last), escape(title))
	c.label(charger.ID, c.y+curveHeight/4)
	c.text("s9", margin, bottom, load)
	c.y += curveHeight + curveGap
}
