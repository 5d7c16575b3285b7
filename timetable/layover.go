package timetable

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Layover is the least rest after the trips that it matches. A field left out
// matches every trip.
type Layover struct {
	Line string `json:"line,omitempty"`
	// Place is where the trip ends.
	Place string `json:"place,omitempty"`
	// The trip's planned arrival is from Start up to, but not at, End.
	Start   *Time   `json:"start,omitempty"`
	End     *Time   `json:"end,omitempty"`
	Minutes Minutes `json:"minutes" need:""`
}

// Layover is the least rest after a trip: the longest that any rule asks for, up to
// the trip's cap. Of Rules.Layovers only the closest match has a say.
func (x *Index) Layover(t *Trip) Minutes {
	r := &x.timetable.Rules
	asked := max(r.MinLayover, r.Lines[t.Line].MinLayover, x.timetable.Places[x.places[t.To]].MinLayover,
		Minutes(r.LayoverShare)*t.Arrive.Sub(t.Depart), x.listedLayover(t))
	return min(asked, valueOr(t.LayoverCap, asked))
}

// layoverScope is what an entry of Rules.Layovers names.
type layoverScope struct {
	line, place string
	timed       bool
}

func (x *Index) listedLayover(t *Trip) Minutes {
	if len(x.layovers) == 0 {
		return 0
	}
	closestFirst := [...]layoverScope{
		{t.Line, t.To, true}, {t.Line, t.To, false}, {t.Line, "", true}, {t.Line, "", false},
		{"", t.To, true}, {"", t.To, false}, {"", "", true}, {"", "", false},
	}
	for _, scope := range closestFirst {
		periods := x.layovers[scope]
		i := sort.Search(len(periods), func(i int) bool { return periods[i].End > t.Arrive })
		if i < len(periods) && periods[i].Start <= t.Arrive {
			return periods[i].Minutes
		}
	}
	return 0
}

func (l *Layover) scope() layoverScope {
	return layoverScope{l.Line, l.Place, l.Start != nil || l.End != nil}
}

func (l *Layover) period() Period {
	return Period{valueOr(l.Start, math.MinInt32), valueOr(l.End, math.MaxInt32), l.Minutes}
}

// layoverRules refuses two entries that would match a trip equally well.
func (v *validator) layoverRules() {
	list := v.timetable.Rules.Layovers
	order := make([]int, len(list))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(list[a].period().Start, list[b].period().Start) })
	v.index.layovers = map[layoverScope][]Period{}
	for _, i := range order {
		entry, at := &list[i], item{"rules.layovers", i, ""}
		v.duration(at, "minutes", entry.Minutes)
		if entry.Place != "" {
			v.known(at, "place", "place", v.index.places, entry.Place)
		}
		period, earlier := entry.period(), v.index.layovers[entry.scope()]
		if period.End <= period.Start {
			v.problems.add(at.field("end"), "%s is not after the start, %s", period.End, period.Start)
		}
		if len(earlier) > 0 && period.Start < earlier[len(earlier)-1].End {
			v.problems.add(at.String(), "another entry for line %.80q and place %.80q covers some of the same time", entry.Line, entry.Place)
		}
		v.index.layovers[entry.scope()] = append(earlier, period)
	}
}
