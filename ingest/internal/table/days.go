package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
)

var (
	yesWords = vocabularyOf("1 x y yes true j ja oui si sim ✓ ✔ •")
	noWords  = vocabularyOf("0 - n no false nein nee non nao")
)

// findDays finds the days in columns whose headings are not known: one of days'
// names, or one for each day with a mark in it.
func (h *header) findDays(rows []sheet.Row) {
	isMark := func(cell string) bool {
		return yesWords.has(strings.ToLower(cell)) || noWords.has(strings.ToLower(cell))
	}
	isDays := func(cell string) bool { return !parseDays(cell, false).isZero() }
	for i, heading := range h.headings {
		switch {
		case h.uses(i) || h.has("days") || h.mapped["days"]:
		case isDays(heading.text) && !mostly(rows, i, func(cell string) bool { return !isMark(cell) }):
			h.weekdays = append(h.weekdays, i)
		case mostly(rows, i, cached(isDays)):
			h.columns["days"] = i
		}
	}
	if len(h.weekdays) == 1 {
		h.weekdays = nil // one column, such as "School", does not say when the other trips run
	}
	// "Service" is a line in Britain, and a calendar elsewhere.
	service := slices.IndexFunc(h.headings, func(heading heading) bool { return key(heading.text) == "service" })
	if service >= 0 && !h.uses(service) && !h.has("line") && !h.mapped["line"] {
		h.columns["line"] = service
	} else if service >= 0 && !h.uses(service) && !h.has("days") && !h.mapped["days"] {
		h.columns["days"] = service
	}
}

// dayLabel is what the table says of the days on which a row's trip runs. Where
// it says nothing, the trip runs on all.
func (s *section) dayLabel(row sheet.Row) string {
	h := s.header
	if h.has("days") {
		return cmp.Or(strings.TrimSuffix(row.Cell(h.columns["days"]), " 00:00:00"), s.title.days)
	}
	if len(h.weekdays) == 0 {
		return s.title.days
	}
	var marked []string
	for _, i := range h.weekdays {
		if yesWords.has(strings.ToLower(row.Cell(i))) {
			marked = append(marked, h.headings[i].text)
		}
	}
	return cmp.Or(strings.Join(marked, ", "), "no day")
}

// fillDays copies each label down over the blanks below it, where the labels look
// like merged cells that were saved as text: on the first row, and each only once.
func (s *section) fillDays(d *draft.Draft) {
	column, ok := s.header.columns["days"]
	if !ok || len(s.rows) == 0 || s.rows[0].Cell(column) == "" {
		return
	}
	labels := slices.DeleteFunc(columnOf(s.rows, column), func(label string) bool { return label == "" })
	if len(labels) < 2 || len(labels) == len(s.rows) || len(slices.Compact(slices.Sorted(slices.Values(labels)))) < len(labels) {
		return
	}
	for i := range s.rows {
		row := &s.rows[i]
		if row.Cell(column) != "" {
			continue
		}
		row.Cells = slices.Concat(row.Cells, make([]string, max(0, column+1-len(row.Cells))))
		row.Cells[column] = s.rows[i-1].Cells[column]
		d.Remark("blank days are taken from the row above", "%s: the blank days are taken from the row above: %.40q", s.place(*row), row.Cells[column])
	}
}

// calendar is the labels of a table's trips, in the order of their first rows.
type calendar struct {
	labels []string
	trips  map[string]int
	days   func(string) days
}

// keepDay leaves the rows of one day in the sections: that of the wanted labels
// or the date, or else the busiest weekday. A title's days hold together with a row's own.
func keepDay(d *draft.Draft, sections []*section, wanted []string, date string) error {
	c := calendar{trips: map[string]int{}, days: cached(func(label string) days { return parseDays(label, false) })}
	labelOf := func(s *section, row sheet.Row) string { return c.within(s.dayLabel(row), s.title.days) }
	for _, s := range sections {
		s.fillDays(d)
		for _, row := range s.rows {
			label := labelOf(s, row)
			if c.trips[label] == 0 && label != "" {
				c.labels = append(c.labels, label)
			}
			c.trips[label]++
		}
	}
	if len(c.labels) == 0 {
		if len(wanted) > 0 {
			d.Note("the table names no days, so --day has no effect")
		}
		return nil
	}
	name, taken, err := c.choose(wanted, date)
	if err != nil {
		return err
	}
	taken[""] = true
	for _, s := range sections {
		s.rows = slices.DeleteFunc(s.rows, func(row sheet.Row) bool { return !taken[labelOf(s, row)] })
	}
	var in, out []string
	for _, label := range c.labels {
		text := fmt.Sprintf("%.60q (%s)", label, phrase.Count(c.trips[label], "trip"))
		if taken[label] {
			in = append(in, text)
		} else {
			out = append(out, text)
		}
	}
	if c.trips[""] > 0 {
		in = append(in, phrase.Count(c.trips[""], "trip")+" that name no day")
	}
	if len(out) > 0 {
		d.Note("the table holds several days, and this is %s (--day): %s. Left out: %s", name, phrase.List(in), phrase.List(out))
	} else if len(in) > 1 {
		d.Note("these run together on %s (--day): %s", name, phrase.List(in))
	}
	return nil
}

