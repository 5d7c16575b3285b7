package table

import (
	"fmt"
	"slices"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/timetable"
)

var runningKind = kind{
	name: "running times", flag: "running-times", limit: 200_000, oneOf: []string{"from", "line"},
	sheetWords: vocabularyOf("running runtime traveltime journeytime duration fahrzeit rijtijd reistijd parcours matrix"),
	columns: []column{
		startColumn, endColumn, fromColumn.optional(), toColumn.optional(), driveTimeColumn, kmColumn, lineColumn, directionColumn,
	},
}

// route is what a trip and a running time are matched by. A blank matches anything.
type route struct{ line, direction, from, to string }

// runningTime is a row of a table of running times.
type runningTime struct {
	// route is as written, and folded is for matching.
	route, folded route
	minutes       timetable.Minutes
	km            *float64
	periods       []timetable.Period
	at            string
}

// runningTimes give the arrivals of a table that has only departures.
type runningTimes struct {
	rows []runningTime
	fold func(string) string
	// matching holds the rows that fit each route asked for so far.
	matching map[route][]*runningTime
}

func (b *book) runningTimes(sheets []*sheet.Sheet) (*runningTimes, error) {
	t := &runningTimes{fold: cached(draft.Fold), matching: map[route][]*runningTime{}}
	return t, b.read(sheets, &runningKind, func(r *reader) {
		row := runningTime{route: r.route(), at: r.place()}
		row.folded = t.folded(row.route)
		row.minutes, _ = r.minutes("minutes")
		row.periods, _ = r.periods(row.minutes)
		row.km = r.km(row.minutes)
		t.rows = append(t.rows, row)
	})
}

func (r *reader) route() route {
	return route{line: r.id("line"), direction: r.id("direction"), from: r.id("from"), to: r.id("to")}
}

func (t *runningTimes) folded(r route) route {
	return route{t.fold(r.line), t.fold(r.direction), t.fold(r.from), t.fold(r.to)}
}

// agreement counts the fields that both state, or is -1 if one of those differs.
func (r route) agreement(other route) (count int) {
	for _, pair := range [][2]string{{r.line, other.line}, {r.direction, other.direction}, {r.from, other.from}, {r.to, other.to}} {
		switch {
		case pair[0] == "" || pair[1] == "":
		case pair[0] != pair[1]:
			return -1
		default:
			count++
		}
	}
	return count
}

func (r route) String() (text string) {
	for _, part := range [][2]string{{"line", r.line}, {"direction", r.direction}, {"from", r.from}, {"to", r.to}} {
		if part[1] != "" {
			text += fmt.Sprintf(" %s %.80q", part[0], part[1])
		}
	}
	return text
}

// find returns the row that says most about a trip: of its line before any line,
// and then of its time of day before the whole day.
func (t *runningTimes) find(trip route, depart timetable.Time) (*runningTime, error) {
	folded := t.folded(trip)
	rows, known := t.matching[folded]
	if !known {
		for i := range t.rows {
			if t.rows[i].folded.agreement(folded) > 0 {
				rows = append(rows, &t.rows[i])
			}
		}
		t.matching[folded] = rows
	}
	var best, rival *runningTime
	most := 0
	for _, row := range rows {
		fit := 2 * row.folded.agreement(folded)
		if slices.ContainsFunc(row.periods, func(p timetable.Period) bool { return p.Start <= depart && depart < p.End }) {
			fit++
		} else if len(row.periods) > 0 {
			continue
		}
		switch {
		case fit > most:
			best, rival, most = row, nil, fit
		case fit == most && (row.minutes != best.minutes || row.folded.from != best.folded.from || row.folded.to != best.folded.to):
			rival = row
		}
	}
	switch {
	case best == nil:
		return nil, fmt.Errorf("no running time is given for%s at %s", trip, depart)
	case rival != nil:
		return nil, fmt.Errorf("%s and %s both give a running time for%s at %s: tell them apart by line, direction, places or time of day", best.at, rival.at, trip, depart)
	}
	return best, nil
}
