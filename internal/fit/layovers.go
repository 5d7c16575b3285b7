package fit

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/reblock/reblock/internal/agency"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// terminal is where the trips of one line end.
type terminal struct{ line, place string }

// turn is the whole minutes that the agency rests after an arrival.
type turn struct {
	at      timetable.Time
	minutes timetable.Minutes
}

// unseen is the rest after a trip that ends its block, or has none.
var unseen = timetable.Minutes(math.Inf(1))

// layovers gives each terminal the rest that the agency nearly always takes
// there, and shorter ones only at the times of day when it takes less. One
// tight turn thus does not make all turns tight.
func (f *fitter) layovers(links []agency.Link) {
	terminals, all := turnsOf(f.t, links)
	general, median := quantile(all, shortShare, usualLayover), quantile(all, 0.5, usualLayover)
	list, exceptions := []timetable.Layover{{Minutes: general}}, 0
	byName := func(a, b terminal) int { return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.place, b.place)) }
	for _, at := range slices.SortedFunc(maps.Keys(terminals), byName) {
		turns := terminals[at]
		// A long layover at a quiet terminal comes from its timetable, and is no rule.
		rule := min(quantile(turns, shortShare, general), median)
		if !slices.ContainsFunc(turns, func(t turn) bool { return t.minutes > 0 }) {
			rule = 0
		}
		// An entry without a line would hold for every line, so those trips get no rule of their own.
		if at.line == "" {
			rule = min(rule, general)
		}
		if rule != general {
			list = append(list, timetable.Layover{Line: at.line, Place: at.place, Minutes: rule})
		}
		short := shortTurns(at, turns, rule)
		list, exceptions = append(list, short...), exceptions+len(short)
	}
	f.t.Rules.Layovers = list
	text := fmt.Sprintf("a layover lasts at least %s min", general)
	if own := len(list) - 1 - exceptions; own > 0 {
		text += fmt.Sprintf(", or has its own length at %s of lines", phrase.Count(own, "terminal"))
	}
	if exceptions > 0 {
		text += fmt.Sprintf(", and less in %s of the day in which the agency turns quicker", phrase.Count(exceptions, "period"))
	}
	f.note("%s (layovers)", text)
}

// turnsOf lists each terminal's turns in order of time, one for each moment, and all turns together.
func turnsOf(t *timetable.Timetable, links []agency.Link) (terminals map[terminal][]turn, all []turn) {
	rests := map[string]timetable.Minutes{}
	for _, link := range links {
		if rest := floor(link.Gap() - link.Driven); rest >= 0 {
			rests[link.From.Trip] = rest
		}
	}
	terminals = map[terminal][]turn{}
	for i := range t.Trips {
		trip := &t.Trips[i]
		rest, seen := rests[trip.ID]
		if !seen {
			rest = unseen
		}
		at := terminal{trip.Line, trip.To}
		terminals[at], all = append(terminals[at], turn{trip.Arrive, rest}), append(all, turn{trip.Arrive, rest})
	}
	for at, turns := range terminals {
		slices.SortFunc(turns, func(a, b turn) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.minutes, b.minutes)) })
		terminals[at] = slices.CompactFunc(turns, func(a, b turn) bool { return a.at == b.at })
	}
	return terminals, all
}

// quantile is over the turns that are seen to be a rest at all.
func quantile(turns []turn, share float64, otherwise timetable.Minutes) timetable.Minutes {
	var rests []timetable.Minutes
	for _, t := range turns {
		if t.minutes > 0 && t.minutes != unseen {
			rests = append(rests, t.minutes)
		}
	}
	if len(rests) == 0 {
		return otherwise
	}
	slices.Sort(rests)
	return rests[int(share*float64(len(rests)-1))]
}

// shortTurns gives an entry to each row of turns that are shorter than the
// rule. It reaches halfway to the arrivals beside it, so that it still holds
// when a trip is retimed a little.
func shortTurns(at terminal, turns []turn, rule timetable.Minutes) (entries []timetable.Layover) {
	for first := 0; first < len(turns); first++ {
		if turns[first].minutes >= rule {
			continue
		}
		entry := timetable.Layover{Line: at.line, Place: at.place, Minutes: turns[first].minutes}
		if first > 0 {
			entry.Start = new(halfway(turns[first-1].at, turns[first].at))
		}
		next := first + 1
		// No rest at all stays apart from a short one.
		for next < len(turns) && turns[next].minutes < rule && (turns[next].minutes == 0) == (entry.Minutes == 0) {
			entry.Minutes = min(entry.Minutes, turns[next].minutes)
			next++
		}
		if next < len(turns) {
			entry.End = new(halfway(turns[next-1].at, turns[next].at))
		}
		entries, first = append(entries, entry), next-1
	}
	return entries
}

// halfway is after a and not after b, on a whole minute if it can be.
func halfway(a, b timetable.Time) timetable.Time {
	if minute := (a + b) / 2 / 60 * 60; minute > a && minute <= b {
		return minute
	}
	return b
}
