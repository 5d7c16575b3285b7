package tradeoff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// mostNamed keeps the list of a free-for-all short.
const mostNamed = 40

func shiftedTrips(s *timetable.Schedule) (names []string) {
	var legs []timetable.Leg
	for _, block := range s.Blocks {
		for _, leg := range block.Legs {
			if leg.Shift != 0 {
				leg.Depart = leg.Depart.Add(-leg.Shift)
				legs = append(legs, leg)
			}
		}
	}
	slices.SortStableFunc(legs, func(a, b timetable.Leg) int { return cmp.Compare(a.Depart, b.Depart) })
	for _, leg := range legs {
		name := fmt.Sprintf("%+g min: the %s on line %s from %s", float64(leg.Shift), leg.Depart, leg.Line, cmp.Or(s.Places[leg.From], leg.From))
		names = append(names, phrase.Plain(name))
	}
	return names
}

// Trips names the trips that move, at each point that has fewer vehicles than the one before.
func (c Curve) Trips() string {
	var text strings.Builder
	for k := 1; k < len(c); k++ {
		p := c[k]
		if p.Vehicles >= c[k-1].Vehicles {
			continue
		}
		fmt.Fprintf(&text, "\n%s, at weight %s, by moving %s:\n", phrase.Count(p.Vehicles, "vehicle"), p.Weight, phrase.Count(len(p.Shifted), "trip"))
		for _, name := range p.Shifted[:min(len(p.Shifted), mostNamed)] {
			fmt.Fprintln(&text, " ", name)
		}
		if more := len(p.Shifted) - mostNamed; more > 0 {
			fmt.Fprintf(&text, "  and %d more\n", more)
		}
	}
	return text.String()
}
