package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// callKind is a table with a row for each stop of each trip.
var callKind = kind{name: "stop times", flag: "calls", limit: tripKind.limit, oneOf: []string{"depart", "arrive"}, columns: []column{
	tripKind.column("id").required(),
	tripKind.column("depart").optional(),
	*tripKind.column("arrive"),
	{name: "stop", needed: true, names: slices.Concat(stopHeadings, vocabularyOf("station"))},
	{name: "sequence", names: vocabularyOf("stopsequence seq order stoporder volgnummer")},
	lineColumn,
	directionColumn,
	*tripKind.column("block"),
	*tripKind.column("days"),
}}

// callAttributes are the columns of a call that are its trip's.
var callAttributes = []string{"id", "line", "direction", "block", "days"}

type call struct {
	stop     string
	sequence float64
	// times are its arrival and departure, or the one of them that is given.
	times []clock
}

// callList makes a list of trips from a table of their calls.
func (b *book) callList(s *sheet.Sheet, h *header, times unit) ([]*section, error) {
	if err := h.fault(s); err != nil {
		return nil, err
	}
	listed, err := b.list(s, h)
	if err != nil {
		return nil, err
	}
	g := &gridReader{book: b, sheet: s, clock: newGridClock(s.Rows, times)}
	var sections []*section
	for _, calls := range listed {
		trips, err := g.tripsOfCalls(calls)
		if err != nil {
			return nil, err
		}
		sections = append(sections, trips)
	}
	b.draft.Note("%s%d: each row is read as a trip's call at a stop, which makes %s", b.where(s), h.line, phrase.Count(countRows(sections), "trip"))
	return sections, nil
}

func (g *gridReader) tripsOfCalls(listed *section) (*section, error) {
	var trips []*printedTrip
	calls, byKey := map[*printedTrip][]call{}, map[[4]string]*printedTrip{}
	err := readRows(g.book.draft, []*section{listed}, func(r *reader) {
		key := [4]string{r.needed("id"), r.text("line"), r.text("direction"), r.text("days")}
		if byKey[key] == nil {
			trip := &printedTrip{place: r.place()}
			for _, name := range callAttributes {
				trip.cells = append(trip.cells, r.text(name))
			}
			byKey[key], trips = trip, append(trips, trip)
		}
		calls[byKey[key]] = append(calls[byKey[key]], r.call(g.clock.unit))
	})
	if err != nil {
		return nil, err
	}
	s := &section{sheet: g.sheet, where: listed.where, title: listed.title, grid: &gridSource{}}
	s.header = &header{kind: &tripKind, line: listed.header.line, columns: map[string]int{}}
	for i, name := range slices.Concat(gridColumns, callAttributes) {
		s.header.headings = append(s.header.headings, heading{})
		if i < len(gridColumns) || listed.header.has(name) {
			s.header.columns[name] = i
		}
	}
	r := &courseReader{grid: g, section: s, half: s.title.half}
	for _, trip := range trips {
		slices.SortStableFunc(calls[trip], func(a, b call) int { return cmp.Compare(a.sequence, b.sequence) })
		var printed []clock
		for _, c := range calls[trip] {
			for _, t := range c.times {
				trip.stops, printed = append(trip.stops, c.stop), append(printed, t)
			}
		}
		if err := r.finish(trip, printed); err != nil {
			return nil, timetable.Problems{{Path: trip.place, Message: err.Error()}}
		}
		r.last = nil // such trips come in any order
	}
	return s, nil
}

func (r *reader) call(times unit) call {
	c := call{stop: r.needed("stop"), sequence: orZero(r.number("sequence", 0, math.MaxInt32))}
	for _, column := range []string{"arrive", "depart"} {
		if isPass(r.text(column)) {
			continue
		}
		t, ok := r.clock(column, times)
		if ok {
			c.times = append(c.times, t)
		}
	}
	return c
}
