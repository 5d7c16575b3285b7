package table

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/timetable"
)

var lineKind = kind{
	name: "rules by line", flag: "lines", limit: timetable.MaxTrips, sheetWords: vocabularyOf("line route headway"),
	oneOf: []string{"min_layover", "depots", "headway", "headway_minute"},
	columns: []column{
		lineColumn.required(),
		{name: "min_layover", measure: durations, names: vocabularyOf("layover leastlayover minimumlayover recovery")},
		{name: "depots", names: vocabularyOf("depot garage garages")},
		{name: "headway_minute", measure: moneyPerMinute, names: vocabularyOf("costaheadwayminute headwaycost")},
		{name: "headway", measure: durations, names: vocabularyOf("targetheadway headways interval every")},
		startColumn, endColumn,
	},
}

// readLines takes several rows for a line, as for the periods of its headways.
func readLines(u *update) error {
	lines := map[string]timetable.LineRules{}
	u.timetable.Rules.Lines = lines
	return u.file.read(u.draft, &lineKind, func(r *reader) {
		id := u.line(r, r.needed("line"))
		line := lines[id]
		layover, price := r.minutesOrZero("min_layover"), r.number("headway_minute", 0, timetable.MaxMinuteCost)
		if layover != 0 && line.MinLayover != 0 && layover != line.MinLayover {
			r.fail("min_layover", "an earlier row gives line %.40q %s min: layovers by time of day go in a table of layovers", id, line.MinLayover)
		}
		if price != nil && line.HeadwayMinute != nil && *price != *line.HeadwayMinute {
			r.fail("headway_minute", "an earlier row gives line %.40q the cost %g", id, *line.HeadwayMinute)
		}
		line.MinLayover, line.HeadwayMinute = cmp.Or(layover, line.MinLayover), cmp.Or(price, line.HeadwayMinute)
		for _, name := range r.list("depots") {
			depot := r.known("depots", "depot", name, u.depots)
			if !slices.Contains(line.Depots, depot) {
				line.Depots = append(line.Depots, depot)
			}
		}
		line.Headways = append(line.Headways, r.headways()...)
		slices.SortFunc(line.Headways, func(a, b timetable.Period) int { return cmp.Compare(a.Start, b.Start) })
		lines[id] = line
	})
}

func (r *reader) headways() []timetable.Period {
	if r.text("headway") == "" {
		return nil
	}
	periods, ok := r.periods(r.minutesOrZero("headway"))
	if ok && periods == nil {
		r.fail("headway", "needs a start and an end")
	}
	return periods
}

var layoverKind = kind{name: "layovers", flag: "layovers", limit: timetable.MaxLayovers, sheetWords: vocabularyOf("layover recovery"), columns: []column{
	{name: "minutes", needed: true, measure: durations, names: vocabularyOf("min mins layover minlayover leastlayover minimumlayover recovery recoverytime")},
	lineColumn,
	{name: "place", names: slices.Concat(vocabularyOf("endingat at"), placeNouns)},
	startColumn, endColumn,
}}

func readLayovers(u *update) error {
	rules := &u.timetable.Rules
	rules.Layovers = nil
	return u.file.read(u.draft, &layoverKind, func(r *reader) {
		l := timetable.Layover{Line: u.line(r, r.id("line")), Place: u.place(r, "place")}
		l.Minutes, _ = r.minutes("minutes")
		if r.text("start") == "" || r.text("end") == "" {
			l.Start, l.End = r.optionalClock("start"), r.optionalClock("end")
			rules.Layovers = append(rules.Layovers, l)
			return
		}
		periods, _ := r.periods(l.Minutes)
		for _, p := range periods {
			l.Start, l.End = &p.Start, &p.End
			rules.Layovers = append(rules.Layovers, l)
		}
	})
}

var interlineKind = kind{name: "groups of lines", flag: "interline", limit: timetable.MaxTrips, sheetWords: vocabularyOf("interlin group"), columns: []column{
	{name: "group", needed: true, names: vocabularyOf("groupid name interline interlinegroup")},
	{name: "lines", needed: true, names: slices.Concat(vocabularyOf("line routes"), lineColumn.names)},
}}

// readInterline takes a group's lines from one cell or from several rows.
func readInterline(u *update) error {
	rules, position := &u.timetable.Rules, map[string]int{}
	rules.Interline = nil
	return u.file.read(u.draft, &interlineKind, func(r *reader) {
		name := r.needed("group")
		r.needed("lines")
		if _, known := position[name]; !known {
			position[name], rules.Interline = len(rules.Interline), append(rules.Interline, nil)
		}
		group := &rules.Interline[position[name]]
		for _, listed := range r.list("lines") {
			line := u.line(r, listed)
			if !slices.Contains(*group, line) {
				*group = append(*group, line)
			}
		}
	})
}