// within narrows a row's label, such as "school days", to the days of its title.
func (c *calendar) within(label, titleDays string) string {
	own, around := c.days(label), c.days(titleDays)
	if label == titleDays || around.isZero() {
		return label
	}
	if own.isZero() {
		return titleDays + ": " + label
	}
	both := days{week: cmp.Or(own.week, wholeWeek) & cmp.Or(around.week, wholeWeek), term: cmp.Or(own.term, around.term)}
	if both == own || both.week == 0 {
		return label
	}
	return both.String()
}

// choose returns a name for the day, and its labels.
func (c *calendar) choose(wanted []string, date string) (string, map[string]bool, error) {
	if len(wanted) == 0 && date != "" {
		return c.onDate(date)
	}
	if len(wanted) == 0 {
		name, taken := c.busiest(days{week: mondayToFriday})
		if len(taken) == 0 && c.trips[""] > 0 && !slices.ContainsFunc(c.labels, func(label string) bool { return c.days(label).isZero() }) {
			return "a weekday", map[string]bool{}, nil // only the weekend's trips are marked
		}
		if len(taken) == 0 {
			name, taken = c.busiest(days{week: weekend})
		}
		// A label that names no weekdays, such as a service's id, is a day of its own.
		for _, label := range c.labels {
			if c.days(label).isZero() && c.trips[label] > c.count(taken) {
				name, taken = fmt.Sprintf("%.60q", label), map[string]bool{label: true}
			}
		}
		return name, taken, nil
	}
	var names []string
	all := map[string]bool{}
	for _, want := range wanted {
		name, taken := c.busiest(c.days(want))
		i := slices.IndexFunc(c.labels, func(label string) bool { return draft.Fold(label) == draft.Fold(want) })
		if len(taken) == 0 && i >= 0 {
			name, taken = fmt.Sprintf("%.60q", c.labels[i]), map[string]bool{c.labels[i]: true}
		}
		if len(taken) == 0 && c.trips[""] > 0 && !c.days(want).isZero() {
			name = c.days(want).String()
		} else if len(taken) == 0 {
			return "", nil, fmt.Errorf("no trip runs on %.40q (--day): the table has %s", want, phrase.Quoted(c.labels))
		}
		names = append(names, name)
		for label := range taken {
			all[label] = true
		}
	}
	return strings.Join(names, " with "), all, nil
}

func (c *calendar) onDate(text string) (string, map[string]bool, error) {
	date, err := gtfs.ParseDate(text)
	if err != nil {
		return "", nil, err
	}
	for _, label := range c.labels {
		labelled, err := gtfs.ParseDate(label)
		if err == nil && labelled == date {
			return c.choose([]string{label}, "")
		}
	}
	// A table of one day has no choice to make, and the date then only names it.
	if len(c.labels) == 1 && c.trips[""] == 0 || !slices.ContainsFunc(c.labels, func(label string) bool { return !c.days(label).isZero() }) {
		return c.choose(nil, "")
	}
	return c.choose([]string{date.Weekday().String()}, "")
}

// busiest is the first of some days that has the most trips, and its labels.
func (c *calendar) busiest(among days) (name string, best map[string]bool) {
	if among.isZero() {
		return "", nil
	}
	for weekday := range dayNames {
		for _, term := range []term{school, holidays} {
			day := days{week: 1 << weekday, term: term}
			if !among.runsOn(day) {
				continue
			}
			taken, hasTerm := map[string]bool{}, false
			for _, label := range c.labels {
				if runs := c.days(label); !runs.isZero() && runs.runsOn(day) {
					taken[label], hasTerm = true, hasTerm || runs.term != allYear
				}
			}
			if !hasTerm {
				day.term = allYear
			}
			if c.count(taken) > c.count(best) {
				name, best = day.String(), taken
			}
		}
	}
	return name, best
}

func (c *calendar) count(labels map[string]bool) (trips int) {
	for label := range labels {
		trips += c.trips[label]
	}
	return trips
}
